//! Roundabouts, whose short links jam other mesoscopic models.

use std::f64::consts::TAU;

use wardrop_kit::{HOUR, assert_close};
use wardrop_network::NodeControl;
use wardrop_network::sketch::Sketch;

use crate::street::*;

const RING_SPEED: f64 = 30.0;

/// Eight links in a ring. Arm `k` leaves at the node `2k` and enters at the next.
fn roundabout(link_length: f64, control: NodeControl) -> Sketch {
    let mut sketch = Sketch::default();
    let place = |sketch: &mut Sketch, name: &str, radius: f64, eighths: f64| {
        let (north, east) = (eighths * TAU / 8.0).sin_cos();
        sketch.place(name, radius * east, radius * north);
    };
    for step in 0..8 {
        let (node, next) = (step.to_string(), ((step + 1) % 8).to_string());
        place(&mut sketch, &node, 8.0 * link_length / TAU, f64::from(step));
        sketch.node(&node).control = control;
        sketch.link(&format!("ring {step}"), &node, &next, link_length).km_per_hour(RING_SPEED);
    }
    for (step, arm) in [0, 2, 4, 6].into_iter().zip(["a", "b", "c", "d"]) {
        place(&mut sketch, arm, ARM, f64::from(step) + 0.5);
        sketch.node(arm).centroid = true;
        sketch.link(&format!("{arm} out"), &step.to_string(), arm, ARM);
        sketch.link(&format!("{arm} in"), arm, &(step + 1).to_string(), ARM);
    }
    sketch
}

fn with_all_pairs(mut sketch: Sketch, hourly_an_arm: f64) -> Sketch {
    let arms = ["a", "b", "c", "d"];
    for (from, to) in
        arms.iter().flat_map(|from| arms.map(|to| (*from, to))).filter(|(a, b)| a != b)
    {
        random_flow(&mut sketch, from, to, hourly_an_arm / 3.0, 2.0);
    }
    sketch
}

#[test]
fn an_entry_has_the_capacity_of_the_gaps_in_the_ring() {
    // A plain yield sign is enough: the ring is known by its shape.
    for control in [NodeControl::Roundabout, NodeControl::Yield] {
        for circulating in [200.0, 600.0, 1_000.0] {
            let mut sketch = roundabout(8.0, control);
            random_flow(&mut sketch, "a", "c", circulating, 6.0);
            sketch.demand("b", "d", 6.0 * 1_400.0, 0.0, 60.0);
            let capacity = load(&sketch).outflow("b in", 60.0..6.0 * HOUR);
            // Those who entered at `a` are a follow-up time apart.
            assert_within_a_tenth(capacity, gap_capacity(circulating, 4.1, 2.6, 2.6));
        }
    }
}

#[test]
fn an_overloaded_ring_of_8_m_links_neither_locks_nor_loses_capacity() {
    let capacity = |link_length: f64| {
        let traffic =
            load(&with_all_pairs(roundabout(link_length, NodeControl::Roundabout), 1_200.0));
        assert_eq!(
            (traffic.outcome.last().interventions, traffic.outcome.last().unfinished),
            (0, 0)
        );
        ["a in", "b in", "c in", "d in"].map(|entry| traffic.outflow(entry, 600.0..2.0 * HOUR))
    };
    // With even turning, each entry meets as much as it lets in. The Highway Capacity Manual's
    // 1,380 exp(-0.00102 q) equals q at 686 an hour.
    let (small, large) = (capacity(8.0), capacity(80.0));
    small.into_iter().for_each(|entry| assert_within_a_tenth(entry, 686.0));
    assert!(small.iter().sum::<f64>() > 0.97 * large.iter().sum::<f64>(), "{small:?} {large:?}");
}

#[test]
fn a_slow_exit_does_not_lock_the_ring() {
    let mut sketch = with_all_pairs(roundabout(8.0, NodeControl::Roundabout), 700.0);
    let exit = sketch.link_id("c out");
    sketch.model.network.links[exit].capacity = Some(400.0);
    let traffic = load(&sketch);
    assert_eq!((traffic.outcome.last().interventions, traffic.outcome.last().unfinished), (0, 0));
    assert!(traffic.outflow("c out", 600.0..2.0 * HOUR) > 330.0);
}

#[test]
fn at_a_roundabout_of_one_node_those_from_the_left_go_first() {
    let mut sketch = crossroads(NodeControl::Roundabout);
    sketch.trip(0.0, &["s in", "n out"]);
    sketch.trip(0.0, &["e in", "w out"]);
    let traffic = load(&sketch);
    assert_close!(traffic.mean_delay("s in"), 0.0, 0.01);
    assert_close!(traffic.mean_delay("e in"), HEADWAY, 0.1);
}
