//! Plans for signal nodes that have none.

use wardrop::webster::plan_signals;
use wardrop_kit::{HOUR, assert_close};
use wardrop_network::sketch::Sketch;
use wardrop_network::{Lane, LaneSet, NodeControl, Plan, Protection};

use crate::street::*;

fn planned(sketch: &mut Sketch) -> Plan {
    assert_eq!(plan_signals(&mut sketch.model), Ok(1));
    assert_eq!(plan_signals(&mut sketch.model), Ok(0), "a plan stays");
    assert!(!wardrop_scenario::check::faults(&sketch.model).has_errors());
    sketch.model.network.signals[0].plans[0].clone()
}

#[test]
fn the_cycle_and_the_greens_are_websters() {
    let mut sketch = crossroads(NodeControl::Signal);
    for (from, to, hourly) in [("w", "e", 900.0), ("e", "w", 500.0), ("s", "n", 450.0)] {
        sketch.demand(from, to, hourly, 0.0, HOUR);
    }
    // The flow ratios are 0.5 and 0.25, and 8 s are lost: (1.5 × 8 + 5) / 0.25 = 68 s.
    let plan = planned(&mut sketch);
    assert_close!(plan.cycle.unwrap(), 68.0, 1.0);
    assert_close!(plan.phases[0].min_green, 40.0, 1.0);
    assert_close!(plan.phases[1].min_green, 20.0, 1.0);
    assert_close!(load(&sketch).outflow("w in", 600.0..HOUR), 900.0, 15.0);
}

#[test]
fn a_heavy_left_turn_is_protected() {
    for has_own_lane in [true, false] {
        let mut sketch = crossroads(NodeControl::Signal);
        for (from, to, hourly) in
            [("w", "n", 300.0), ("w", "e", 200.0), ("e", "w", 600.0), ("s", "n", 100.0)]
        {
            sketch.movement(&format!("{from} in"), &format!("{to} out"));
            sketch.demand(from, to, hourly, 0.0, HOUR);
        }
        if has_own_lane {
            let west = sketch.link_id("w in");
            sketch.model.network.links[west].lanes = Lane::plain(2);
            sketch.movement("w in", "n out").from_lanes = LaneSet(0b01);
            sketch.movement("w in", "e out").from_lanes = LaneSet(0b10);
        }
        let plan = planned(&mut sketch);
        let left = (sketch.movement_id("w in", "n out"), Protection::Protected);
        assert_eq!(plan.phases.len(), 3);
        assert!(plan.phases[0].movements.contains(&left));
        assert_eq!(plan.phases[0].movements.len(), if has_own_lane { 1 } else { 2 });
        assert!(load(&sketch).mean_delay("w in") < plan.cycle.unwrap() / 2.0);
    }
}
