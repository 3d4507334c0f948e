//! The default rule: drivers choose one after another, each seeing what the moves before have
//! done to the queues, so that a thousand of them do not all jump to the same free road.
//! Where the model allows, they choose during the next loading, as they are about to leave.

mod fit;
mod news;
mod outlook;
mod pace;
mod queues;
mod round;
mod servers;
mod setbacks;

use std::ops::Range;

use wardrop_network::keyed::Key;
use wardrop_network::{ClassCosts, ClassId, Guide, RouteFlows, Step, Time, VehicleId, Vehicles};

use crate::{Evidence, Memory, Rule};
use outlook::Outlook;
use pace::{Pace, Terms};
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
    at_rest: bool,
    is_damped: bool,
    setbacks: Setbacks,
}

impl Anticipate {
    fn begin<'a>(&'a mut self, evidence: Evidence<'a>) -> Box<Guide<'a>> {
        let Evidence { scenario, graph, vehicles, loading, best, gaps, iteration } = evidence;
        let (servers, class_costs) = self.roads.get_or_insert_with(|| {
            let classes = ClassId::all(scenario.settings.classes.len());
            let costs = classes.map(|class| ClassCosts::new(scenario, graph, class));
            (Servers::new(scenario, graph, &loading.turn_times), costs.collect())
        });
        let head_start = self.head_start.get_or_insert_with(|| Pace::head_start(gaps.vehicle));
        let age = (*head_start + iteration) as f32;
        self.is_damped |= Pace::needs_damping(age, gaps.vehicle);
        let pace = Pace { age, vehicles: vehicles.len(), is_damped: self.is_damped };
        let key = Key::new(scenario.settings.seed).with(iteration.into());
        let mut round = Round::new(evidence, Outlook::new(evidence, servers, class_costs), key);
        let share = self.setbacks.share_to_ask(gaps.vehicle_worst_interval);
        let is_asked = move |id: VehicleId| {
            key.with(id.0.into()).uniform() < (share * pace.chance(id, &best.vehicles[id])).into()
        };
        let at_rest = &mut self.at_rest;
        let mut to_stir = just_short(evidence).filter(|_| *at_rest);
        Box::new(move |step, routes| {
            if let Some(worst) = to_stir.take() {
                stir(&mut round, (vehicles, worst), pace, routes);
            }
            step.news.inspect(|news| round.outlook.hear(news));
            for drivers in within(BATCH, vehicles, step.drivers) {
                round.ask(drivers, |id| is_asked(id).then(|| pace.terms(id)), routes);
            }
            round.close(routes);
            *at_rest = round.moves < FEWEST_MOVES;
        })
    }
}

impl Rule for Anticipate {
    fn reassign(&mut self, evidence: Evidence<'_>, routes: &mut RouteFlows) {
        let mut guide = self.begin(evidence);
        let all = 0..evidence.vehicles.len();
        within(Step::LENGTH, evidence.vehicles, all)
            .for_each(|drivers| guide(Step { drivers, news: None }, routes));
    }

    fn guide<'a>(&'a mut self, evidence: Evidence<'a>) -> Option<Box<Guide<'a>>> {
        Some(self.begin(evidence))
    }

    fn memory(&self) -> Memory {
        let Some(head_start) = self.head_start else { return Memory::default() };
        let integers = vec![head_start, self.at_rest.into(), self.is_damped.into()];
        let mut memory = Memory { integers, ..Memory::default() };
        self.setbacks.add_to(&mut memory);
        memory
    }

    fn recall(&mut self, memory: Memory) {
        self.head_start = memory.integers.first().copied();
        [self.at_rest, self.is_damped] = [1, 2].map(|at| memory.integers.get(at) == Some(&1));
        self.setbacks = Setbacks::recall(&memory);
    }
}

/// The drivers of the worst interval, if it misses the target by little.
fn just_short(Evidence { scenario, vehicles, gaps, .. }: Evidence<'_>) -> Option<Range<usize>> {
    let target = scenario.settings.assignment.target_gap;
    let worst = gaps.intervals.iter().max_by(|a, b| a.vehicle.total_cmp(&b.vehicle));
    let worst = worst.filter(|worst| (target..NEAR * target).contains(&worst.vehicle))?;
    let first = |at| vehicles.all.partition_point(|v| vehicles.intervals.of(v.departure) < at);
    Some(first(worst.interval)..first(worst.interval + 1))
}

/// At rest, every later loading would be the same. So the margin gives way, by just enough to move
/// someone.
fn stir(
    round: &mut Round<'_>,
    (vehicles, drivers): (&Vehicles, Range<usize>),
    pace: Pace,
    routes: &mut RouteFlows,
) {
    for part in [0.8, 0.6, 0.4, 0.2, 0.0] {
        if round.moves >= FEWEST_MOVES {
            break;
        }
        let eased = |terms: Terms| Terms { margin: part * terms.margin, ..terms };
        for batch in within(BATCH, vehicles, drivers.clone()) {
            round.ask(batch, |id| Some(eased(pace.terms(id))), routes);
        }
        round.close(routes);
    }
}

/// Cuts a range of drivers into those who leave within a `span` of each other.
fn within(
    span: Time,
    vehicles: &Vehicles,
    mut rest: Range<usize>,
) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        let drivers = &vehicles.all[rest.clone()];
        let until = drivers.first()?.departure + span;
        let start = rest.start;
        rest.start += drivers.partition_point(|driver| driver.departure < until);
        Some(start..rest.start)
    })
}
