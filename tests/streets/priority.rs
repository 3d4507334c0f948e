//! Junctions without lights.

use wardrop_kit::{HOUR, Traffic, assert_close};
use wardrop_network::settings::Headways;
use wardrop_network::sketch::Sketch;
use wardrop_network::{Lane, NodeControl, TurnControl};

use crate::street::*;

const HOURS: f64 = 12.0;

/// The flow from the south across a random major flow from the west, with a queue always waiting.
fn minor_capacity(sketch: &mut Sketch, to: &str, major: f64) -> f64 {
    random_flow(sketch, "w", "e", major, HOURS);
    sketch.demand("s", to, 1_100.0 * HOURS, 0.0, 60.0);
    load(sketch).outflow("s in", 60.0..HOURS * HOUR)
}

#[test]
fn a_minor_road_has_harders_capacity_across_a_random_stream() {
    for major in [200.0, 400.0, 600.0, 800.0, 1_000.0, 1_200.0] {
        let mut sketch = crossroads(NodeControl::Stop);
        // With lanes to spare no one on the major road follows another, so its gaps are random.
        for link in ["w in", "e out"].map(|link| sketch.link_id(link)) {
            sketch.model.network.links[link].lanes = Lane::plain(4);
        }
        let capacity = minor_capacity(&mut sketch, "n", major);
        assert_within_a_tenth(capacity, gap_capacity(major, 6.5, 4.0, 0.0));
    }
}

#[test]
fn at_default_settings_a_side_road_has_harders_capacity_across_a_main_road_of_one_lane() {
    for major in [200.0, 400.0, 600.0] {
        let mut sketch = crossroads(NodeControl::Yield);
        sketch.model.settings = Default::default();
        sketch.demand("w", "e", major * HOURS, 0.0, HOURS * HOUR);
        sketch.demand("s", "n", 1_100.0 * HOURS, 0.0, 60.0);
        let capacity = load(&sketch).outflow("s in", 60.0..HOURS * HOUR);
        assert_within_a_tenth(capacity, gap_capacity(major, 6.5, 4.0, 0.0));
    }
}

#[test]
fn a_minor_road_has_tanners_capacity_across_and_into_one_lane() {
    for (to, critical_gap, follow_up) in [("n", 6.5, 4.0), ("e", 6.2, 3.3)] {
        for major in [200.0, 700.0, 1_200.0] {
            let capacity = minor_capacity(&mut crossroads(NodeControl::Yield), to, major);
            assert_within_a_tenth(capacity, gap_capacity(major, critical_gap, follow_up, HEADWAY));
        }
    }
}

#[test]
fn the_joining_gap_holds_only_in_a_stream_that_goes_the_same_way() {
    for (to, critical_gap, follow_up) in [("n", 6.5, 4.0), ("e", 9.0, 3.3)] {
        let mut sketch = crossroads(NodeControl::Yield);
        sketch.model.settings.junctions.joining_gap = Some(9.0);
        let capacity = minor_capacity(&mut sketch, to, 600.0);
        assert_within_a_tenth(capacity, gap_capacity(600.0, critical_gap, follow_up, HEADWAY));
    }
}

#[test]
fn a_queue_of_left_turners_on_the_major_road_shuts_the_minor_road() {
    // They wait for those who turn right, whose way the minor road does not cross.
    let mut sketch = crossroads(NodeControl::Yield);
    random_flow(&mut sketch, "w", "s", 1_200.0, 2.0);
    random_flow(&mut sketch, "e", "s", 1_000.0, 2.0);
    random_flow(&mut sketch, "s", "n", 300.0, 2.0);
    let let_in = HOUR / sketch.model.settings.junctions.patience;
    assert_close!(load(&sketch).outflow("s in", HOUR..2.0 * HOUR), let_in, 2.0);
}

#[test]
fn a_movement_and_a_setting_override_the_gaps() {
    let expected = gap_capacity(800.0, 4.5, 2.5, HEADWAY);
    let mut by_setting = crossroads(NodeControl::Yield);
    let junctions = &mut by_setting.model.settings.junctions;
    (junctions.critical_gap.minor_through, junctions.follow_up.minor_through) = (4.5, 2.5);
    assert_within_a_tenth(minor_capacity(&mut by_setting, "n", 800.0), expected);

    let mut by_movement = crossroads(NodeControl::Yield);
    by_movement.movement("w in", "e out");
    let minor = by_movement.movement("s in", "n out");
    (minor.critical_gap, minor.follow_up) = (Some(4.5), Some(2.5));
    assert_within_a_tenth(minor_capacity(&mut by_movement, "n", 800.0), expected);
}

#[test]
fn short_links_on_the_major_road_hide_no_one() {
    let mut sketch = Sketch::default();
    sketch.place("x", 0.0, 0.0).control = NodeControl::Yield;
    let names: Vec<String> = (1..=12).rev().map(|n| format!("{n}")).chain(["x".into()]).collect();
    for (step, pair) in names.windows(2).enumerate() {
        sketch.place(&pair[0], 5.0 * step as f64 - 60.0, 0.0);
        sketch.link(&pair[0], &pair[0], &pair[1], 5.0).0.facility_type = "primary".into();
    }
    for (node, x, y) in [("w", -ARM, 0.0), ("e", ARM, 0.0), ("s", 0.0, -ARM), ("n", 0.0, ARM)] {
        sketch.place(node, x, y);
    }
    for (link, from, to) in
        [("w in", "w", "12"), ("e out", "x", "e"), ("s in", "s", "x"), ("n out", "x", "n")]
    {
        sketch.link(link, from, to, ARM);
    }
    let capacity = minor_capacity(&mut sketch, "n", 800.0);
    assert_within_a_tenth(capacity, gap_capacity(800.0, 6.5, 4.0, HEADWAY));
}

#[test]
fn the_major_road_is_not_delayed() {
    let mut sketch = crossroads(NodeControl::Yield);
    sketch.demand("w", "e", 400.0, 0.0, HOUR);
    sketch.demand("s", "e", 900.0, 0.0, HOUR);
    let traffic = load(&sketch);
    assert_close!(traffic.mean_delay("w in"), 0.0, 0.01);
    // Each gap of 9 s takes one driver: 6.2 s for the first, and 9.5 s for two.
    assert_close!(traffic.outflow("s in", 90.0..3_510.0), 400.0, 2.0);
}

#[test]
fn a_blocked_vehicle_holds_no_right_of_way() {
    // The major road's exit takes 60, then 1,000 an hour, so its queue stands or crawls over the
    // junction. The minor road crosses to a free link, and its 500 an hour must all get through.
    for exit_capacity in [60.0, 1_000.0] {
        let mut sketch = crossroads(NodeControl::Yield);
        sketch.node("e").centroid = false;
        sketch.link("beyond", "e", "far", 100.0).capacity(exit_capacity);
        sketch.demand("w", "far", 1_700.0, 0.0, HOUR);
        sketch.demand("s", "n", 250.0, 1_800.0, HOUR);
        let traffic = load(&sketch);
        assert_close!(traffic.outflow("w in", 1_800.0..HOUR), exit_capacity, 10.0);
        assert!(traffic.mean_delay("s in") < 3.0, "{}", traffic.mean_delay("s in"));
    }
}

#[test]
fn a_driver_who_finds_no_gap_is_let_in_at_last() {
    let mut sketch = crossroads(NodeControl::Yield);
    sketch.demand("w", "e", 1_500.0, 0.0, HOUR);
    sketch.trip(600.0, &["s in", "n out"]);
    assert_close!(load(&sketch).mean_delay("s in"), 180.0, 0.01);
}

#[test]
fn a_stop_sign_costs_braking_and_accelerating() {
    let mut sketch = crossroads(NodeControl::Stop);
    sketch.trip(0.0, &["s in", "n out"]);
    sketch.trip(100.0, &["w in", "e out"]);
    let traffic = load(&sketch);
    assert_close!(traffic.mean_delay("s in"), SPEED / (2.0 * 4.0) + SPEED / (2.0 * 2.0), 0.01);
    assert_close!(traffic.mean_delay("w in"), 0.0, 0.01);
}

/// Which of two vehicles that reach the node together has to wait, by its approach.
fn who_waits(sketch: &Sketch, trips: [(&str, &str); 2]) -> String {
    let mut sketch = sketch.clone();
    for (from, to) in trips {
        sketch.trip(0.0, &[&format!("{from} in"), &format!("{to} out")]);
    }
    let traffic = load(&sketch);
    trips
        .map(|trip| trip.0)
        .into_iter()
        .filter(|from| traffic.mean_delay(&format!("{from} in")) > 0.5)
        .collect()
}

#[test]
fn turns_give_way_in_the_order_of_the_highway_code() {
    let junction = crossroads(NodeControl::Yield);
    assert_eq!(who_waits(&junction, [("w", "n"), ("e", "w")]), "w", "left across oncoming");
    assert_eq!(who_waits(&junction, [("w", "n"), ("e", "s")]), "", "opposite left turns");
    assert_eq!(who_waits(&junction, [("w", "n"), ("s", "n")]), "s", "minor after major left");
    assert_eq!(who_waits(&junction, [("s", "w"), ("n", "s")]), "s", "minor left comes last");
    assert_eq!(who_waits(&junction, [("s", "e"), ("e", "w")]), "", "right, clear of the far side");
    assert_eq!(who_waits(&crossroads(NodeControl::None), [("s", "n"), ("w", "e")]), "");
}

#[test]
fn left_hand_traffic_is_the_mirror_image() {
    let mut junction = crossroads(NodeControl::Yield);
    junction.model.settings.junctions.left_hand_traffic = true;
    assert_eq!(who_waits(&junction, [("w", "s"), ("e", "w")]), "w");
    assert_eq!(who_waits(&junction, [("w", "n"), ("e", "w")]), "");
    assert_eq!(who_waits(&junction, [("s", "w"), ("w", "e")]), "");
}

#[test]
fn the_data_overrule_the_class_of_the_roads() {
    let mut signed = crossroads(NodeControl::None);
    signed.movement("s in", "n out");
    signed.movement("w in", "e out").control = Some(TurnControl::Yield);
    assert_eq!(who_waits(&signed, [("w", "e"), ("s", "n")]), "w");

    let mut tabled = crossroads(NodeControl::Yield);
    let first = tabled.movement_id("s in", "e out");
    tabled.movement("s in", "e out").yields_to = Some(Vec::new());
    tabled.movement("e in", "w out").yields_to = Some(vec![first]);
    assert_eq!(who_waits(&tabled, [("e", "w"), ("s", "e")]), "e");
}

#[test]
fn right_goes_before_left() {
    let junction = crossroads(NodeControl::RightBeforeLeft);
    assert_eq!(who_waits(&junction, [("w", "e"), ("s", "n")]), "w");
    assert_eq!(who_waits(&junction, [("e", "w"), ("s", "n")]), "s");
}

fn all_straight_on(control: NodeControl, arms: &[(&str, &str)]) -> Vec<f64> {
    let mut sketch = crossroads(control);
    for (from, to) in arms {
        sketch.demand(from, to, 1_200.0, 0.0, HOUR);
    }
    let traffic = load(&sketch);
    arms.iter().map(|(from, _)| traffic.outflow(&format!("{from} in"), 600.0..HOUR)).collect()
}

const ALL_ARMS: [(&str, &str); 4] = [("w", "e"), ("s", "n"), ("e", "w"), ("n", "s")];

#[test]
fn four_queues_at_right_before_left_neither_lock_nor_starve() {
    // The German capacity manual gives such a junction 600 to 800 vehicles an hour in all.
    let flows = all_straight_on(NodeControl::RightBeforeLeft, &ALL_ARMS);
    assert!(flows.iter().all(|&flow| flow > 140.0), "{flows:?}");
}

#[test]
fn an_all_way_stop_serves_its_approaches_in_turn() {
    // Alone, one every 3.9 s; with a crossing queue, each waits 3 s for the other.
    assert_close!(all_straight_on(NodeControl::AllWayStop, &ALL_ARMS[..1])[0], HOUR / 3.9, 2.0);
    for flow in all_straight_on(NodeControl::AllWayStop, &ALL_ARMS[..2]) {
        assert_close!(flow, HOUR / 6.0, 2.0);
    }
}

fn on_ramp(lanes_beyond: usize, main: f64, ramp: f64) -> Traffic {
    let mut sketch = Sketch::default();
    sketch.place("x", 0.0, 0.0).control = NodeControl::Yield;
    for (node, x, y) in [("up", -1_000.0, 0.0), ("down", 1_000.0, 0.0), ("side", -300.0, -50.0)] {
        sketch.place(node, x, y);
    }
    sketch.link("main", "up", "x", 1_000.0).km_per_hour(100.0).0.facility_type = "freeway".into();
    sketch.link("on", "side", "x", 300.0).km_per_hour(100.0).0.facility_type = "ramp".into();
    sketch
        .link("both", "x", "down", 1_000.0)
        .km_per_hour(100.0)
        .lanes(lanes_beyond)
        .0
        .facility_type = "freeway".into();
    sketch.demand("up", "down", main, 0.0, HOUR);
    sketch.demand("side", "down", ramp, 0.0, HOUR);
    load(&sketch)
}

#[test]
fn a_ramp_gives_way_but_forces_its_way_into_a_full_lane() {
    let light = on_ramp(1, 700.0, 500.0);
    // A gap of 3 s is half a second short of two headways, which is the most that a merge costs.
    let delays = light.delays("main");
    assert!(!delays.is_empty() && delays.iter().all(|&delay| delay < 0.51));
    assert!(light.mean_delay("on") > 0.3);

    // The merge passes the lane's capacity, and the ramp gets all of its demand in.
    let heavy = on_ramp(1, 2_000.0, 500.0);
    assert_close!(heavy.outflow("both", 600.0..HOUR), HOUR / (1.5 + 7.0 / (100.0 / 3.6)), 40.0);
    assert_close!(heavy.outflow("on", 600.0..HOUR), 500.0, 5.0);

    assert_close!(on_ramp(2, 2_000.0, 500.0).mean_delay("on"), 0.0, 0.5);
}

#[test]
fn an_unused_minor_turn_is_priced_at_what_a_driver_would_wait() {
    // Adams's delay in a random stream: (exp(q t) - 1) / q - t.
    let mut sketch = crossroads(NodeControl::Yield);
    for link in ["w in", "e out"].map(|link| sketch.link_id(link)) {
        sketch.model.network.links[link].lanes = Lane::plain(4);
    }
    random_flow(&mut sketch, "w", "e", 900.0, HOURS);
    let priced = load(&sketch).priced_delay("s in", "n out", 60.0, HOURS * HOUR);
    assert_within_a_tenth(priced, (0.25f64 * 6.5).exp_m1() / 0.25 - 6.5);
}

#[test]
fn an_unused_minor_turn_is_priced_as_shut_while_left_turners_queue() {
    let mut sketch = crossroads(NodeControl::Yield);
    random_flow(&mut sketch, "w", "s", 1_200.0, 2.0);
    random_flow(&mut sketch, "e", "s", 1_000.0, 2.0);
    let priced = load(&sketch).priced_delay("s in", "n out", HOUR, 2.0 * HOUR);
    assert_within_a_tenth(priced, sketch.model.settings.junctions.patience);
}

#[test]
fn behind_a_queue_on_the_minor_road_a_driver_is_priced_a_gap_of_their_own() {
    // The major road leaves no gap, so each driver is let in once their patience has run out.
    let mut sketch = crossroads(NodeControl::Yield);
    sketch.model.settings.demand.headways = Headways::Even;
    sketch.demand("w", "e", 1_200.0, 0.0, HOUR);
    for departure in [600.0, 610.0] {
        sketch.trip(departure, &["s in", "n out"]);
    }
    let priced = load(&sketch).priced_delay("s in", "n out", 720.0, 780.0);
    // One more who enters at 750 s is the third in the queue.
    assert_within_a_tenth(priced, 3.0 * sketch.model.settings.junctions.patience - 150.0);
}
