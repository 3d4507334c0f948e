//! Traffic lights, fixed and actuated.

use wardrop_kit::{HOUR, assert_close};
use wardrop_network::sketch::Sketch;
use wardrop_network::{Lane, NodeControl, Phase, Plan, Protection, TurnControl};

use crate::street::*;

const WEST: (&str, &str) = ("w in", "e out");
const EAST: (&str, &str) = ("e in", "w out");
const SOUTH: (&str, &str) = ("s in", "n out");
const WEST_LEFT: (&str, &str) = ("w in", "n out");
const DRIVE: f64 = ARM / SPEED;

/// A cycle of 60 s. Each stage loses 2 s at its start and gains 2 s of its clearance, so the west
/// has effective green from 2 s to 32 s, and the south from 36 s to 58 s.
fn two_stages() -> Sketch {
    let mut sketch = crossroads(NodeControl::Signal);
    sketch.signal("x", 0.0, &[(30.0, 4.0, &[WEST, EAST]), (22.0, 4.0, &[SOUTH])]);
    sketch
}

fn plan(sketch: &mut Sketch) -> &mut Plan {
    &mut sketch.model.network.signals[0].plans[0]
}

/// When a vehicle alone, which reaches the stop line at `arrival`, crosses it.
fn crossing(sketch: &Sketch, turn: (&str, &str), arrival: f64) -> f64 {
    let mut sketch = sketch.clone();
    sketch.trip(arrival - DRIVE, &[turn.0, turn.1]);
    *load(&sketch).exits_by_departure(turn.0).last().unwrap()
}

#[test]
fn the_delay_is_websters() {
    let (cycle, green) = (60.0, 0.5f64);
    for saturation in [0.2, 0.4, 0.6, 0.7, 0.8, 0.85] {
        let flow = saturation * green / HEADWAY;
        let mut sketch = two_stages();
        random_flow(&mut sketch, "w", "e", flow * HOUR, 40.0);
        let uniform = cycle * (1.0 - green).powi(2) / (2.0 * (1.0 - green * saturation));
        let random = saturation.powi(2) / (2.0 * flow * (1.0 - saturation));
        let correction = 0.65 * (cycle / flow.powi(2)).cbrt() * saturation.powf(2.0 + 5.0 * green);
        assert_within_a_tenth(load(&sketch).mean_delay("w in"), uniform + random - correction);
    }
}

#[test]
fn lost_time_comes_off_the_capacity() {
    for lost in [0.0, 2.0, 5.0] {
        let mut sketch = two_stages();
        sketch.model.settings.junctions.start_up_lost_time = lost;
        sketch.demand("w", "e", 1_500.0, 0.0, HOUR);
        assert_close!(
            load(&sketch).outflow("w in", 600.0..HOUR),
            (32.0 - lost) / 60.0 * HOUR / HEADWAY,
            2.0,
        );
    }
}

/// Two junctions 30 s apart, with a cycle of 60 s.
fn corridor(second_offset: f64) -> Sketch {
    let mut sketch = Sketch::default();
    for (link, from, to) in [("1", "a", "x"), ("2", "x", "y"), ("3", "y", "b")] {
        sketch.link(link, from, to, 30.0 * SPEED);
    }
    sketch.signal("x", 0.0, &[(26.0, 4.0, &[("1", "2")]), (26.0, 4.0, &[])]);
    sketch.signal("y", second_offset, &[(26.0, 4.0, &[("2", "3")]), (26.0, 4.0, &[])]);
    sketch.demand("a", "b", 600.0, 0.0, HOUR);
    sketch
}

fn wait_at_the_second(sketch: &Sketch) -> f64 {
    let traffic = load(sketch);
    let on_link = traffic.exits_by_departure("2").into_iter().zip(traffic.exits_by_departure("1"));
    on_link.map(|(exit, entry)| exit - entry - 30.0).sum::<f64>() / 600.0
}

#[test]
fn a_green_wave_beats_the_opposite_offset() {
    assert_close!(wait_at_the_second(&corridor(30.0)), 0.0, 0.01);
    // The platoon meets the red whole, and waits nearly half a cycle.
    assert_close!(wait_at_the_second(&corridor(0.0)), 29.0, 2.0);
}

#[test]
fn one_controller_runs_two_nodes() {
    let mut sketch = corridor(0.0);
    let second = sketch.model.network.signals.pop().unwrap();
    plan(&mut sketch).phases[1].movements = second.plans[0].phases[0].movements.clone();
    assert_close!(wait_at_the_second(&sketch), 0.0, 0.01);
}

#[test]
fn plans_change_with_the_time_of_day() {
    let mut sketch = two_stages();
    let mut peak = Plan { period: Some((HOUR, 2.0 * HOUR)), ..plan(&mut sketch).clone() };
    (peak.phases[0].min_green, peak.phases[1].min_green) = (45.0, 7.0);
    sketch.model.network.signals[0].plans.push(peak);
    sketch.demand("w", "e", 5_000.0, 0.0, 600.0);
    let traffic = load(&sketch);
    for (hour, green) in [(0.0, 30.0), (1.0, 45.0), (2.0, 30.0)] {
        let flow = traffic.outflow("w in", hour * HOUR + 60.0..(hour + 1.0) * HOUR);
        assert_close!(flow, green / 60.0 * HOUR / HEADWAY, 2.0);
    }
}

#[test]
fn rings_run_side_by_side_between_barriers() {
    // Ring 1 has the west's left turn for 10 s and then the east; ring 2 has the west throughout.
    let mut sketch = crossroads(NodeControl::Signal);
    sketch.signal(
        "x",
        0.0,
        &[
            (10.0, 4.0, &[WEST_LEFT]),
            (16.0, 4.0, &[EAST]),
            (30.0, 4.0, &[WEST]),
            (22.0, 4.0, &[SOUTH]),
        ],
    );
    let own = plan(&mut sketch);
    (own.cycle, own.phases[2].ring, own.phases[3].barrier) = (Some(60.0), 2, 2);
    for (turn, green_starts) in [(WEST_LEFT, 2.0), (EAST, 16.0), (WEST, 2.0), (SOUTH, 36.0)] {
        assert_close!(crossing(&sketch, turn, 60.0), 60.0 + green_starts + HEADWAY / 2.0, 0.01);
    }
}

fn permitted_left(oncoming: f64, waiting_places: Option<u32>) -> f64 {
    let mut sketch = two_stages();
    let left = sketch.movement_id(WEST_LEFT.0, WEST_LEFT.1);
    plan(&mut sketch).phases[0].movements.push((left, Protection::Permitted));
    sketch.model.network.movements[left].waiting_places = waiting_places;
    random_flow(&mut sketch, "e", "w", oncoming, 4.0);
    sketch.demand("w", "n", 4_000.0, 0.0, 60.0);
    load(&sketch).outflow("w in", 600.0..4.0 * HOUR)
}

#[test]
fn a_permitted_left_turn_gets_the_gaps_after_the_oncoming_queue_and_two_a_cycle() {
    assert_close!(permitted_left(1_200.0, None), 2.0 * 60.0, 1.0);
    assert_close!(permitted_left(1_200.0, Some(3)), 3.0 * 60.0, 1.0);
    assert_close!(permitted_left(1_200.0, Some(0)), 60.0, 1.0);
    // The oncoming queue of a red of 30 s takes 30 y / (1 - y) to clear, as in the Highway
    // Capacity Manual.
    let ratio = 400.0 * HEADWAY / HOUR;
    let open_share = (30.0 - 30.0 * ratio / (1.0 - ratio)) / 60.0;
    let in_gaps = open_share * gap_capacity(400.0, 4.5, 2.5, HEADWAY);
    // Up to two more a cycle clear at the end of the green.
    assert_close!(permitted_left(400.0, None), in_gaps + 60.0, 60.0);
}

#[test]
fn a_turn_on_red_goes_in_the_gaps_of_the_green_road() {
    let right = ("s in", "e out");
    let mut sketch = crossroads(NodeControl::Signal);
    sketch.signal("x", 0.0, &[(30.0, 4.0, &[WEST]), (22.0, 4.0, &[right])]);
    assert_close!(crossing(&sketch, right, 70.0), 96.0 + HEADWAY / 2.0, 0.01);
    sketch.movement(right.0, right.1).control = Some(TurnControl::SignalWithTurnOnRed);
    assert_close!(crossing(&sketch, right, 70.0), 70.0, 0.01);
    sketch.trip(72.0 - DRIVE, &[WEST.0, WEST.1]);
    assert_close!(crossing(&sketch, right, 70.0), 72.0 + HEADWAY, 0.1);
}

/// Greens from 10 s to 40 s, with 3 s for each vehicle.
fn actuated() -> Sketch {
    let mut sketch = two_stages();
    let own = plan(&mut sketch);
    own.cycle = None;
    for phase in &mut own.phases {
        *phase =
            Phase { min_green: 10.0, max_green: Some(40.0), extension: Some(3.0), ..phase.clone() };
    }
    sketch
}

#[test]
fn an_actuated_green_rests_until_another_is_called() {
    let mut sketch = actuated();
    // The call ends the resting green at once: 4 s of clearance, and 2 s to start.
    sketch.trip(100.0 - DRIVE, &[WEST.0, WEST.1]);
    assert_close!(crossing(&sketch, WEST, 500.0), 500.0, 0.01);
    assert_close!(crossing(&sketch, SOUTH, 500.0), 506.0 + HEADWAY / 2.0, 0.01);
}

#[test]
fn an_actuated_green_lasts_its_minimum_then_while_vehicles_come_up_to_its_maximum() {
    // A queue from the west calls at 100 s, while the south rests, and has its green from 104 s.
    for (queue, green) in [(1, 10.0), (8, 2.0 + 7.5 * HEADWAY + 3.0), (40, 1.0 + 40.0)] {
        let mut sketch = actuated();
        sketch.trip(50.0 - DRIVE, &[SOUTH.0, SOUTH.1]);
        for _ in 0..queue {
            sketch.trip(100.0 - DRIVE, &[WEST.0, WEST.1]);
        }
        // The maximum counts from the call of the south, 1 s into the green.
        assert_close!(crossing(&sketch, SOUTH, 105.0), 104.0 + green + 6.0 + HEADWAY / 2.0, 0.01);
    }
}

#[test]
fn two_queues_share_an_actuated_signal_at_its_maximum_greens() {
    let mut sketch = actuated();
    sketch.demand("w", "e", 1_500.0, 0.0, HOUR);
    sketch.demand("s", "n", 1_500.0, 0.0, HOUR);
    assert_close!(load(&sketch).outflow("s in", 440.0..3_520.0), 40.0 / 88.0 * HOUR / HEADWAY, 5.0);
}

#[test]
fn a_coordinated_plan_keeps_its_cycle_and_gives_unused_green_to_its_first_phase() {
    let mut sketch = actuated();
    let own = plan(&mut sketch);
    (own.cycle, own.offset, own.phases[1].max_green) = (Some(60.0), 7.0, Some(22.0));
    own.phases[0].max_green = Some(30.0);
    // The west holds until 7 + 30 s of each cycle, whenever the south calls.
    for call in [610.0, 630.0] {
        assert_close!(crossing(&sketch, SOUTH, call), 637.0 + 6.0 + HEADWAY / 2.0, 0.01);
    }
    assert_close!(crossing(&sketch, WEST, 650.0), 650.0, 0.01);
}

#[test]
fn an_unused_approach_is_priced_at_the_mean_wait_for_green() {
    let mut sketch = two_stages();
    sketch.demand("w", "e", 100.0, 0.0, HOUR);
    assert_close!(
        load(&sketch).priced_delay("s in", "n out", 600.0, 3_000.0),
        38.0 * 38.0 / 120.0,
        0.1,
    );
}

#[test]
fn behind_a_queue_that_fills_its_green_a_driver_is_priced_the_next_one() {
    let mut sketch = two_stages();
    sketch.model.settings.loading.cost_bin = 10.0;
    for place in 0..11 {
        sketch.trip(577.0 + 2.0 * f64::from(place), &[SOUTH.0, SOUTH.1]);
    }
    let waited = crossing(&sketch, SOUTH, 605.0 + DRIVE) - (605.0 + DRIVE);
    assert!(waited > 60.0);
    assert_close!(load(&sketch).priced_delay(SOUTH.0, SOUTH.1, 600.0, 610.0), waited, HEADWAY);
}

#[test]
fn more_lanes_pass_more_in_a_green() {
    let mut sketch = two_stages();
    for link in ["w in", "e out"].map(|link| sketch.link_id(link)) {
        sketch.model.network.links[link].lanes = Lane::plain(3);
    }
    sketch.demand("w", "e", 4_000.0, 0.0, HOUR);
    assert_close!(load(&sketch).outflow("w in", 600.0..HOUR), 1.5 * HOUR / HEADWAY, 5.0);
}

#[test]
fn a_trip_that_ends_at_the_stop_line_does_not_delay_the_next_green() {
    let mut sketch = two_stages();
    sketch.trip(0.0, &[WEST.0, WEST.1]);
    sketch.trip(600.0, &[WEST.0]);
    assert_close!(crossing(&sketch, WEST, 640.0), 662.0 + HEADWAY / 2.0, 0.01);
}
