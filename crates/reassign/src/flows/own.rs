//! A user's rule on flows: paths, costs and flows go out, and real flows come back to be rounded.

use rayon::prelude::*;
use wardrop_costs::BestPaths;
use wardrop_network::{GroupId, Itineraries, PathId};

use super::averaging::{batches, move_vehicles};
use super::choice::{Choice, least_of};
use super::ledger::{Averages, Entry, Ledger};
use crate::{Evidence, Rule, RuleState};

/// The share of a group's demand by which a rule's arithmetic may be off.
const TOLERANCE: f64 = 1e-6;

/// Each group's paths, for a rule to share its demand among.
pub struct Offer<'a> {
    pub evidence: Evidence<'a>,
    itineraries: &'a mut Itineraries,
    ledger: Ledger,
    rows: Vec<Offered>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Offered {
    pub group: GroupId,
    /// It keeps its id through a run.
    pub path: PathId,
    pub flow: f64,
    /// One for the whole group, as in the path gap.
    pub cost: f64,
    /// The group's vehicles.
    pub demand: f64,
    /// The first of the group's cheapest.
    pub is_best: bool,
}

impl Offer<'_> {
    /// By group, the oldest path first.
    pub fn rows(&self) -> &[Offered] {
        &self.rows
    }

    pub fn itineraries(&self) -> &Itineraries {
        self.itineraries
    }

    /// Adds each group's best path by a search, with no flow, unless the group has it.
    pub fn admit(&mut self, found: &BestPaths) {
        let (evidence, known) = (self.evidence, std::mem::take(&mut self.ledger));
        for group in GroupId::all(evidence.vehicles.groups.len()) {
            let (path, entries) = (found.for_group(group, self.itineraries), known.of(group));
            let is_new = entries.iter().all(|entry| entry.path != path);
            let added = is_new.then_some(Entry { path, flow: 0.0 });
            self.ledger.push(entries.iter().copied().chain(added));
        }
        let (ledger, itineraries) = (&self.ledger, &*self.itineraries);
        let price = |groups| {
            let (mut rows, mut choice) = (Vec::new(), Choice::new(evidence, itineraries));
            for group in groups {
                choice.turn_to(group, ledger.of(group));
                let (costs, demand) = (choice.costs(), choice.demand());
                let best = least_of(&costs);
                for (at, &Entry { path, flow }) in ledger.of(group).iter().enumerate() {
                    let (cost, is_best) = (costs[at], at == best);
                    rows.push(Offered { group, path, flow, cost, demand, is_best });
                }
            }
            rows
        };
        self.rows = batches(evidence.vehicles.groups.len()).flat_map_iter(price).collect();
    }

    /// Takes a flow for each row, or tells what is wrong with them. A path without flow is dropped.
    pub fn assign(&mut self, flows: &[f64]) -> Result<(), String> {
        if flows.len() != self.rows.len() {
            let (given, rows) = (flows.len(), self.rows.len());
            return Err(format!("the rule gave {given} flows for {rows} paths: give one each"));
        }
        let (mut ledger, mut first) = (Ledger::default(), 0);
        for rows in self.rows.chunk_by(|a, b| a.group == b.group) {
            let (flows, Offered { group, demand, .. }) = (&flows[first..][..rows.len()], rows[0]);
            let slack = TOLERANCE * demand;
            if let Some(at) = flows.iter().position(|flow| !(-slack..f64::INFINITY).contains(flow))
            {
                let (flow, row) = (flows[at], first + at);
                return Err(format!("the rule gave row {row} a flow of {flow}: give 0 or more"));
            }
            let sum: f64 = flows.iter().map(|flow| flow.max(0.0)).sum();
            if (sum - demand).abs() > slack {
                return Err(format!(
                    "the rule's flows for group {} add up to {sum}: make them its demand, {demand}",
                    group.0
                ));
            }
            let used = rows.iter().zip(flows).filter(|&(_, &flow)| flow > 0.0);
            ledger.push(
                used.map(|(row, flow)| Entry { path: row.path, flow: flow * (demand / sum) }),
            );
            first += rows.len();
        }
        self.ledger = ledger;
        Ok(())
    }
}

/// A rule whose function calls [`Offer::assign`]. If it does not, the flows stay.
pub fn own_rule<'a>(choose: impl FnMut(&mut Offer<'_>) + Send + 'a) -> Box<dyn Rule + 'a> {
    Box::new(OwnFlows { choose, ledger: Ledger::default() })
}

struct OwnFlows<F> {
    choose: F,
    ledger: Ledger,
}

impl<F: FnMut(&mut Offer<'_>) + Send> Rule for OwnFlows<F> {
    fn before_day(&mut self, evidence: Evidence<'_>, itineraries: &mut Itineraries) {
        let ledger = self.ledger.or_counted(evidence.vehicles, itineraries).into_owned();
        let mut offer = Offer { evidence, itineraries, ledger, rows: Vec::new() };
        offer.admit(evidence.best);
        (self.choose)(&mut offer);
        self.ledger = offer.ledger;
        move_vehicles(&self.ledger, evidence, itineraries);
    }

    fn state(&self) -> RuleState {
        RuleState::Flows(Averages { ledger: self.ledger.clone(), regulation: None })
    }

    fn restore(&mut self, state: RuleState) {
        self.ledger =
            if let RuleState::Flows(own) = state { own.ledger } else { Ledger::default() };
    }
}
