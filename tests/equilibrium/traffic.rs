//! Builds a small traffic problem, runs it, and answers questions about what happened.

use std::ops::{ControlFlow, Range};

use wardrop::Assignment;
use wardrop_costs::Outcome;
use wardrop_network::settings::Incident;
use wardrop_network::sketch::{NewLink, Sketch};
use wardrop_network::{Model, VehicleId};

macro_rules! assert_close {
    ($found:expr, $expected:expr, $tolerance:expr) => {{
        let (found, expected, tolerance) = ($found as f64, $expected as f64, $tolerance as f64);
        assert!(
            (found - expected).abs() <= tolerance,
            "{} is {found}, not {expected} ± {tolerance}",
            stringify!($found)
        );
    }};
}

pub const HOUR: f64 = 3_600.0;

/// Links end to end, named `"1"`, `"2"` and so on. Link `"1"` runs from node `"0"` to node `"1"`.
#[derive(Clone, Default)]
pub struct Corridor(pub Sketch);

impl Corridor {
    pub fn link(&mut self, length: f64) -> NewLink<'_> {
        let from = self.last();
        let id = (self.0.model.network.links.len() + 1).to_string();
        self.0.link(&id, &from, &id, length)
    }

    /// The name of the last link, and of the node at its end.
    pub fn last(&self) -> String {
        self.0.model.network.links.len().to_string()
    }

    /// Sends vehicles from end to end, evenly over so many seconds.
    pub fn send(mut self, vehicles: u32, seconds: f64) -> Traffic {
        self.0.demand("0", &self.last(), vehicles.into(), 0.0, seconds);
        Traffic::load(self.0.model)
    }
}

/// No one leaves the link during the period.
pub fn close(model: &mut Model, link: &str, period: Range<f64>) {
    let mut closure = Incident::on(link, period.start, period.end);
    closure.capacity_factor = Some(0.0);
    model.settings.incidents.push(closure);
}

pub struct Traffic {
    pub model: Model,
    pub outcome: Outcome,
}

/// One vehicle on one link.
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

    /// Iterates as the scenario's settings say.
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

    /// In order of departure.
    pub fn passages(&self, link: &str) -> Vec<Passage> {
        let Outcome { graph, vehicles, itineraries, loading, .. } = &self.outcome;
        let link = self.model.network.links.iter().position(|known| known.id == link).unwrap();
        let passages_of = |vehicle| {
            let steps = loading.trajectories.of(vehicle, itineraries);
            steps.filter(|step| graph.turns[step.turn].from.index() == link).map(move |step| {
                let exit = step.exit.expect("everyone arrives").seconds();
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

    /// The mean travel time of those who used a link and wished to leave in a period.
    pub fn mean_time_via(&self, link: &str, leaving: Range<f64>) -> f64 {
        let users = self.passages(link).into_iter().map(|passage| passage.vehicle);
        let users = users.filter(|&vehicle| leaving.contains(&self.departure(vehicle)));
        mean(users.map(|vehicle| self.travel_time(vehicle)))
    }
}

/// When vehicles passed a point, in order.
pub struct Moments(pub Vec<f64>);

impl Moments {
    fn new(times: impl Iterator<Item = f64>) -> Moments {
        let mut times: Vec<f64> = times.collect();
        times.sort_by(f64::total_cmp);
        Moments(times)
    }

    pub fn count(&self, period: Range<f64>) -> usize {
        self.0.iter().filter(|time| period.contains(time)).count()
    }

    pub fn per_hour(&self, period: Range<f64>) -> f64 {
        self.count(period.clone()) as f64 * HOUR / (period.end - period.start)
    }

    /// The longest period in which no one passed.
    pub fn longest_halt(&self) -> Range<f64> {
        let halts = self.0.windows(2).map(|pair| pair[0]..pair[1]);
        halts.max_by(|a, b| (a.end - a.start).total_cmp(&(b.end - b.start))).unwrap()
    }
}

/// Not a number if there are no values, which no assertion accepts.
pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) =
        values.into_iter().fold((0.0, 0.0), |(sum, n), value| (sum + value, n + 1.0));
    sum / count
}
