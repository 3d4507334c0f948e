//! Small junctions to load, and what to ask of the result.

use std::ops::ControlFlow;

use wardrop::Assignment;
use wardrop_costs::Outcome;
use wardrop_network::settings::Headways;
use wardrop_network::sketch::Sketch;
use wardrop_network::{LinkId, Model, NodeControl, Time, Traversal, Turn, TurnId, VehicleId};

pub const HOUR: f64 = 3_600.0;
pub const SPEED: f64 = 50.0 / 3.6;
/// The default car at 50 km/h: T + L/V.
pub const HEADWAY: f64 = 1.5 + 7.0 / SPEED;
pub const ARM: f64 = 300.0;

#[track_caller]
pub fn assert_near(measured: f64, expected: f64, tolerance: f64) {
    assert!(
        (measured - expected).abs() <= tolerance,
        "{measured} is not within {tolerance} of {expected}"
    );
}

#[track_caller]
pub fn assert_within_a_tenth(measured: f64, expected: f64) {
    assert_near(measured, expected, 0.1 * expected);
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

pub struct Loaded {
    pub model: Model,
    pub outcome: Outcome,
}

/// One loading, on free-flow paths.
pub fn load(sketch: &Sketch) -> Loaded {
    assign(sketch, 1)
}

pub fn assign(sketch: &Sketch, iterations: u32) -> Loaded {
    let mut model = sketch.model.clone();
    model.settings.assignment.max_iterations = iterations;
    model.settings.assignment.initial_paths = Some(1);
    let outcome = Assignment::new(&model).unwrap().run(|_| ControlFlow::Continue(()));
    Loaded { model, outcome }
}

impl Loaded {
    /// Every crossing of a link, in order of departure.
    pub fn traversals(&self, link: &str) -> Vec<(VehicleId, Traversal)> {
        let Outcome { vehicles, loading, itineraries, graph, .. } = &self.outcome;
        let all = vehicles
            .ids()
            .flat_map(|id| loading.trajectories.of(id, itineraries).map(move |own| (id, own)));
        all.filter(|(_, own)| self.model.network.links[graph.turns[own.turn].from].id == link)
            .collect()
    }

    /// When vehicles left a link, in order of departure.
    pub fn exits(&self, link: &str) -> Vec<f64> {
        self.traversals(link).iter().map(|(_, own)| own.exit.unwrap().seconds()).collect()
    }

    /// Vehicles an hour that left a link between two times.
    pub fn outflow(&self, link: &str, from: f64, to: f64) -> f64 {
        let exits = self.traversals(link).into_iter().filter_map(|(_, own)| own.exit);
        exits.filter(|exit| (from..to).contains(&exit.seconds())).count() as f64 * HOUR
            / (to - from)
    }

    /// For each vehicle that used a link: its trip time beyond the free-flow time of its path.
    pub fn delays(&self, link: &str) -> Vec<f64> {
        let Outcome { vehicles, loading, itineraries, graph, .. } = &self.outcome;
        let delay = |&(id, _): &(VehicleId, Traversal)| {
            let free: f64 =
                itineraries.path_of(id).iter().map(|&turn| graph.turns[turn].free_time).sum();
            (loading.trajectories.arrival(id).unwrap() - vehicles.all[id].departure).seconds()
                - free
        };
        self.traversals(link).iter().map(delay).collect()
    }

    pub fn mean_delay(&self, link: &str) -> f64 {
        let delays = self.delays(link);
        assert!(!delays.is_empty(), "no one used {link}");
        delays.iter().sum::<f64>() / delays.len() as f64
    }

    /// What the turn times charge a turn beyond its free-flow time, on average between two times.
    pub fn priced_delay(&self, from: &str, to: &str, start: f64, end: f64) -> f64 {
        let Outcome { loading, graph, .. } = &self.outcome;
        let name = |link: LinkId| self.model.network.links[link].id.as_str();
        let is_own = |turn: &Turn| name(turn.from) == from && turn.to.map(name) == Some(to);
        let turn = TurnId::new(graph.turns.iter().position(is_own).unwrap());
        let bin = |time| loading.turn_times.bins.of(Time::from_seconds(time));
        let row: Vec<f32> =
            (bin(start)..bin(end)).map(|bin| loading.turn_times.row(turn).in_bin(bin)).collect();
        f64::from(row.iter().sum::<f32>()) / row.len() as f64 - graph.turns[turn].free_time
    }
}
