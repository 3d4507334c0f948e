//! The ranking, against the theory of queues.

use wardrop_kit::{Folder, assert_close};

use crate::page::{report, run};
use crate::towns;

const TITLE: &str = "Bottlenecks, worst first";

fn ranking(model: &wardrop_network::Model) -> (Folder, Vec<Vec<String>>) {
    let folder = Folder::new();
    run(&folder, "results", model);
    let table = report(&folder, "page", &["results"]).table(TITLE);
    (folder, table)
}

#[test]
fn a_lane_drop_is_one_bottleneck_however_the_road_is_cut() {
    // 600 vehicles in 20 min meet 1,200 an hour: 200 pile up, and the last leaves after 30 min.
    // That triangle is 200 × 0.5 h / 2 = 50 vehicle-hours. A lane goes from 18 vehicles a km to
    // 107 in the queue, so 200 in two lanes reach 1.05 km back by the time the last one joins.
    for pieces in [1, 4, 20] {
        let (_, ranking) = ranking(&towns::lane_drop(2_000.0, pieces));
        let [row] = &ranking[..] else { panic!("{ranking:?}") };
        assert_eq!(row[1], format!("road {pieces}"));
        assert_close!(row[2].parse::<f64>().unwrap(), 50.0, 1.0);
        assert_close!(row[3].parse::<f64>().unwrap(), 1_050.0, 80.0);
        // The queue holds a tenth of its most from minute 2 to minute 29.
        assert_close!(row[4].parse::<f64>().unwrap(), 27.0, 1.0);
    }
}

#[test]
fn a_queue_that_outgrows_the_network_is_charged_with_the_wait_to_enter() {
    let (_, ranking) = ranking(&towns::lane_drop(400.0, 2));
    assert_eq!(ranking[0][1], "road 2");
    assert_close!(ranking[0][2].parse::<f64>().unwrap(), 50.0, 1.0);
    assert_close!(ranking[0][3].parse::<f64>().unwrap(), 400.0, 20.0);
    // Its length stops growing long before its 200 vehicles have piled up.
    assert_close!(ranking[0][7].parse::<f64>().unwrap(), 200.0, 8.0);
    assert!(["00:19–00:20", "00:20–00:21"].contains(&ranking[0][8].as_str()), "{ranking:?}");
}

#[test]
fn the_bottlenecks_share_out_the_time_lost_once() {
    let (folder, ranking) = ranking(&towns::ring());
    let summary = folder.summary("results");
    let lost = summary["congestion"]["vehicle_hours_lost"].as_f64().unwrap();
    let ranked: f64 = ranking.iter().map(|row| row[2].parse::<f64>().unwrap()).sum();
    assert!(lost > 10.0 && (0.98 * lost..lost + 0.01).contains(&ranked), "{ranked} of {lost}");
}

#[test]
fn a_gridlock_is_named_and_warned_of() {
    let folder = Folder::new();
    run(&folder, "results", &towns::ring());
    let page = report(&folder, "page", &["results"]);
    let written = &folder.rows("results/gridlocks.csv")[0];
    let shown = &page.table("Rings that locked")[0];
    assert_eq!(shown[0].replace(" → ", ";"), written["link_sequence"]);
    assert_eq!(shown[1], written["interventions"]);
    assert!(page.says("had to be moved on") && page.says("Not in 1 iteration"));
}

#[test]
fn a_stall_leads_to_its_links() {
    let (folder, mut model) = (Folder::new(), towns::ring());
    model.settings.assignment.max_iterations = 100;
    run(&folder, "results", &model);
    let page = report(&folder, "page", &["results"]);
    let shown: Vec<String> =
        page.table("Where it stalled").into_iter().map(|it| it[0].clone()).collect();
    assert_eq!(folder.summary("results")["stall"]["link_ids"], serde_json::json!(shown));
    assert!(page.says("No, stalled after") && page.says("Traffic locked and had to be moved on"));
}

#[test]
fn free_flow_has_no_bottleneck() {
    let (folder, mut model) = (Folder::new(), towns::lane_drop(1_000.0, 1));
    model.settings.demand.scale = 0.1;
    run(&folder, "results", &model);
    let page = report(&folder, "page", &["results"]);
    assert!(page.says("No queues") && !page.says(TITLE) && !page.says("Gridlocks"));
}
