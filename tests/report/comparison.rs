//! When two runs may be said to differ.

use wardrop_kit::{Folder, assert_close};
use wardrop_network::Model;

use crate::page::{Html, report, run};
use crate::towns;

const WARNING: &str = "holds for the routes that these runs took";

fn compare(base: &Model, other: &Model) -> Html {
    let folder = Folder::new();
    run(&folder, "base", base);
    run(&folder, "other", other);
    report(&folder, "page", &["base", "other"])
}

#[test]
fn a_faster_road_gains_each_trip_what_it_saves() {
    // With one path there is no gap. 1,000 m at 100 km/h take 36 s less than at 50.
    let mut base = towns::lane_drop(1_000.0, 1);
    base.settings.demand.scale = 0.5;
    let mut other = base.clone();
    other.network.links[0].free_speed *= 2.0;
    let page = compare(&base, &other);
    let origin = &page.table("Mean travel time by origin")[0];
    assert_close!(origin[3].parse::<f64>().unwrap(), -36.0, 0.2);
    assert_close!(origin[2].parse::<f64>().unwrap(), -300.0 * 36.0 / 3_600.0, 0.02);
    assert_eq!(origin[1], "gains");
    let totals = page.table("Totals");
    assert_close!(
        totals.iter().find(|row| row[0] == "Vehicle-kilometres").unwrap()[2]
            .parse::<f64>()
            .unwrap(),
        450.0,
        0.0
    );
    assert!(!page.says(WARNING));
}

#[test]
fn a_small_change_between_unconverged_runs_is_warned_of() {
    let mut base = towns::town();
    base.settings.assignment.max_iterations = 1;
    let mut other = base.clone();
    other.network.links.iter_mut().find(|link| link.id == "east").unwrap().length += 10.0;
    let page = compare(&base, &other);
    assert!(page.says(WARNING) && page.says("In neither"));
}

#[test]
fn what_differs_is_found_by_id() {
    let base = towns::town();
    let mut other = base.clone();
    other.network.links.iter_mut().find(|link| link.id == "east").unwrap().length += 10.0;
    other.network.signals[0].plans[0].offset += 10.0;
    other.demand.cells[1].volume += 5.0;
    other.settings.classes[0].length = 8.0;
    let rows = compare(&base, &other).table("How the runs differ");
    let inputs: Vec<&str> = rows.iter().map(|row| row[0].as_str()).collect();
    assert_eq!(
        inputs,
        ["class.car.length", "Links changed", "Signal plans changed", "Demand tables"]
    );
    assert_eq!([&rows[0][1..], &rows[1][1..]], [["7", "8"], ["east", "east"]]);
    assert!(compare(&base, &base).says("No difference was found"));
}

#[test]
fn different_demand_is_pointed_out() {
    let base = towns::lane_drop(1_000.0, 1);
    let mut other = base.clone();
    other.settings.demand.scale = 0.5;
    assert!(compare(&base, &other).says("different demand, 600 trips and 300"));
}

#[test]
fn an_origin_does_not_gain_by_losing_its_slowest_trips() {
    let base = towns::lane_drop(1_000.0, 1);
    let mut other = base.clone();
    other.settings.loading.max_overrun = 0.0;
    let page = compare(&base, &other);
    let origin = &page.table("Mean travel time by origin")[0];
    assert_eq!([&origin[1], &origin[7]], ["not comparable", "0"]);
    let [arrived, lost] = [6, 8].map(|column| origin[column].parse::<u32>().unwrap());
    assert_eq!(arrived + lost, 600);
}
