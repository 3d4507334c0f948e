//! The assignment matrix and select-link.

use std::collections::HashMap;

use wardrop_kit::{Folder, Row, number};
use wardrop_network::ClassId;
use wardrop_network::settings::Class;

use crate::fork;

/// With trucks, a fixed route, a second way to c and a queue before the trunk.
fn run() -> Folder {
    let (folder, mut sketch) = (Folder::new(), fork());
    sketch.model.settings.classes.push(Class::named("truck"));
    sketch.link("bypass", "m", "c", 8_300.0).km_per_hour(36.0);
    sketch.demand("b", "c", 900.0, 600.0, 1_500.0).class = ClassId(1);
    sketch.trip(5.0, &["a-m", "-trunk#1", "spur"]);
    sketch.model.settings.assignment.target_gap = 0.0;
    sketch.model.settings.assignment.max_iterations = 3;
    folder.save("city", &sketch.model);
    folder.wardrop("run city -o results --trajectories").with(0);
    folder
}

#[test]
fn the_matrix_times_the_demand_gives_back_every_links_inflow() {
    let folder = run();
    let table = |name: &str| folder.rows(name);
    folder.wardrop("export assignment-matrix results -o shares.csv").with(0);
    let mut demand: HashMap<[String; 4], f64> = HashMap::new();
    let key = |row: &Row, start: f64| {
        [&row["o_zone_id"], &row["d_zone_id"], &row["class"], &start.to_string()].map(String::clone)
    };
    for trip in table("results/trips.csv") {
        *demand
            .entry(key(&trip, (number(&trip, "departure") / 900.0).floor() * 900.0))
            .or_default() += 1.0;
    }
    let (shares, mut counts) = (table("shares.csv"), HashMap::<_, f64>::new());
    for row in &shares {
        let vehicles = match row["o_zone_id"].is_empty() {
            true => number(row, "volume"),
            false => number(row, "share") * demand[&key(row, number(row, "start"))],
        };
        *counts.entry((&row["link_id"], &row["count_start"])).or_default() += vehicles;
    }
    // The fixed route, which alone ends at e, is the background of its three links.
    let (background, shares): (Vec<_>, Vec<_>) =
        shares.iter().partition(|row| row["o_zone_id"].is_empty());
    let links: Vec<_> = background.iter().map(|row| (&*row["link_id"], &*row["volume"])).collect();
    assert_eq!(links, [("a-m", "1"), ("-trunk#1", "1"), ("spur", "1")]);
    assert!(shares.iter().all(|row| row["d_zone_id"] != "e"));
    assert!(shares.iter().any(|row| number(row, "count_start") >= number(row, "end")));
    for row in table("results/link_performance.csv") {
        let count = counts.get(&(&row["link_id"], &row["start"])).unwrap_or(&0.0);
        assert!((count - number(&row, "inflow")).abs() < 1e-9, "{row:?}: {count}");
    }
}

#[test]
fn matrix_market_and_its_keys_give_back_a_turns_counts() {
    let folder = run();
    let table = |name: &str| folder.rows(name);
    folder.write("loops.csv", "link_id,next_link_id\n-trunk#1,n-d\n");
    let command = "export assignment-matrix results --detectors loops.csv --interval 600 -o a.mtx";
    folder.wardrop(command).with(0);
    let (keys, columns) = (table("a_rows.csv"), table("a_columns.csv"));
    let mut counts = vec![0.0; keys.len()];
    for line in folder.read("a.mtx").lines().skip(2) {
        let entry: Vec<f64> = line.split(' ').map(|word| word.parse().unwrap()).collect();
        counts[entry[0] as usize - 1] +=
            entry[2] * number(&columns[entry[1] as usize - 1], "volume");
    }
    // Only this turn leads to n-d.
    let steps = table("results/trajectories.csv");
    for (key, count) in keys.iter().zip(&counts) {
        let period = number(key, "start")..number(key, "end");
        let entered =
            steps.iter().filter(|s| s["link_id"] == "n-d" && period.contains(&number(s, "enter")));
        assert!((count - entered.count() as f64).abs() < 1e-9);
    }
    assert_eq!(counts.iter().sum::<f64>().round(), 600.0);
}

#[test]
fn select_link_lists_the_pairs_that_use_any_or_all_of_the_links() {
    let folder = run();
    let selected = |words: &str| {
        folder.wardrop(&format!("select-link results {words} -o selected.csv")).with(0);
        let mut pairs = std::collections::BTreeMap::<String, f64>::new();
        for row in folder.rows("selected.csv") {
            *pairs.entry(row["o_zone_id"].clone() + &row["d_zone_id"]).or_default() +=
                number(&row, "volume");
        }
        format!("{pairs:?}")
    };
    assert_eq!(selected("n-d"), r#"{"ad": 200.0, "bd": 400.0}"#);
    assert_eq!(selected("n-d spur"), r#"{"ad": 200.0, "ae": 1.0, "bd": 400.0}"#);
    assert_eq!(selected("-trunk#1 a-m n-d --all"), r#"{"ad": 200.0}"#);
    assert_eq!(selected("a-m --period 0:45-2:00"), r#"{"ac": 150.0, "ad": 50.0}"#);
    folder.wardrop("select-link results nowhere -o selected.csv").with(1);
}
