//! An estimate that falls short says so in its status.

use wardrop_kit::json;

use crate::bridge::Bridge;

#[test]
fn an_estimate_that_fits_worse_keeps_the_prior() {
    let bridge = Bridge::new();
    // The same vehicles pass all three. The heavy count draws the demand from the two that are met.
    let counts = "link_id,next_link_id,direction,count,weight\n\
                  span,,forward,700,1\nquay,,forward,700,1\nspan,quay,forward,1200,100\n";
    bridge.estimate(counts).with(3).warns("the prior, which is kept");
    assert_eq!(bridge.column("out/demand.csv", "volume"), ["700", "300"]);
    let summary = json(bridge.path("out/estimate.json"));
    assert_eq!(summary["kept_prior"], true);
    assert_eq!(summary["after"], summary["before"]);
}

#[test]
fn a_count_far_above_capacity_moves_no_demand_and_is_a_miss() {
    let bridge = Bridge::new();
    let counts = |weight: u32| {
        format!("link_id,direction,count,weight\nspan,AB,900,100\nquay,AB,9000,{weight}\n")
    };
    for (weight, status) in [(100, 3), (0, 0)] {
        bridge.estimate(&counts(weight)).with(status);
        assert!((bridge.trips()[0] - 900.0).abs() < 8.0, "{:?}", bridge.trips());
    }
}

#[test]
fn unroutable_trips_stand_beside_the_means_and_too_many_are_a_miss() {
    for (lost, status) in [(2.0, 0), (40.0, 3)] {
        let bridge = Bridge::new();
        bridge.write("town/node.csv", "node_id,zone_id\nw,west\nm,\ne,east\ni,isle\n");
        let demand = format!("o_zone_id,d_zone_id,volume\nwest,east,700\nwest,isle,{lost}\n");
        bridge.write("town/demand.csv", &demand);
        bridge.estimate("link_id,direction,count\nspan,forward,760\n").with(status);
        assert_eq!(bridge.measure("unroutable")[0], lost);
    }
}

#[test]
fn an_estimate_whose_run_is_cut_off_is_a_miss() {
    let bridge = Bridge::new();
    bridge.write("town/scenario.toml", "format = 1\n[loading]\nmax_overrun = 10\n");
    let estimate = bridge.estimate("link_id,direction,count\nspan,forward,900\n").with(3);
    estimate.warns("had not arrived");
    assert!(bridge.measure("unfinished")[1] > 0.0);

    // Each way takes 80 s, so those who leave in the last minute are still on the road.
    bridge.wardrop("run town -o results").with(3);
    bridge.wardrop("select-link results span span:reverse -o users.csv").with(0);
    assert!(bridge.column("users.csv", "unfinished").iter().any(|lost| lost != "0"));
}
