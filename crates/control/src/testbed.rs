//! Runs plans on the stochastic cell model, with everyone on the route that they take without one.

use std::ops::{ControlFlow, Range};

use rayon::prelude::*;
use wardrop::Assignment;
use wardrop_costs::Outcome;
use wardrop_flow_models::Replications;
use wardrop_network::conditions::RoadConditions;
use wardrop_network::{LinkId, Model, ModelError, Time, Trajectories, VehicleId, loading_end};

use crate::devices::Devices;
use crate::plan::Plan;

/// What one vehicle too many on a ramp costs a candidate, in seconds: more than it could save.
const QUEUE_PENALTY: f64 = 36_000.0;
const PICKING_REPLICATIONS: u32 = 8;
/// The search moves vehicles in packets, so large that a loading has about this many links to
/// cross, but no larger than the most.
const SEARCH_CROSSINGS: u64 = 35_000;
const MAX_PACKET_SIZE: u64 = 5;

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// The candidates within a search.
    Compare,
    Pick,
    Judge,
}

pub struct Testbed<'a> {
    pub model: &'a Model,
    pub devices: &'a Devices,
    pub cells: Replications<'a>,
    in_packets: Replications<'a>,
    /// One for each meter.
    pub ramps: Vec<Ramp>,
    pub base: &'a Outcome,
}

pub struct Ramp {
    /// Those who use it, each with the mark of their leaving it.
    users: Vec<(VehicleId, usize)>,
    /// When they would leave it on empty roads, in order.
    pub due: Vec<Time>,
    /// The setting, or the longest queue without control if that is longer.
    pub max_queue: f64,
}

/// One replication of one plan.
pub struct Trial {
    /// Vehicle-seconds from the wished departures, so with every queue.
    pub total_time: f64,
    /// The longest queue of each ramp.
    pub queues: Vec<f64>,
    pub unfinished: usize,
}

pub fn equilibrium(model: &Model) -> Result<Outcome, ModelError> {
    Ok(Assignment::new(model)?.run(|_| ControlFlow::Continue(())))
}

impl Ramp {
    fn new(link: LinkId, base: &Outcome) -> Ramp {
        let (mut users, mut due) = (Vec::new(), Vec::new());
        for (id, vehicle) in base.vehicles.ids().zip(&base.vehicles.all) {
            let mut time = vehicle.departure;
            for (mark, &turn) in (1..).zip(base.itineraries.path_of(id)) {
                time += Time::from_seconds(base.graph.turns[turn].free_time);
                if base.graph.turns[turn].from == link {
                    users.push((id, mark));
                    due.push(time);
                }
            }
        }
        due.sort_unstable();
        Ramp { users, due, max_queue: f64::INFINITY }
    }

    /// In order.
    pub fn exits(&self, trajectories: &Trajectories) -> Vec<Time> {
        let exits = self.users.iter().map(|&(id, mark)| trajectories.marks_of(id)[mark]);
        let mut exits = Vec::from_iter(exits);
        exits.sort_unstable();
        exits
    }

    /// Those who could have left by `time` and have not: on the ramp, or waiting for it.
    pub fn queue(&self, exits: &[Time], time: Time) -> f64 {
        let by = |times: &[Time]| times.partition_point(|&other| other <= time);
        by(&self.due).saturating_sub(by(exits)) as f64
    }
}

impl<'a> Testbed<'a> {
    pub fn new(model: &'a Model, base: &'a Outcome, devices: &'a Devices) -> Self {
        let size = base.loading.trajectories.traversals().div_ceil(SEARCH_CROSSINGS);
        let [cells, in_packets] = [1, size.min(MAX_PACKET_SIZE) as u32].map(|size| {
            Replications::new(model, &base.graph, &base.vehicles, &base.itineraries, size)
        });
        let ramps = devices.meters.iter().map(|&link| Ramp::new(link, base)).collect();
        let mut testbed = Testbed { model, devices, cells, in_packets, ramps, base };
        let uncontrolled = testbed.run(&Plan::default(), Purpose::Pick);
        for (at, ramp) in testbed.ramps.iter_mut().enumerate() {
            let queues = uncontrolled.iter().map(|trial| trial.queues[at]);
            ramp.max_queue = queues.fold(model.settings.control.max_queue, f64::max);
        }
        testbed
    }

    pub fn replications(&self, purpose: Purpose) -> Range<u32> {
        let control = &self.model.settings.control;
        let (set, count) = match purpose {
            Purpose::Judge => (0, control.trials),
            Purpose::Pick => (1, PICKING_REPLICATIONS),
            Purpose::Compare => (2, control.replications),
        };
        set << 16..(set << 16) + count
    }

    pub fn conditions(&self, plan: &Plan) -> RoadConditions {
        let mut settings = self.model.settings.clone();
        plan.add_to(&mut settings);
        RoadConditions::new(&settings, &self.model.network, &self.base.graph)
            .expect("a plan names only the scenario's roads")
    }

    pub fn run(&self, plan: &Plan, purpose: Purpose) -> Vec<Trial> {
        let conditions = self.conditions(plan);
        self.replications(purpose)
            .into_par_iter()
            .map(|it| self.trial(&conditions, purpose, it))
            .collect()
    }

    pub fn trial(&self, conditions: &RoadConditions, purpose: Purpose, replication: u32) -> Trial {
        let cells = if purpose == Purpose::Compare { &self.in_packets } else { &self.cells };
        let trajectories = cells.load(conditions, replication);
        let longest = |ramp: &Ramp| {
            let exits = ramp.exits(&trajectories);
            ramp.due.iter().map(|&time| ramp.queue(&exits, time)).fold(0.0, f64::max)
        };
        Trial {
            total_time: total_time(self.model, self.base, &trajectories),
            queues: self.ramps.iter().map(longest).collect(),
            unfinished: unfinished(self.base, &trajectories),
        }
    }

    /// What the search minimises.
    pub fn cost(&self, trial: &Trial) -> f64 {
        let excess =
            trial.queues.iter().zip(&self.ramps).map(|(queue, ramp)| queue - ramp.max_queue);
        trial.total_time + QUEUE_PENALTY * excess.map(|excess| excess.max(0.0)).sum::<f64>()
    }

    pub fn mean_cost(&self, plan: &Plan, purpose: Purpose) -> f64 {
        let trials = self.run(plan, purpose);
        trials.iter().map(|trial| self.cost(trial)).sum::<f64>() / trials.len() as f64
    }
}

/// Of the vehicles that pass at these times, within a period in seconds.
pub fn hourly_rate(passings: &[Time], period: Range<f64>) -> f64 {
    let passed = passings.iter().filter(|time| period.contains(&time.seconds()));
    passed.count() as f64 * 3_600.0 / (period.end - period.start)
}

pub fn unfinished(outcome: &Outcome, trajectories: &Trajectories) -> usize {
    outcome.vehicles.ids().filter(|&id| trajectories.arrival(id).is_none()).count()
}

/// A trip that does not end counts until the loading does.
pub fn total_time(model: &Model, outcome: &Outcome, trajectories: &Trajectories) -> f64 {
    let (vehicles, end) = (&outcome.vehicles, loading_end(model, &outcome.vehicles));
    let spent = |id| trajectories.arrival(id).unwrap_or(end) - vehicles.all[id].departure;
    vehicles.ids().map(|id| spent(id).seconds()).sum()
}
