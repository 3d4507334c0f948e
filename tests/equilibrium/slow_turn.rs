//! Costs belong to turns, so a jammed left turn diverts those who turn left and no one else.

use wardrop_kit::{HOUR, Traffic, assert_close};
use wardrop_network::LaneSet;
use wardrop_network::sketch::Sketch;

/// 900 cars an hour go left, where 300 fit, and 900 go ahead. Each turn has its own lane.
fn junction() -> Sketch {
    let mut sketch = Sketch::default();
    sketch.link("in", "home", "fork", 500.0).lanes(3);
    sketch.link("approach", "fork", "junction", 1_000.0).lanes(2);
    for (lane, turn) in ["left", "ahead"].into_iter().enumerate() {
        sketch.link(turn, "junction", turn, 100.0).0.capacity = (turn == "left").then_some(300.0);
        sketch.movement("approach", turn).from_lanes = LaneSet::from_iter([lane]);
        sketch.demand("home", turn, 900.0, 0.0, HOUR);
    }
    sketch
}

#[test]
fn a_queue_in_the_left_lane_does_not_hold_up_the_through_lane() {
    // After 10 minutes 100 cars wait to turn left, which the lane's 143 places still hold.
    let traffic = Traffic::load(junction().model);
    assert!(traffic.mean_time_via("left", 300.0..600.0) > 900.0);
    assert_close!(traffic.mean_time_via("ahead", 300.0..600.0), 115.2, 1.0);
}

#[test]
fn left_turners_find_another_way_and_through_traffic_keeps_the_link() {
    // The way round costs left-turners 136.8 s more, and the others 21.6 s more. One cost for
    // the whole link would be about 34 s above free flow, and drive the through traffic off.
    let mut sketch = junction();
    sketch.link("round to left", "fork", "left", 3_000.0);
    sketch.link("round to ahead", "fork", "ahead", 1_400.0);
    let traffic = Traffic::assign(sketch.model);
    assert!(traffic.outcome.converged, "{:?}", traffic.outcome.last());
    assert_close!(traffic.volume("ahead"), 900, 18);
    // The delay grows by 2 s each second, for 68 s. Then 600 an hour go round: 589 cars.
    assert_close!(traffic.volume("round to left"), 589, 10);
}
