//! A vehicle that meets no one takes length over speed.

use wardrop_kit::{HOUR, assert_close};

use crate::corridor::Corridor;

/// 1,000 m at 50, 2,000 m at 100 and 250 m at 30 km/h: 72 + 72 + 30 = 174 s.
fn three_speeds() -> Corridor {
    let mut road = Corridor::default();
    road.link(1_000.0);
    road.link(2_000.0).km_per_hour(100.0);
    road.link(250.0).km_per_hour(30.0);
    road
}

#[test]
fn a_lone_car_drives_each_link_at_its_speed() {
    let traffic = three_speeds().send(1, 60.0);
    for (link, seconds) in [("1", 72.0), ("2", 72.0), ("3", 30.0)] {
        let passage = traffic.passages(link)[0];
        assert_close!(passage.exit - passage.enter, seconds, 0.001);
    }
    assert_close!(traffic.travel_times()[0], 174.0, 0.001);
}

#[test]
fn flow_just_below_capacity_delays_no_one() {
    // The slowest link passes a car every 1.5 + 7 / 8.33 = 2.34 s, or 1,538 an hour.
    for time in three_speeds().send(1_530, HOUR).travel_times() {
        assert_close!(time, 174.0, 0.001);
    }
}

#[test]
fn a_slow_class_keeps_to_its_own_top_speed() {
    // At 60 km/h the fast link takes 120 s in place of 72 s; the others are slower anyway.
    let mut road = three_speeds();
    road.0.model.settings.classes[0].max_speed = Some(60.0);
    assert_close!(road.send(1, 60.0).travel_times()[0], 222.0, 0.001);
}

#[test]
fn crossing_a_node_takes_time_but_no_capacity() {
    // Two nodes of 5 s each, at a flow that leaves only 2.35 s between cars.
    let mut road = three_speeds();
    road.0.model.settings.loading.node_crossing_time = 5.0;
    for time in road.send(1_530, HOUR).travel_times() {
        assert_close!(time, 184.0, 0.001);
    }
}

#[test]
fn a_turn_penalty_holds_up_no_one_else() {
    let mut road = three_speeds();
    road.0.movement("1", "2").penalty = 20.0;
    for time in road.send(1_530, HOUR).travel_times() {
        assert_close!(time, 194.0, 0.001);
    }
}

#[test]
fn a_connector_has_no_capacity() {
    // 5,000 cars in a minute all take the 72 s of its length.
    let mut road = Corridor::default();
    road.link(1_000.0).connector();
    for time in road.send(5_000, 60.0).travel_times() {
        assert_close!(time, 72.0, 0.001);
    }
}
