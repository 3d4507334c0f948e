//! A locked ring is found, moved on, counted and named, and is never called an equilibrium.

use wardrop_kit::{Folder, Traffic, assert_close};
use wardrop_network::Model;
use wardrop_network::sketch::Sketch;

const RING: [&str; 4] = ["north side", "east side", "south side", "west side"];

/// At each corner `vehicles` enter in 10 minutes, to leave three sides later. A full corner admits
/// as many newcomers as ring traffic, while only a third of that leaves: the ring fills and locks.
fn ring(vehicles: f64) -> Model {
    let mut sketch = Sketch::default();
    for (corner, side) in RING.into_iter().enumerate() {
        let [here, next] = [corner, (corner + 1) % 4].map(|corner| corner.to_string());
        let (entry, exit) = (format!("entry {corner}"), format!("exit {corner}"));
        sketch.link(side, &here, &next, 100.0);
        sketch.link(&entry, &entry, &here, 100.0);
        sketch.link(&exit, &here, &exit, 100.0);
        sketch.demand(&entry, &format!("exit {}", (corner + 3) % 4), vehicles, 0.0, 600.0);
    }
    sketch.model.settings.assignment.max_iterations = 3;
    sketch.model
}

#[test]
fn everyone_drives_out_of_a_locked_ring() {
    let traffic = Traffic::assign(ring(300.0));
    // No one is deleted or teleported: three of the four streams drive each side, at no more
    // than its speed.
    for side in RING {
        let passages = traffic.passages(side);
        assert_eq!(passages.len(), 900);
        assert!(passages.iter().all(|passage| passage.exit - passage.enter > 7.199));
    }
    let [gridlock] = &traffic.outcome.loading.gridlocks[..] else { panic!("one ring locks") };
    let links = &traffic.model.network.links;
    let mut named: Vec<&str> = gridlock.links.iter().map(|&link| links[link].id.as_str()).collect();
    let first = named.iter().position(|&side| side == RING[0]).unwrap();
    named.rotate_left(first);
    assert_eq!(named, RING);
}

#[test]
fn a_gap_of_zero_on_a_locked_ring_is_not_convergence() {
    // Each pair has one path, so the gap has nothing to find.
    let results = Folder::of(&ring(300.0)).run("");
    assert_close!(results.figure("gap.vehicle"), 0.0, 1e-6);
    assert_eq!(results.figure("demand.arrived"), 1_200.0);
    assert!(results.figure("interventions") > 0.0);
    assert_eq!((results.status, &results.summary["converged"]), (3, &false.into()));
    assert!(RING.iter().all(|side| results.messages.contains(side)), "{}", results.messages);
}

#[test]
fn a_busy_ring_that_keeps_moving_needs_no_intervention() {
    // At worst a corner serves its four streams one at a time, since a car that waits for a
    // newcomer holds up the one behind that would leave. 4 × 444 an hour are just under 1,796.
    let outcome = Traffic::assign(ring(74.0)).outcome;
    assert_eq!(outcome.last().interventions, 0);
    assert!(outcome.converged);
}

#[test]
fn a_long_wait_behind_a_closure_is_not_gridlock() {
    // Only one stream drives, so the queue that fills three sides never waits on itself.
    let mut model = ring(300.0);
    model.demand.cells.truncate(1);
    crate::corridor::close(&mut model, "south side", 0.0..7_200.0);
    let traffic = Traffic::assign(model);
    assert_eq!(traffic.outcome.last().interventions, 0);
    assert_eq!(traffic.exits("south side").count(0.0..7_200.0), 0);
}
