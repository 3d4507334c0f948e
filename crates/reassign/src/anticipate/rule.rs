//! Sets each day's step, and asks the drivers of each time slice.

use wardrop_costs::{Observable, TimeSlice};
use wardrop_network::Itineraries;

use super::expected::ExpectedCosts;
use super::monitor::Monitor;
use super::queues::Queues;
use super::round::Round;
use super::servers::Servers;
use super::step::Step;
use crate::{Evidence, Rule, RuleState};

#[derive(Default)]
pub struct Anticipate {
    /// Else no loading is worth observing.
    will_reassign: bool,
    monitor: Monitor,
    /// These two are `None` before the first round.
    servers: Option<Servers>,
    step: Option<Step>,
    /// Only while a round is under way.
    queues: Option<Queues>,
}

impl Anticipate {
    pub fn new(will_reassign: bool) -> Anticipate {
        Anticipate { will_reassign, ..Anticipate::default() }
    }
}

/// A driver whom a ban turned away plans that detour from now on, if it is cheaper. That changes no
/// queue, so no one need wait to be asked.
fn plan_detours(evidence: Evidence<'_>, itineraries: &mut Itineraries) {
    for (&id, detour) in &evidence.loading.trajectories.detours {
        let vehicle = &evidence.vehicles.all[id];
        let cost = |path| evidence.pricer(vehicle).path(path).total();
        if vehicle.group.is_some() && cost(detour) < cost(itineraries.path_of(id)) {
            itineraries.chosen[id] = itineraries.paths.intern(detour);
        }
    }
}

impl Rule for Anticipate {
    fn before_day(&mut self, evidence: Evidence<'_>, itineraries: &mut Itineraries) {
        let table = &evidence.loading.turn_times;
        let servers = self.servers.get_or_insert_with(|| Servers::new(evidence));
        self.queues = Some(Queues::new(servers, evidence.graph, table));
        self.step = Some(self.step.take().unwrap_or_default().next(evidence, itineraries));
        self.monitor.next_day();
        plan_detours(evidence, itineraries);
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
        let (Some(evidence), Some(servers), Some(step), Some(queues)) =
            (evidence, &self.servers, &mut self.step, &mut self.queues)
        else {
            return;
        };
        seen.inspect(|seen| queues.correct(seen, servers));
        let Step { weight, blocking_charge, .. } = *step;
        let expected = ExpectedCosts { evidence, servers, queues, weight, blocking_charge };
        Round { expected, step }.ask(slice.drivers.clone(), itineraries);
        if slice.next_start.is_none() {
            self.queues = None;
        }
    }

    fn takes_samples(&self) -> bool {
        true
    }

    fn state(&self) -> RuleState {
        self.step.clone().map_or(RuleState::None, RuleState::Anticipate)
    }

    fn restore(&mut self, state: RuleState) {
        self.step = if let RuleState::Anticipate(step) = state { Some(step) } else { None };
    }
}
