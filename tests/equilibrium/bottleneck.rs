//! A bottleneck discharges at its capacity, and its delay is that of a deterministic queue.

use wardrop_kit::{HOUR, Traffic, assert_close, mean};
use wardrop_network::settings::Incident;
use wardrop_network::sketch::Sketch;

use crate::corridor::Corridor;

#[test]
fn a_lane_without_a_given_capacity_passes_what_its_drivers_allow() {
    // 3,600 / (T + L / V): at 30, 50 and 120 km/h the headways are 2.34, 2.004 and 1.71 s.
    for (speed, capacity) in [(30.0, 1_538.5), (50.0, 1_796.4), (120.0, 2_105.3)] {
        let mut road = Corridor::default();
        road.link(500.0).km_per_hour(speed);
        let traffic = road.send(3_000, 600.0);
        assert_close!(traffic.exits("1").per_hour(300.0..300.0 + HOUR), capacity, 1.0);
    }
}

#[test]
fn a_given_capacity_holds_for_each_lane() {
    for (lanes, capacity) in [(1, 600.0), (1, 2_400.0), (3, 1_500.0)] {
        let mut road = Corridor::default();
        road.link(500.0).lanes(lanes).capacity(capacity);
        let traffic = road.send(6_000, 600.0);
        let discharge = traffic.exits("1").per_hour(300.0..300.0 + HOUR);
        assert_close!(discharge, lanes as f64 * capacity, lanes);
    }
}

#[test]
fn each_car_waits_for_the_excess_demand_ahead_of_it() {
    // Cars come every 2 s and leave every 3 s, so car n waits n seconds on top of 144 + 72 s.
    let mut road = Corridor::default();
    road.link(2_000.0).capacity(2_400.0);
    road.link(1_000.0).capacity(1_200.0);
    let traffic = road.send(600, 1_200.0);
    for (car, time) in traffic.travel_times().into_iter().enumerate() {
        assert_close!(time - 216.0, car, 0.1);
    }
    assert_close!(traffic.exits("2").per_hour(300.0..1_800.0), 1_200.0, 3.0);
}

#[test]
fn a_lane_drop_discharges_at_the_capacity_of_the_lanes_that_remain() {
    // 2,400 cars come every 0.75 s and leave every 1.002 s: the mean delay is 1,199.5 × 0.252 s.
    let mut road = Corridor::default();
    road.link(2_000.0).lanes(3);
    road.link(1_000.0).lanes(2);
    let traffic = road.send(2_400, 1_800.0);
    assert_close!(traffic.exits("2").per_hour(400.0..2_200.0), 2.0 * 1_796.4, 5.0);
    assert_close!(mean(traffic.travel_times()) - 216.0, 302.3, 2.0);
}

#[test]
fn closed_lanes_take_their_share_of_the_capacity_for_as_long_as_they_are_closed() {
    // 3,600 an hour meet one lane of 1,800 for 600 s, which leaves a queue of 300. Three lanes
    // then clear it in 600 s. The delay is the triangle 300 × 1,200 / 2 s, shared by 3,600 cars.
    let mut road = Corridor::default();
    road.link(2_000.0).lanes(3).capacity(1_800.0);
    road.link(1_000.0).lanes(3).capacity(1_800.0);
    let mut incident = Incident::on("1", 1_200.0, 1_800.0);
    incident.lanes_closed = Some(2);
    road.0.model.settings.incidents.push(incident);
    let traffic = road.send(3_600, HOUR);
    let exits = traffic.exits("1");
    assert_close!(exits.per_hour(1_200.0..1_800.0), 1_800.0, 20.0);
    assert_close!(exits.per_hour(1_830.0..2_370.0), 5_400.0, 54.0);
    assert_close!(exits.per_hour(2_500.0..3_500.0), 3_600.0, 10.0);
    assert_close!(mean(traffic.travel_times()) - 216.0, 50.0, 1.5);
}

/// Two lanes and one lane merge into a link that takes 1,500 an hour.
fn merge(from_ramp: f64) -> Traffic {
    let mut sketch = Sketch::default();
    sketch.link("main", "a", "merge", 1_000.0).lanes(2);
    sketch.link("ramp", "b", "merge", 1_000.0);
    sketch.link("out", "merge", "c", 1_000.0).capacity(1_500.0);
    sketch.demand("a", "c", 2_000.0, 0.0, HOUR);
    sketch.demand("b", "c", from_ramp, 0.0, HOUR);
    Traffic::load(sketch.model)
}

#[test]
fn a_full_merge_is_shared_in_proportion_to_capacity() {
    let traffic = merge(1_500.0);
    assert_close!(traffic.exits("main").per_hour(300.0..HOUR), 1_000.0, 10.0);
    assert_close!(traffic.exits("ramp").per_hour(300.0..HOUR), 500.0, 10.0);
}

#[test]
fn the_share_of_a_merge_that_one_side_leaves_goes_to_the_other() {
    let traffic = merge(300.0);
    assert_close!(traffic.exits("main").per_hour(300.0..HOUR), 1_200.0, 10.0);
    assert_close!(traffic.exits("ramp").per_hour(300.0..HOUR), 300.0, 10.0);
}
