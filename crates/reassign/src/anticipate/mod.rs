//! The default rule: drivers choose one after another, each seeing what the moves before have
//! done to the queues, so that a thousand of them do not all jump to the same free road.
//! Where the model allows, they choose during the next loading, as they are about to leave.

mod divergence;
mod fit;
mod news;
mod outlook;
mod pace;
mod queues;
mod round;
mod servers;
mod setbacks;
mod target;

use std::ops::Range;

use wardrop_network::keyed::Key;
use wardrop_network::{ClassCosts, ClassId, Guide, RouteFlows, Step, Time, VehicleId, Vehicles};

use crate::{Evidence, Memory, Rule};
use divergence::Divergence;
use outlook::Outlook;
use pace::{Pace, Terms};
use round::Round;
use servers::Servers;
use setbacks::Setbacks;
use target::Target;

/// A round that moves fewer has come to rest.
const FEWEST_MOVES: u32 = 3;

/// Those who leave within this time of each other look for better paths side by side.
const BATCH: Time = Time(15 * Time::TICKS_PER_SECOND);

#[derive(Default)]
pub struct Anticipate {
    /// What all iterations share.
    roads: Option<(Servers, Vec<ClassCosts>)>,
    /// `None` before the first round.
    history: Option<History>,
}

/// What the rounds so far leave to the next.
struct History {
    pace: Pace,
    setbacks: Setbacks,
    divergence: Divergence,
    /// A run may be resumed with another.
    target_gap: f64,
    at_rest: bool,
}

impl Anticipate {
    fn begin<'a>(&'a mut self, evidence: Evidence<'a>) -> Box<Guide<'a>> {
        let Evidence { scenario, graph, vehicles, loading, best, gaps, iteration } = evidence;
        let (servers, class_costs) = self.roads.get_or_insert_with(|| {
            let classes = ClassId::all(scenario.settings.classes.len());
            let costs = classes.map(|class| ClassCosts::new(scenario, graph, class));
            (Servers::new(scenario, graph, &loading.turn_times), costs.collect())
        });
        let history = self.history.get_or_insert_with(|| History::start(evidence));
        let (target, target_gap) = (Target::of(evidence), scenario.settings.assignment.target_gap);
        if std::mem::replace(&mut history.target_gap, target_gap) != target_gap {
            history.pace = history.pace.aimed(target.as_ref().and_then(Target::first_miss));
        }
        let may_skip = history.pace.had_head_start(iteration - 1);
        let done = target.as_ref().filter(|_| may_skip).map_or(0, Target::done);
        let is_wary = history.divergence.observe(gaps.vehicle);
        history.pace = history.pace.next(gaps.vehicle, done, is_wary);
        let share = history.setbacks.share_to_ask(gaps.vehicle_worst_interval);
        let (pace, at_rest) = (history.pace, &mut history.at_rest);

        let key = Key::new(scenario.settings.seed).with(iteration.into());
        let outlook = Outlook::new(evidence, servers, class_costs, is_wary);
        let mut round = Round::new(evidence, outlook, key);
        let is_asked = move |id: VehicleId| {
            let chance = || share * pace.chance(id, &best.vehicles[id]);
            id.index() >= done && key.with(vehicles.all[id].number).uniform() < chance().into()
        };
        let mut to_stir = target.filter(|_| *at_rest).and_then(|target| target.just_short());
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

impl History {
    fn start(Evidence { vehicles, gaps, iteration, .. }: Evidence<'_>) -> History {
        History {
            pace: Pace::start(iteration, gaps.vehicle, vehicles.len()),
            setbacks: Setbacks::default(),
            divergence: Divergence::new(gaps.vehicle),
            target_gap: 0.0,
            at_rest: false,
        }
    }

    fn to_memory(&self) -> Memory {
        let mut memory =
            Memory { integers: vec![self.at_rest.into()], reals: vec![self.target_gap] };
        self.divergence.push(&mut memory);
        self.setbacks.push(&mut memory);
        self.pace.push(&mut memory);
        memory
    }

    fn from_memory(mut memory: Memory) -> Option<History> {
        Some(History {
            pace: Pace::pop(&mut memory)?,
            setbacks: Setbacks::pop(&mut memory)?,
            divergence: Divergence::pop(&mut memory)?,
            target_gap: memory.reals.pop()?,
            at_rest: memory.integers.pop()? == 1,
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
        self.history.as_ref().map(History::to_memory).unwrap_or_default()
    }

    fn recall(&mut self, memory: Memory) {
        self.history = History::from_memory(memory);
    }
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
