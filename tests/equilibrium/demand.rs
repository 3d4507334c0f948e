//! Every trip that was asked for drives, or is counted under its reason.

use wardrop_kit::{Folder, HOUR, assert_close, rows};
use wardrop_network::sketch::Sketch;

#[test]
fn a_thousand_cells_of_three_tenths_give_three_hundred_vehicles() {
    // 40 origins send 0.3 to each of 25 destinations, which is 7.5 an origin.
    let mut sketch = Sketch::default();
    let origins: Vec<String> = (0..40).map(|origin| format!("from {origin}")).collect();
    for origin in &origins {
        sketch.link(origin, origin, "hub", 100.0);
    }
    for destination in (0..25).map(|destination| format!("to {destination}")) {
        sketch.link(&destination, "hub", &destination, 100.0);
        for origin in &origins {
            sketch.demand(origin, &destination, 0.3, 0.0, HOUR);
        }
    }
    let results = Folder::of(&sketch.model).run("");
    assert_close!(results.figure("demand.requested"), 300.0, 1e-6);
    assert_eq!(results.figure("demand.arrived"), 300.0);
    let trips = rows(results.path().join("trips.csv"));
    for origin in &origins {
        assert_close!(trips.iter().filter(|trip| trip["o_zone_id"] == *origin).count(), 7.5, 0.5);
    }
}

#[test]
fn trips_with_no_path_are_counted_and_listed_and_the_rest_runs() {
    // The street between the island and the town runs one way, so no one can drive to the island.
    let mut sketch = Sketch::default();
    sketch.link("east", "west end", "east end", 500.0);
    sketch.link("west", "east end", "west end", 500.0);
    sketch.link("one way", "island", "west end", 500.0);
    sketch.demand("west end", "east end", 100.0, 0.0, HOUR);
    sketch.demand("island", "east end", 50.0, 0.0, HOUR);
    sketch.demand("east end", "island", 30.0, 0.0, HOUR);
    sketch.demand("east end", "east end", 7.0, 0.0, HOUR);
    let results = Folder::of(&sketch.model).run("");
    let balance = ["requested", "intrazonal", "unroutable", "generated", "arrived", "unfinished"]
        .map(|part| results.figure(&format!("demand.{part}")));
    assert_eq!(balance, [187.0, 7.0, 30.0, 150.0, 150.0, 0.0]);

    let listed = rows(results.path().join("unroutable.csv"));
    let [pair] = &listed[..] else { panic!("{listed:?}") };
    assert_eq!([&pair["o_zone_id"], &pair["d_zone_id"]], ["east end", "island"]);
    assert_eq!(pair["volume"].parse(), Ok(30.0));
    assert!(!pair["cause"].is_empty());
}
