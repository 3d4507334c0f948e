//! Changes of lane that a turn demands.

use wardrop_kit::{HOUR, Traffic, assert_close};
use wardrop_network::LaneSet;
use wardrop_network::sketch::Sketch;

use crate::street::*;

/// A road of so many `lanes` and a ramp run side by side for some `metres`, and then part. The
/// share `weaving` of the traffic crosses over, half of it each way.
fn weave(lanes: usize, metres: f64, km_per_hour: f64, weaving: f64, hourly: f64) -> Sketch {
    let mut sketch = Sketch::default();
    for (link, from, to, lanes) in [
        ("main in", "a", "x", lanes),
        ("ramp in", "b", "x", 1),
        ("main out", "y", "c", lanes),
        ("ramp out", "y", "d", 1),
    ] {
        sketch.link(link, from, to, 800.0).lanes(lanes).km_per_hour(km_per_hour);
    }
    sketch.link("weave", "x", "y", metres).lanes(lanes + 1).km_per_hour(km_per_hour);
    let (main, ramp) = (LaneSet::first(lanes), LaneSet(1 << lanes));
    sketch.movement("main in", "weave").to_lanes = main;
    sketch.movement("ramp in", "weave").to_lanes = ramp;
    sketch.movement("weave", "main out").from_lanes = main;
    sketch.movement("weave", "ramp out").from_lanes = ramp;
    let staying_on_ramp = if lanes == 1 { (1.0 - weaving) / 2.0 } else { 0.0 };
    for (from, to, share) in [
        ("a", "d", weaving / 2.0),
        ("b", "c", weaving / 2.0),
        ("a", "c", 1.0 - weaving - staying_on_ramp),
        ("b", "d", staying_on_ramp),
    ] {
        sketch.demand(from, to, share * hourly, 0.0, HOUR);
    }
    sketch
}

/// The most vehicles an hour of this mix that get through with under a minute's delay.
fn capacity(sketch: impl Fn(f64) -> Sketch) -> f64 {
    let copes = |traffic: Traffic| traffic.delays("weave").iter().all(|&delay| delay < 60.0);
    let (mut passes, mut fails) = (0.0, 12_000.0);
    for _ in 0..8 {
        let hourly = (passes + fails) / 2.0;
        *(if copes(load(&sketch(hourly))) { &mut passes } else { &mut fails }) = hourly;
    }
    passes
}

#[test]
fn a_weaving_section_has_the_capacity_that_the_highway_capacity_manual_gives_it() {
    // Equations 13-5 to 13-7 of the sixth edition, for two weaving lanes. Its lanes take 2,350
    // cars an hour at 105 km/h, and ours what their headway gives.
    let scale = HOUR / (1.5 + 7.0 / (105.0 / 3.6)) / 2_350.0;
    for (lanes, metres, weaving) in [
        (1, 150.0, 1.0),
        (2, 150.0, 0.2),
        (2, 300.0, 0.4),
        (2, 600.0, 0.3),
        (3, 300.0, 0.1),
        (3, 450.0, 0.3),
        (3, 750.0, 0.2),
    ] {
        let a_lane =
            2_350.0 - 438.2 * (1.0f64 + weaving).powf(1.6) + 0.0765 * metres / 0.3048 + 239.6;
        let expected = scale * (a_lane * (lanes + 1) as f64).min(2_400.0 / weaving);
        // The ramp's own lane carries only those who weave.
        let expected = expected.min(scale * 2_350.0 * lanes as f64 / (1.0 - weaving / 2.0));
        let measured = capacity(|hourly| weave(lanes, metres, 105.0, weaving, hourly));
        assert_close!(measured, expected, 0.15 * expected);
    }
}

#[test]
fn swapping_lanes_jams_a_short_link_that_the_same_flow_crosses_freely_without() {
    let mean_delay =
        |weaving| wardrop_kit::mean(load(&weave(1, 100.0, 50.0, weaving, 3_500.0)).delays("weave"));
    assert!(mean_delay(0.0) < 1.0);
    // Each car takes up both lanes, so half get through in the hour, and the last waits an hour.
    assert_close!(mean_delay(1.0), HOUR / 2.0, 0.15 * HOUR / 2.0);
}

#[test]
fn a_change_into_an_empty_lane_costs_no_capacity() {
    let mut sketch = weave(1, 300.0, 50.0, 1.0, 0.0);
    sketch.demand("a", "d", 2_500.0, 0.0, HOUR);
    assert_close!(load(&sketch).outflow("weave", 600.0..HOUR), HOUR / HEADWAY, 5.0);
}

#[test]
fn a_lane_drop_passes_what_the_lanes_that_go_on_can_take() {
    for (from_lanes, to_lanes) in [(0, 0), (0b011, 0b11)] {
        let mut sketch = Sketch::default();
        sketch.link("wide", "a", "b", 1_500.0).lanes(3);
        sketch.link("narrow", "b", "c", 500.0).lanes(2);
        let drop = sketch.movement("wide", "narrow");
        (drop.from_lanes, drop.to_lanes) = (LaneSet(from_lanes), LaneSet(to_lanes));
        sketch.demand("a", "c", 5_000.0, 0.0, HOUR);
        assert_close!(load(&sketch).outflow("narrow", 600.0..HOUR), 2.0 * HOUR / HEADWAY, 5.0);
    }
}
