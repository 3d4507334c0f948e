//! Roads that are alike get alike shares, and not in bunches.

use wardrop_kit::{HOUR, Traffic};
use wardrop_network::Model;
use wardrop_network::sketch::Sketch;

/// Each is 3 km long, and ends in a neck that passes 900 an hour.
fn twins(count: usize, trips: f64, seconds: f64) -> Model {
    let mut sketch = Sketch::default();
    for twin in 0..count {
        let neck = format!("neck {twin}");
        sketch.link(&format!("road {twin}"), "home", &neck, 3_000.0).lanes(2);
        sketch.link(&neck, &neck, "work", 200.0).capacity(900.0);
    }
    sketch.demand("home", "work", trips, 0.0, seconds);
    sketch.model
}

#[test]
fn drivers_who_leave_together_share_eight_twins_evenly() {
    let traffic = Traffic::assign(twins(8, 96.0, 1.0));
    assert!(traffic.outcome.converged);
    let volumes: Vec<usize> = (0..8).map(|twin| traffic.volume(&format!("road {twin}"))).collect();
    assert_eq!(volumes, [12; 8]);
}

#[test]
fn the_first_paths_are_dealt_evenly_in_time() {
    // A driver leaves every 3 s. Dealt in turn, a neck gets one every 6 s and needs 4 s for each, so
    // no queue forms and no one has cause to move.
    let traffic = Traffic::assign(twins(2, 1_200.0, HOUR));
    assert!(traffic.outcome.iterations.iter().all(|iteration| iteration.moved == 0));
    let entries = traffic.entries("road 0");
    for minute in 0..60 {
        let count = entries.count(60.0 * f64::from(minute)..60.0 * f64::from(minute + 1));
        assert!((9..=11).contains(&count), "{count} in minute {minute}");
    }
}
