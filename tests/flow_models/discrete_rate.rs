//! Savrasovs's junctions. Cycles are 60 s, with 30 s of green and 1,800 an hour in each lane.

use wardrop_kit::{Traffic, assert_close};
use wardrop_network::settings::{FlowModel, Passing};
use wardrop_network::sketch::Sketch;
use wardrop_network::{ExtraValue, LaneSet, Protection};

/// From the west, straight on or left to the north, against traffic from the east.
fn junction(green: f64, lanes: usize) -> Sketch {
    let mut sketch = Sketch::default();
    for (node, x, y) in [("x", 0.0, 0.0), ("w", -1.0, 0.0), ("e", 1.0, 0.0), ("n", 0.0, 1.0)] {
        sketch.place(node, 1_000.0 * x, 1_000.0 * y);
    }
    for (id, from, to) in [("west", "w", "x"), ("east", "e", "x")] {
        sketch.link(id, from, to, 1_000.0).lanes(lanes).capacity(1_800.0);
    }
    for (id, to) in [("to-east", "e"), ("to-west", "w"), ("to-north", "n")] {
        sketch.link(id, "x", to, 100.0).lanes(2).capacity(1_800.0);
    }
    let turns = [("west", "to-east"), ("east", "to-west"), ("west", "to-north")];
    sketch.signal("x", 0.0, &[(green, 3.0, &turns), (54.0 - green, 3.0, &[])]);
    sketch
}

fn per_cycle(sketch: &Sketch, link: &str) -> f64 {
    Traffic::load_by(sketch, FlowModel::DiscreteRate).outflow(link, 600.0..3_000.0) / 60.0
}

#[test]
fn an_even_flow_has_websters_uniform_delay_and_its_grade() {
    // C (1 - g/C)^2 / (2 (1 - q/s)) = 60 × 0.25 / (2 × 0.61) = 12.3 s at 700 an hour.
    let mut sketch = junction(30.0, 1);
    sketch.demand("w", "e", 700.0, 0.0, 3_600.0);
    let traffic = Traffic::load_by(&sketch, FlowModel::DiscreteRate);
    assert_close!(traffic.link_time("west", 0.0..3_600.0) - 72.0, 12.3, 0.5, "delay");
    let [node, volume, _, grade] = &traffic.outcome.loading.tables[0].rows[0][..] else { panic!() };
    let text = |text: &str| ExtraValue::Text(text.into());
    assert_eq!([node, volume, grade], [&text("x"), &ExtraValue::Number(700.0), &text("B")]);
}

#[test]
fn a_green_passes_its_saturation_flow_whichever_turns_share_the_lane() {
    for (green, left) in [(30.0, 0.0), (13.0, 0.0), (30.0, 500.0)] {
        let mut sketch = junction(green, 1);
        sketch.demand("w", "e", 1_000.0, 0.0, 3_600.0);
        sketch.demand("w", "n", left, 0.0, 3_600.0);
        assert_close!(per_cycle(&sketch, "west"), green / 2.0, 0.1, (green, left));
    }
}

#[test]
fn the_cubic_sets_what_a_green_passes_and_is_never_negative() {
    // -1.1479 + 0.794 × 10 - 0.01113 × 100 + 0.00026 × 1,000 = 5.94, and at 1 s it is below 0.
    for (green, expected) in [(10.0, 5.94), (1.0, 0.0)] {
        let mut sketch = junction(green, 1);
        sketch.model.settings.flow_model.passing = Passing::Cubic;
        sketch.model.settings.loading.max_overrun = 0.0;
        sketch.demand("w", "e", 1_000.0, 0.0, 3_600.0);
        assert_close!(per_cycle(&sketch, "west"), expected, 0.05, green);
    }
}

#[test]
fn a_left_turn_gets_the_green_that_the_opposing_flow_leaves_and_the_amber() {
    // Equation 14: each opposing vehicle takes 2 s of the 30, and two more turn in the amber.
    for (opposing, expected) in [(0.0, 17.0), (360.0, 11.0), (1_000.0, 2.0)] {
        let mut sketch = junction(30.0, 1);
        sketch.model.network.signals[0].plans[0].phases[0].movements[2].1 = Protection::Permitted;
        sketch.demand("e", "w", opposing, 0.0, 3_600.0);
        sketch.demand("w", "n", 1_200.0, 0.0, 3_600.0);
        assert_close!(per_cycle(&sketch, "west"), expected, 0.6, opposing);
    }
}

#[test]
fn a_queue_of_left_turners_leaves_the_straight_channel_alone() {
    let mut sketch = junction(30.0, 2);
    sketch.movement("west", "to-north").from_lanes = LaneSet(1);
    sketch.movement("west", "to-east").from_lanes = LaneSet(2);
    sketch.model.network.signals[0].plans[0].phases[0].movements[2].1 = Protection::Permitted;
    sketch.demand("e", "w", 2_000.0, 0.0, 1_800.0);
    sketch.demand("w", "n", 150.0, 0.0, 1_800.0);
    sketch.demand("w", "e", 300.0, 0.0, 1_800.0);
    let traffic = Traffic::load_by(&sketch, FlowModel::DiscreteRate);
    assert_close!(traffic.outflow("to-north", 600.0..1_800.0), 120.0, 6.0, "left");
    assert_close!(traffic.outflow("to-east", 600.0..1_800.0), 600.0, 6.0, "straight");
}
