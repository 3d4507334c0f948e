//! Pockets, closed lanes, bans, stops, top speeds and tolls.

use wardrop_kit::{HOUR, assert_close};
use wardrop_network::sketch::Sketch;
use wardrop_network::{Dwell, Lane, LaneSet, Movement, NodeControl, Stop, Uses};

use crate::street::*;

#[test]
fn a_pocket_fills_and_then_blocks_the_through_lane() {
    // A pocket of 35 m holds five cars, and the left turn has no green until 202 s.
    for (turners, is_blocked) in [(5, false), (6, true)] {
        let mut sketch = crossroads(NodeControl::Signal);
        let (left, through) = (("w in", "n out"), ("w in", "e out"));
        let west = sketch.link_id("w in");
        let pocket = Lane { number: -1, pocket: Some(35.0), ..Lane::default() };
        sketch.model.network.links[west].lanes.insert(0, pocket);
        sketch.movement(left.0, left.1).from_lanes = LaneSet(0b01);
        sketch.movement(through.0, through.1).from_lanes = LaneSet(0b10);
        sketch.signal("x", 0.0, &[(196.0, 4.0, &[through]), (56.0, 4.0, &[left, through])]);
        for _ in 0..turners {
            sketch.trip(0.0, &[left.0, left.1]);
        }
        sketch.trip(30.0, &[through.0, through.1]);
        let crossed = *load(&sketch).exits_by_departure("w in").last().unwrap();
        match is_blocked {
            true => assert!(crossed > 202.0, "{crossed}"),
            false => assert_close!(crossed, 30.0 + ARM / SPEED, 0.2),
        }
    }
}

#[test]
fn buses_pass_the_queue_in_their_own_lane() {
    let mut sketch = Sketch::default();
    let bus = with_class(&mut sketch, "bus");
    sketch.link("road", "a", "b", 1_000.0).lanes(2).0.lanes[1].allowed_uses =
        Uses(vec!["bus".into()]);
    sketch.link("cars", "b", "c", 100.0).capacity(900.0);
    sketch.link("buses", "b", "d", 100.0);
    sketch.demand("a", "c", 100.0, 0.0, 200.0);
    sketch.trip(210.0, &["road", "buses"]).class = bus;
    sketch.trip(215.0, &["road", "buses"]);
    // The car that goes the bus's way waits until the hundred before it have left, 4 s apart.
    let delays = load(&sketch).delays("buses");
    assert_close!(delays[0], 0.0, 0.5);
    assert_close!(delays[1], 100.0 * 4.0 - 215.0, 5.0);
}

/// From `a` to `d` by `short`, or 500 m further by `long`.
fn two_ways() -> Sketch {
    let mut sketch = Sketch::default();
    for (link, from, to, length) in [
        ("in", "a", "b", 100.0),
        ("short", "b", "c", 500.0),
        ("long", "b", "c", 1_000.0),
        ("out", "c", "d", 100.0),
    ] {
        sketch.link(link, from, to, length);
    }
    sketch.demand("a", "d", 10.0, 0.0, 600.0);
    sketch
}

const DETOUR: f64 = 500.0 / SPEED;

fn on_the_long_way(sketch: &Sketch) -> usize {
    let traffic = assign(sketch, 10);
    assert!(traffic.outcome.converged);
    traffic.volume("long")
}

#[test]
fn trucks_go_round_a_ban_that_cars_ignore() {
    let mut sketch = two_ways();
    let (truck, short) = (with_class(&mut sketch, "truck"), sketch.link_id("short"));
    sketch.model.network.links[short].allowed_uses = Uses(vec!["auto".into()]);
    sketch.demand("a", "d", 3.0, 0.0, 600.0).class = truck;
    assert_eq!(on_the_long_way(&sketch), 3);
}

#[test]
fn a_banned_turn_is_avoided_and_a_penalised_one_if_the_detour_is_quicker() {
    let mut sketch = two_ways();
    sketch.movement("in", "long");
    assert_eq!(on_the_long_way(&sketch), 10);
    for (penalty, detouring) in [(DETOUR - 5.0, 0), (DETOUR + 5.0, 10)] {
        sketch.movement("in", "short").penalty = penalty;
        assert_eq!(on_the_long_way(&sketch), detouring);
    }
}

#[test]
fn a_toll_is_paid_by_those_whose_time_is_worth_it() {
    // A toll of 0.2 against 36 s saved: worth it above 20 an hour.
    let mut sketch = two_ways();
    let (thrifty, short) = (with_class(&mut sketch, "thrifty"), sketch.link_id("short"));
    sketch.model.network.links[short].toll = 0.2;
    sketch.model.settings.classes[0].value_of_time = Some(24.0);
    sketch.model.settings.classes[thrifty].value_of_time = Some(16.0);
    sketch.demand("a", "d", 4.0, 0.0, 600.0).class = thrifty;
    // Converged, so the gap is in generalised cost: in time alone it would be 20%.
    assert_eq!(on_the_long_way(&sketch), 4);
}

#[test]
fn a_bus_at_a_stop_holds_up_its_lane_unless_it_has_a_bay() {
    for (bay, car_delay) in [(false, 30.0 - 10.0 + HEADWAY), (true, 0.0)] {
        let mut sketch = Sketch::default();
        sketch.link("road", "a", "b", 500.0);
        let stop = Stop { id: "stop".into(), link: sketch.link_id("road"), position: 250.0, bay };
        sketch.model.network.stops.push(stop);
        sketch.trip(0.0, &["road"]).dwells.push(Dwell { stop: 0, seconds: 30.0 });
        sketch.trip(10.0, &["road"]);
        let delays = load(&sketch).delays("road");
        assert_close!(delays[0], 30.0, 0.01);
        assert_close!(delays[1], car_delay, 0.01);
    }
}

#[test]
fn a_slow_class_keeps_its_top_speed_and_is_overtaken_where_there_is_a_lane() {
    for (lanes, is_held_up) in [(1, true), (2, false)] {
        let mut sketch = Sketch::default();
        let tractor = with_class(&mut sketch, "tractor");
        sketch.model.settings.classes[tractor].max_speed = Some(25.0);
        sketch.link("road", "a", "b", 1_000.0).lanes(lanes);
        sketch.trip(0.0, &["road"]).class = tractor;
        sketch.trip(10.0, &["road"]);
        let exits = load(&sketch).exits_by_departure("road");
        assert_close!(exits[0], 144.0, 0.01);
        assert_close!(
            exits[1],
            if is_held_up { 144.0 + 1.5 + 7.0 / (25.0 / 3.6) } else { 82.0 },
            0.01,
        );
    }
}

#[test]
fn a_slow_turn_costs_time_and_capacity() {
    let mut sketch = crossroads(NodeControl::None);
    sketch.movement("w in", "s out").speed = Some(5.0);
    sketch.demand("w", "s", 1_500.0, 0.0, HOUR);
    let traffic = load(&sketch);
    let braking_and_accelerating = (SPEED - 5.0).powi(2) / (2.0 * SPEED) * (1.0 / 4.0 + 1.0 / 2.0);
    assert_close!(traffic.delays("w in")[0], braking_and_accelerating, 0.01);
    assert_close!(traffic.outflow("w in", 600.0..HOUR), HOUR / (1.5 + 7.0 / 5.0), 2.0);
}

#[test]
fn drivers_who_plan_ahead_leave_a_lane_that_soon_ends_unused() {
    for (lane_planning, lanes_used) in [(0.0, 2.0), (1.0, 1.0)] {
        let mut sketch = Sketch::default();
        sketch.model.settings.junctions.lane_planning = lane_planning;
        for (link, from, to) in [("1", "a", "x"), ("2", "x", "y"), ("3", "y", "b")] {
            sketch.link(link, from, to, 200.0).lanes(if link == "2" { 3 } else { 2 });
        }
        sketch.signal("x", 0.0, &[(15.0, 4.0, &[("1", "2")]), (37.0, 4.0, &[])]);
        // The left lane leads to the two that go on, and the right one to the lane that ends.
        let left = sketch.movement("1", "2");
        (left.from_lanes, left.to_lanes) = (LaneSet(0b01), LaneSet(0b011));
        let right =
            Movement { from_lanes: LaneSet(0b10), to_lanes: LaneSet(0b100), ..left.clone() };
        sketch.movement("2", "3").from_lanes = LaneSet(0b011);
        sketch.model.network.movements.push(right);
        sketch.demand("a", "b", 1_200.0, 0.0, HOUR);
        assert_close!(
            load(&sketch).outflow("1", 600.0..HOUR),
            lanes_used * 0.25 * HOUR / HEADWAY,
            5.0,
        );
    }
}
