//! Plans each day's round, and asks the drivers of each time slice.

use std::ops::Range;

use wardrop_costs::{Observable, TimeSlice};
use wardrop_network::keyed::Key;
use wardrop_network::{Itineraries, Time, VehicleId, Vehicles};

use super::expected::{Estimate, ExpectedCosts};
use super::history::History;
use super::monitor::Monitor;
use super::round::{Moves, Round};
use super::servers::Servers;
use super::target::Target;
use super::thresholds::{Threshold, Thresholds};
use crate::{Evidence, Rule, RuleState};

/// A round that moves fewer has come to rest.
const FEWEST_MOVES: u32 = 3;

/// Those who leave within this time of each other look for better paths side by side.
const BATCH: Time = Time(15 * Time::TICKS_PER_SECOND);

#[derive(Default)]
pub struct Anticipate {
    /// Else no loading is worth observing.
    will_reassign: bool,
    monitor: Monitor,
    /// These three are `None` before the first round.
    servers: Option<Servers>,
    history: Option<History>,
    today: Option<Today>,
}

/// The round that is under way.
struct Today {
    estimate: Estimate,
    key: Key,
    /// So many of the first drivers are not asked, and this share of the usual others.
    done: usize,
    share: f32,
    /// The drivers of an interval that has come to rest just short of the target.
    just_short: Option<Range<usize>>,
    moves: Moves,
}

impl Anticipate {
    pub fn new(will_reassign: bool) -> Anticipate {
        Anticipate { will_reassign, ..Anticipate::default() }
    }
}

impl Rule for Anticipate {
    fn before_day(&mut self, evidence: Evidence<'_>, _: &mut Itineraries) {
        let Evidence { model, graph, loading, gaps, iteration, .. } = evidence;
        let table = &loading.turn_times;
        let servers = self.servers.get_or_insert_with(|| Servers::new(model, graph, table));
        let history = self.history.get_or_insert_with(|| History::start(evidence));
        let (target, target_gap) = (Target::of(evidence), model.settings.assignment.target_gap);
        let thresholds = &mut history.thresholds;
        if std::mem::replace(&mut history.target_gap, target_gap) != target_gap {
            *thresholds = thresholds.aimed(target.as_ref().and_then(Target::first_miss));
        }
        let may_skip = thresholds.had_head_start;
        let done = target.as_ref().filter(|_| may_skip).map_or(0, Target::done);
        let has_diverged = history.divergence.observe(gaps.vehicle);
        *thresholds = thresholds.next(gaps.vehicle, done, has_diverged);
        self.monitor.next_day();
        self.today = Some(Today {
            estimate: Estimate::new(evidence, servers, has_diverged),
            key: Key::new(model.settings.seed).with(iteration.into()),
            done,
            share: history.setbacks.share_to_ask(gaps.vehicle_worst_interval),
            just_short: target.filter(|_| history.at_rest).and_then(|target| target.just_short()),
            moves: Moves::default(),
        });
    }

    fn before_departure(
        &mut self,
        evidence: Option<Evidence<'_>>,
        slice: &TimeSlice,
        traffic: &mut dyn Observable,
        itineraries: &mut Itineraries,
    ) {
        let census = self.will_reassign.then(|| traffic.census()).flatten();
        let seen = census.and_then(|census| self.monitor.compare(slice.start, census));
        let (Some(evidence), Some(servers), Some(history), Some(today)) =
            (evidence, &self.servers, &mut self.history, &mut self.today)
        else {
            return;
        };
        let (Evidence { vehicles, best, .. }, thresholds) = (evidence, history.thresholds);
        let Today { key, done, share, .. } = *today;
        let expected = ExpectedCosts::new(evidence, servers, &mut today.estimate);
        let mut round = Round::new(evidence, expected, key, today.moves);
        if let Some(drivers) = today.just_short.take() {
            lower_margin(&mut round, vehicles, drivers, thresholds, itineraries);
        }
        seen.inspect(|seen| round.expected.correct(seen));
        let threshold = |id: VehicleId| {
            let chance = || share * thresholds.chance(id, &best.vehicles[id]);
            let draw = || key.with(vehicles.all[id].number).uniform();
            (id.index() >= done && draw() < chance().into()).then(|| thresholds.of(id))
        };
        for drivers in within(BATCH, vehicles, slice.drivers.clone()) {
            round.ask(drivers, threshold, itineraries);
        }
        round.close(itineraries);
        today.moves = round.moves;
        if slice.next_start.is_none() {
            history.at_rest = today.moves.made < FEWEST_MOVES;
            self.today = None;
        }
    }

    fn state(&self) -> RuleState {
        self.history.clone().map_or(RuleState::None, RuleState::Anticipate)
    }

    fn restore(&mut self, state: RuleState) {
        self.history =
            if let RuleState::Anticipate(history) = state { Some(history) } else { None };
    }
}

/// At rest, every later loading would be the same. So the margin gives way, by just enough to move
/// someone.
fn lower_margin(
    round: &mut Round<'_>,
    vehicles: &Vehicles,
    drivers: Range<usize>,
    thresholds: Thresholds,
    itineraries: &mut Itineraries,
) {
    for part in [0.8, 0.6, 0.4, 0.2, 0.0] {
        if round.moves.made >= FEWEST_MOVES {
            break;
        }
        let eased = |usual: Threshold| Threshold { margin: part * usual.margin, ..usual };
        for batch in within(BATCH, vehicles, drivers.clone()) {
            round.ask(batch, |id| Some(eased(thresholds.of(id))), itineraries);
        }
        round.close(itineraries);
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
