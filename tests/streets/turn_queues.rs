//! Where the queue for a turn stands, and whom it holds up.

use wardrop_kit::{HOUR, Traffic, assert_close};
use wardrop_network::keyed::Key;
use wardrop_network::settings::Headways;
use wardrop_network::sketch::Sketch;
use wardrop_network::{Graph, LaneSet, Movement, NodeControl};

use crate::street::*;

/// 2 km of three lanes from `a` to `x`, in so many links. The kerb lane leads to a road of one
/// lane, and the others to a wide one.
fn split(pieces: u32) -> Sketch {
    let mut sketch = Sketch::default();
    let (mut from, metres) = ("a".to_string(), 2_000.0 / f64::from(pieces));
    for piece in (1..pieces).map(|piece| format!("piece {piece}")) {
        sketch.link(&piece, &from, &piece, metres).lanes(3);
        from = piece;
    }
    sketch.link("in", &from, "x", metres).lanes(3);
    sketch.link("narrow", "x", "b", 1_000.0);
    sketch.link("wide", "x", "c", 1_100.0).lanes(3);
    sketch.movement("in", "narrow").from_lanes = LaneSet(0b100);
    sketch.movement("in", "wide").from_lanes = LaneSet(0b011);
    sketch
}

#[test]
fn a_turns_queue_holds_up_no_one_else_until_it_outgrows_its_lane() {
    let mut sketch = split(1);
    sketch.demand("a", "b", 2_200.0, 0.0, HOUR);
    sketch.demand("a", "c", 1_500.0, 0.0, HOUR);
    let traffic = load(&sketch);
    let delay = |via: &str, metres: f64, start: f64| {
        traffic.mean_time_via(via, start..start + 120.0) - metres / SPEED
    };
    // A vertical queue at the narrow road, in the middle of the tenth minute.
    let overload = 2_200.0 * HEADWAY / HOUR - 1.0;
    assert_close!(delay("narrow", 3_000.0, 480.0), overload * 540.0, 3.0);
    assert_close!(delay("wide", 3_100.0, 480.0), 0.0, 1.0);
    // The approach's kilometre holds 107 cars more than drive through it, and is full by then.
    assert!(delay("wide", 3_100.0, 3_000.0) > 300.0);
}

#[test]
fn drivers_leave_a_narrow_road_once_its_queue_costs_what_it_saves() {
    for (is_marked, longer_by, pieces) in
        [(true, 100.0, 1), (false, 100.0, 1), (true, 1_000.0, 1), (true, 1_000.0, 40)]
    {
        let mut sketch = split(pieces);
        if !is_marked {
            sketch.model.network.movements.clear();
        }
        let (wide, end) = (sketch.link_id("wide"), sketch.node_id("b"));
        let wide = &mut sketch.model.network.links[wide];
        (wide.to, wide.length) = (end, 1_000.0 + longer_by);
        sketch.demand("a", "b", 4_000.0, 0.0, HOUR);
        let traffic = Traffic::assign(sketch.model);
        let by_the_wide_road = (3_000.0 + longer_by) / SPEED;
        let mean = wardrop_kit::mean(traffic.travel_times());
        assert_close!(mean, by_the_wide_road, 0.03 * by_the_wide_road);
        assert!(traffic.outcome.converged, "{is_marked}, {longer_by} m, {pieces} pieces");
    }
}

#[test]
fn a_turn_without_marked_lanes_takes_as_many_as_the_road_beyond_has_on_its_own_side() {
    for left_hand_traffic in [false, true] {
        let mut sketch = crossroads(NodeControl::None);
        sketch.model.settings.junctions.left_hand_traffic = left_hand_traffic;
        for (link, lanes) in [("w in", 4), ("e out", 4), ("n out", 2)] {
            let link = sketch.link_id(link);
            sketch.model.network.links[link].lanes = wardrop_network::Lane::plain(lanes);
        }
        let graph = Graph::new(&sketch.model).unwrap();
        let lanes = |to| {
            let turn = graph.turn(sketch.link_id("w in"), Some(sketch.link_id(to))).unwrap();
            graph.turns[turn].from_lanes.iter().collect::<Vec<_>>()
        };
        assert_eq!(
            [lanes("n out"), lanes("e out"), lanes("s out")],
            [&[0, 1][..], &[0, 1, 2, 3], &[3]]
        );
    }
}

#[test]
fn a_driver_goes_round_a_queue_whose_light_is_red_for_longer() {
    let mut sketch = crossroads(NodeControl::Signal);
    let (left, through) = (("w in", "n out"), ("w in", "e out"));
    for link in ["w in", "e out"] {
        let link = sketch.link_id(link);
        sketch.model.network.links[link].lanes = wardrop_network::Lane::plain(2);
    }
    sketch.movement(left.0, left.1).from_lanes = LaneSet(0b01);
    sketch.movement(through.0, through.1).from_lanes = LaneSet(0b11);
    sketch.signal("x", 0.0, &[(100.0, 4.0, &[through]), (12.0, 4.0, &[left, through])]);
    sketch.trip(0.0, &[left.0, left.1]);
    for car in 1..=5 {
        sketch.trip(3.0 * f64::from(car), &[through.0, through.1]);
    }
    // By heads alone, the second would take the left lane and wait there for the arrow.
    assert!(load(&sketch).delays("e out").iter().all(|&delay| delay < 1.0));
}

#[test]
fn each_lane_obeys_its_own_light() {
    for is_actuated in [false, true] {
        let mut sketch = Sketch::default();
        sketch.link("in", "a", "x", 300.0).lanes(2);
        sketch.link("out", "x", "b", 300.0).lanes(2);
        sketch.movement("in", "out").from_lanes = LaneSet(0b01);
        sketch.signal("x", 0.0, &[(26.0, 4.0, &[("in", "out")]), (26.0, 4.0, &[])]);
        let network = &mut sketch.model.network;
        let right = Movement { from_lanes: LaneSet(0b10), ..network.movements[0].clone() };
        network.movements.push(right);
        let plan = &mut network.signals[0].plans[0];
        plan.phases[1].movements =
            vec![(wardrop_network::MovementId(1), plan.phases[0].movements[0].1)];
        if is_actuated {
            plan.cycle = None;
            for phase in &mut plan.phases {
                (phase.min_green, phase.max_green, phase.extension) = (10.0, Some(26.0), Some(3.0));
            }
        }
        sketch.demand("a", "b", 3_000.0, 0.0, HOUR);
        let traffic = load(&sketch);
        assert_close!(traffic.outflow("in", 600.0..HOUR), 2.0 * 26.0 / 60.0 * HOUR / HEADWAY, 40.0);
        if !is_actuated {
            let in_own_half = |it: &wardrop_kit::Passage| (it.exit % 60.0 / 30.0) as u8 == it.lane;
            assert!(traffic.passages("in").iter().all(in_own_half));
        }
    }
}

/// A road of random length, lanes and load, in one link or in `pieces` of random lengths. It ends
/// at a fork with a signal or without, and a share of its traffic is lorries.
fn road(key: Key, pieces: u64) -> Sketch {
    let draw = |what: &str| key.with_text(what).uniform();
    let (metres, lanes) =
        (300.0 + 5_000.0 * draw("length").powi(2), 2 + (2.0 * draw("lanes")) as usize);
    let speed = if draw("motorway") < 0.5 { 120.0 } else { 60.0 };
    let mut sketch = Sketch::default();
    sketch.model.settings.demand.headways = Headways::Exponential;
    let lorry = with_class(&mut sketch, "lorry");
    let class = &mut sketch.model.settings.classes[lorry];
    (class.length, class.reaction_time, class.max_speed) = (16.0, 2.2, Some(80.0));

    let mut cuts: Vec<f64> = (1..pieces)
        .map(|cut| metres * (cut as f64 + 0.8 * key.with(cut).uniform() - 0.4) / pieces as f64)
        .collect();
    cuts.push(metres);
    let (mut from, mut last, mut start) = ("a".to_string(), String::new(), 0.0);
    for (piece, end) in cuts.into_iter().enumerate() {
        last = format!("piece {piece}");
        sketch.link(&last, &from, &last, end - start).lanes(lanes).km_per_hour(speed);
        (from, start) = (last.clone(), end);
    }
    sketch.link("on", &from, "b", 500.0).lanes(lanes).km_per_hour(speed);
    let load = (0.2 + draw("load")) * 1_700.0 * lanes as f64;
    let leaving = if draw("fork") < 0.7 { 0.5 * draw("share") } else { 0.0 };
    let mut turns = vec![(&*last, "on")];
    if leaving > 0.0 {
        sketch.link("off", &from, "c", 500.0).km_per_hour(speed);
        sketch.movement(&last, "on").from_lanes =
            LaneSet::first(lanes - usize::from(draw("own lane") < 0.5));
        sketch.movement(&last, "off").from_lanes = LaneSet(1 << (lanes - 1));
        turns.push((&last, "off"));
    }
    let green = if draw("signal") < 0.3 { 0.5 } else { 1.0 };
    if green < 1.0 {
        sketch.signal(&from, 0.0, &[(40.0, 4.0, &turns), (32.0, 4.0, &[])]);
    }
    for (to, share) in [("b", 1.0 - leaving), ("c", leaving)].into_iter().filter(|it| it.1 > 0.0) {
        sketch.demand("a", to, 0.92 * green * share * load, 0.0, HOUR);
        sketch.demand("a", to, 0.08 * green * share * load, 0.0, HOUR).class = lorry;
    }
    sketch
}

#[test]
fn cutting_a_road_into_pieces_moves_no_class_by_two_percent() {
    for seed in 0..20 {
        let whole = load(&road(Key::new(seed), 1));
        // Where a queue builds up before the road, 1% of its capacity is worth 18 s a trip.
        let waits =
            whole.passages("piece 0").into_iter().map(|it| it.enter - whole.departure(it.vehicle));
        let is_overloaded = wardrop_kit::mean(waits) > 5.0;
        for pieces in [3, 14, 70] {
            let cut = load(&road(Key::new(seed), pieces));
            for class in 0..2 {
                let expected = whole.mean_time_of(class);
                let allowed = (0.02 * expected).max(if is_overloaded { 18.0 } else { 0.0 });
                let shift = cut.mean_time_of(class) - expected;
                assert!(
                    shift.abs() < allowed,
                    "seed {seed}, {pieces} pieces: {shift} of {expected} s"
                );
            }
        }
    }
}
