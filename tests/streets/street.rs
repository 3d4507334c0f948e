//! Small junctions to load, and their capacity in theory.

use wardrop_kit::{HOUR, Traffic, assert_close};
use wardrop_network::settings::{Class, Headways};
use wardrop_network::sketch::Sketch;
use wardrop_network::{ClassId, NodeControl};

pub const SPEED: f64 = 50.0 / 3.6;
/// The default car at 50 km/h: T + L/V.
pub const HEADWAY: f64 = 1.5 + 7.0 / SPEED;
pub const ARM: f64 = 300.0;

#[track_caller]
pub fn assert_within_a_tenth(measured: f64, expected: f64) {
    assert_close!(measured, expected, 0.1 * expected);
}

/// Four arms round the node `x`. The link `w in` leads to it from the node `w`, and `w out` back.
/// West to east is the major road.
pub fn crossroads(control: NodeControl) -> Sketch {
    let mut sketch = Sketch::default();
    sketch.place("x", 0.0, 0.0).control = control;
    for (arm, x, y) in [("w", -ARM, 0.0), ("s", 0.0, -ARM), ("e", ARM, 0.0), ("n", 0.0, ARM)] {
        sketch.place(arm, x, y).centroid = true;
        let class = if y == 0.0 { "primary" } else { "residential" };
        sketch.link(&format!("{arm} in"), arm, "x", ARM).0.facility_type = class.into();
        sketch.link(&format!("{arm} out"), "x", arm, ARM).0.facility_type = class.into();
    }
    sketch
}

/// Vehicles that arrive at random, for some hours.
pub fn random_flow(sketch: &mut Sketch, from: &str, to: &str, hourly: f64, hours: f64) {
    sketch.model.settings.demand.headways = Headways::Exponential;
    sketch.demand(from, to, hourly * hours, 0.0, hours * HOUR);
}

/// Vehicles an hour that gaps in a random stream let through (Harders, 1968), where that stream
/// keeps `least_headway` between its vehicles (Tanner, 1962).
pub fn gap_capacity(hourly: f64, critical_gap: f64, follow_up: f64, least_headway: f64) -> f64 {
    let flow = hourly / HOUR;
    let long_enough = (1.0 - flow * least_headway) * (-flow * (critical_gap - least_headway)).exp();
    hourly * long_enough / (1.0 - (-flow * follow_up).exp())
}

/// One loading, on free-flow paths.
pub fn load(sketch: &Sketch) -> Traffic {
    assign(sketch, 1)
}

pub fn assign(sketch: &Sketch, iterations: u32) -> Traffic {
    let mut model = sketch.model.clone();
    model.settings.assignment.max_iterations = iterations;
    model.settings.assignment.initial_paths = Some(1);
    Traffic::assign(model)
}

pub fn with_class(sketch: &mut Sketch, name: &str) -> ClassId {
    let classes = &mut sketch.model.settings.classes;
    classes.push_mut(Class::named(name)).uses = vec![name.into()];
    ClassId::new(classes.len() - 1)
}
