//! One loading of a sketched scenario, and what can be read off it.

// Each test program uses a part of this.
#![allow(dead_code)]

use std::ops::{ControlFlow, Range};

use wardrop::Assignment;
use wardrop_costs::Outcome;
use wardrop_network::settings::FlowModel;
use wardrop_network::sketch::Sketch;
use wardrop_network::{Model, VehicleId};

pub struct Loaded {
    pub model: Model,
    pub outcome: Outcome,
}

/// One vehicle on one link, in seconds.
#[derive(Clone, Copy, Debug)]
pub struct Crossing {
    pub vehicle: VehicleId,
    pub enter: f64,
    pub exit: f64,
}

pub fn load(sketch: &Sketch, flow_model: FlowModel) -> Loaded {
    let mut model = sketch.model.clone();
    model.settings.loading.model = flow_model;
    model.settings.assignment.max_iterations = 1;
    let outcome = Assignment::new(&model).unwrap().run(|_| ControlFlow::Continue(()));
    Loaded { model, outcome }
}

impl Loaded {
    /// In order of departure, and from it.
    pub fn trip_times(&self) -> Vec<f64> {
        let Outcome { vehicles, loading, .. } = &self.outcome;
        let arrival = |id| loading.trajectories.arrival(id).expect("everyone arrives");
        vehicles.ids().map(|id| (arrival(id) - vehicles.all[id].departure).seconds()).collect()
    }

    /// In order of exit.
    pub fn crossings(&self, link: &str) -> Vec<Crossing> {
        let Outcome { vehicles, loading, itineraries, graph, .. } = &self.outcome;
        let mut crossings = Vec::new();
        for vehicle in vehicles.ids() {
            for traversal in loading.trajectories.of(vehicle, itineraries) {
                if self.model.network.links[graph.turns[traversal.turn].from].id == link {
                    let exit = traversal.exit.map_or(f64::INFINITY, |exit| exit.seconds());
                    crossings.push(Crossing { vehicle, enter: traversal.enter.seconds(), exit });
                }
            }
        }
        crossings.sort_by(|a, b| a.exit.total_cmp(&b.exit));
        crossings
    }

    /// Vehicles an hour that leave a link in a period.
    pub fn outflow(&self, link: &str, period: Range<f64>) -> f64 {
        let leaving = self.crossings(link).iter().filter(|it| period.contains(&it.exit)).count();
        leaving as f64 * 3_600.0 / (period.end - period.start)
    }

    /// The mean seconds on a link of those who enter it in a period.
    pub fn link_time(&self, link: &str, period: Range<f64>) -> f64 {
        let entering = self.crossings(link).into_iter().filter(|it| period.contains(&it.enter));
        mean(entering.map(|it| it.exit - it.enter))
    }

    pub fn vehicles_on(&self, link: &str, time: f64) -> f64 {
        self.crossings(link).iter().filter(|it| (it.enter..it.exit).contains(&time)).count() as f64
    }
}

pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let values = Vec::from_iter(values);
    values.iter().sum::<f64>() / values.len() as f64
}

#[track_caller]
pub fn assert_near(case: impl std::fmt::Debug, value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{case:?}: {value} is not {expected}");
}
