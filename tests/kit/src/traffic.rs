//! Runs a small traffic problem, and answers questions about what happened.

use std::ops::{ControlFlow, Range};

use wardrop::Assignment;
use wardrop_costs::Outcome;
use wardrop_network::settings::FlowModel;
use wardrop_network::sketch::Sketch;
use wardrop_network::{Model, VehicleId};

use crate::moments::{Moments, mean};

pub struct Traffic {
    pub model: Model,
    pub outcome: Outcome,
}

/// One vehicle on one link, in seconds.
#[derive(Clone, Copy, Debug)]
pub struct Passage {
    pub vehicle: VehicleId,
    pub enter: f64,
    pub exit: f64,
    pub lane: u8,
}

impl Traffic {
    /// One loading on the initial paths.
    pub fn load(mut model: Model) -> Traffic {
        model.settings.assignment.max_iterations = 1;
        Traffic::assign(model)
    }

    /// One loading by this flow model.
    pub fn load_by(sketch: &Sketch, flow_model: FlowModel) -> Traffic {
        let mut model = sketch.model.clone();
        model.settings.loading.model = flow_model;
        Traffic::load(model)
    }

    /// Iterates as the model's settings say.
    pub fn assign(model: Model) -> Traffic {
        let mut assignment = Assignment::new(&model).unwrap();
        assignment.keep_lanes();
        let outcome = assignment.run(|_| ControlFlow::Continue(()));
        Traffic { model, outcome }
    }

    pub fn departure(&self, vehicle: VehicleId) -> f64 {
        self.outcome.vehicles.all[vehicle].departure.seconds()
    }

    /// From the wished departure. Fails if the vehicle did not arrive.
    pub fn travel_time(&self, vehicle: VehicleId) -> f64 {
        let arrival = self.outcome.loading.trajectories.arrival(vehicle);
        arrival.expect("everyone arrives").seconds() - self.departure(vehicle)
    }

    /// In order of departure.
    pub fn travel_times(&self) -> Vec<f64> {
        self.outcome.vehicles.ids().map(|vehicle| self.travel_time(vehicle)).collect()
    }

    /// In order of departure. Fails if a vehicle did not leave the link.
    pub fn passages(&self, link: &str) -> Vec<Passage> {
        let passages = self.passages_so_far(link);
        assert!(passages.iter().all(|it| it.exit.is_finite()), "someone is still on {link}");
        passages
    }

    /// Whoever is still on the link at the end leaves at infinity.
    fn passages_so_far(&self, link: &str) -> Vec<Passage> {
        let Outcome { graph, vehicles, itineraries, loading, .. } = &self.outcome;
        let link = self.model.network.links.iter().position(|known| known.id == link).unwrap();
        let passages_of = |vehicle| {
            let steps = loading.trajectories.of(vehicle, itineraries);
            steps.filter(|step| graph.turns[step.turn].from.index() == link).map(move |step| {
                let exit = step.exit.map_or(f64::INFINITY, |exit| exit.seconds());
                Passage { vehicle, enter: step.enter.seconds(), exit, lane: step.lane }
            })
        };
        vehicles.ids().flat_map(passages_of).collect()
    }

    pub fn volume(&self, link: &str) -> usize {
        self.passages(link).len()
    }

    pub fn entries(&self, link: &str) -> Moments {
        Moments::new(self.passages(link).iter().map(|passage| passage.enter))
    }

    pub fn exits(&self, link: &str) -> Moments {
        Moments::new(self.passages(link).iter().map(|passage| passage.exit))
    }

    pub fn exits_by_departure(&self, link: &str) -> Vec<f64> {
        self.passages(link).iter().map(|passage| passage.exit).collect()
    }

    /// Vehicles an hour that leave a link in a period.
    pub fn outflow(&self, link: &str, period: Range<f64>) -> f64 {
        Moments::new(self.passages_so_far(link).iter().map(|it| it.exit)).per_hour(period)
    }

    /// The mean seconds on a link of those who enter it in a period.
    pub fn link_time(&self, link: &str, period: Range<f64>) -> f64 {
        let entering =
            self.passages_so_far(link).into_iter().filter(|it| period.contains(&it.enter));
        mean(entering.map(|it| it.exit - it.enter))
    }

    pub fn vehicles_on(&self, link: &str, time: f64) -> f64 {
        self.passages_so_far(link).iter().filter(|it| (it.enter..it.exit).contains(&time)).count()
            as f64
    }

    /// For a position in the settings' classes.
    pub fn mean_time_of(&self, class: u32) -> f64 {
        let vehicles = &self.outcome.vehicles;
        let own = vehicles.ids().filter(|&id| vehicles.all[id].class.0 == class);
        mean(own.map(|vehicle| self.travel_time(vehicle)))
    }

    /// The mean travel time of those who used a link and wished to leave in a period.
    pub fn mean_time_via(&self, link: &str, leaving: Range<f64>) -> f64 {
        let users = self.passages(link).into_iter().map(|passage| passage.vehicle);
        let users = users.filter(|&vehicle| leaving.contains(&self.departure(vehicle)));
        mean(users.map(|vehicle| self.travel_time(vehicle)))
    }
}
