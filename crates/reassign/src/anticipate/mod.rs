//! The default rule: drivers choose one after another, each seeing what the moves before have
//! done to the queues, so that a thousand of them do not all jump to the same free road.

mod fit;
mod pace;
mod queues;
mod round;
mod servers;
mod setbacks;

use std::ops::Range;

use wardrop_network::keyed::Key;
use wardrop_network::{ClassCosts, ClassId, RouteFlows, Time, VehicleId, Vehicles};

use crate::{Evidence, Memory, Rule};
use pace::Pace;
use round::Round;
use servers::Servers;
use setbacks::Setbacks;

/// A round that moves fewer has come to rest.
const FEWEST_MOVES: u32 = 3;
/// At rest on more than this many times the target, stirring does more harm than good.
const NEAR: f64 = 1.4;

/// Those who leave within this time of each other look for better paths side by side.
const BATCH: Time = Time(15 * Time::TICKS_PER_SECOND);

#[derive(Default)]
pub struct Anticipate {
    /// What all iterations share.
    roads: Option<(Servers, Vec<ClassCosts>)>,
    head_start: Option<u32>,
    setbacks: Setbacks,
}

impl Rule for Anticipate {
    fn reassign(&mut self, evidence: Evidence<'_>, routes: &mut RouteFlows) {
        let Evidence { scenario, graph, vehicles, loading, best, gaps, iteration } = evidence;
        let (servers, class_costs) = self.roads.get_or_insert_with(|| {
            let classes = ClassId::all(scenario.settings.classes.len());
            let costs = classes.map(|class| ClassCosts::new(scenario, graph, class));
            (Servers::new(scenario, graph, &loading.turn_times), costs.collect())
        });
        let head_start = self.head_start.get_or_insert_with(|| Pace::head_start(gaps.vehicle));
        let pace = Pace { age: (*head_start + iteration) as f32 };
        let key = Key::new(scenario.settings.seed).with(iteration.into());
        let mut round = Round::new(evidence, servers, class_costs, key);
        let margin = |id: VehicleId| pace.margin(id.0 as f32 / vehicles.len() as f32);
        let share = self.setbacks.share_to_ask(gaps.vehicle_worst_interval);
        let is_asked = |id: VehicleId| {
            key.with(id.0.into()).uniform()
                < (share * pace.chance(&best.vehicles[id]).min(1.0)).into()
        };
        for drivers in batches(vehicles, 0..vehicles.len()) {
            round.ask(drivers, |id| is_asked(id).then(|| margin(id)), routes);
        }

        // At rest just short of the target, every later loading would be the same. So the margin
        // gives way in the worst interval, by just enough to move someone.
        let target = scenario.settings.assignment.target_gap;
        let worst = gaps.intervals.iter().max_by(|a, b| a.vehicle.total_cmp(&b.vehicle));
        let Some(worst) = worst.filter(|worst| (target..NEAR * target).contains(&worst.vehicle))
        else {
            return;
        };
        let [first, last] = [worst.interval, worst.interval + 1]
            .map(|at| vehicles.all.partition_point(|v| vehicles.intervals.of(v.departure) < at));
        for part in [0.8, 0.6, 0.4, 0.2, 0.0] {
            if round.moves >= FEWEST_MOVES {
                break;
            }
            for drivers in batches(vehicles, first..last) {
                round.ask(drivers, |id| Some(part * margin(id)), routes);
            }
        }
    }

    fn memory(&self) -> Memory {
        let Some(head_start) = self.head_start else { return Memory::default() };
        let mut memory = Memory { integers: vec![head_start], ..Memory::default() };
        self.setbacks.add_to(&mut memory);
        memory
    }

    fn recall(&mut self, memory: Memory) {
        self.head_start = memory.integers.first().copied();
        self.setbacks = Setbacks::recall(&memory);
    }
}

fn batches(vehicles: &Vehicles, mut rest: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        let drivers = &vehicles.all[rest.clone()];
        let until = drivers.first()?.departure + BATCH;
        let start = rest.start;
        rest.start += drivers.partition_point(|driver| driver.departure < until);
        Some(start..rest.start)
    })
}
