//! Runs a [`Split`] over all groups and moves the vehicles to match.

use std::ops::Range;

use rayon::prelude::*;
use wardrop_costs::BestPaths;
use wardrop_network::keyed::Key;
use wardrop_network::{GroupId, Itineraries};

use super::choice::{Alternative, Choice};
use super::ledger::{Averages, Entry, Ledger};
use super::rounding::Rounder;
use super::split::Split;
use super::steps::StepSizes;
use crate::{Evidence, Rule, RuleState};

/// The groups that one thread takes at a time.
const BATCH: usize = 512;

pub(super) struct Averaging<S> {
    split: S,
    steps: StepSizes,
    ledger: Ledger,
}

/// The alternatives of a batch of groups, one after the other.
#[derive(Default)]
struct Batch {
    alternatives: Vec<Alternative>,
    spans: Vec<Range<usize>>,
}

impl Batch {
    fn groups(&self) -> impl Iterator<Item = &[Alternative]> {
        self.spans.iter().map(|span| &self.alternatives[span.clone()])
    }
}

pub(super) fn batches(
    groups: usize,
) -> impl IndexedParallelIterator<Item = impl Iterator<Item = GroupId> + Send> {
    let starts = (0..groups).into_par_iter().step_by(BATCH);
    starts.map(move |start| (start..groups.min(start + BATCH)).map(GroupId::new))
}

impl<S: Split> Averaging<S> {
    pub fn boxed(split: S, steps: StepSizes) -> Box<dyn Rule> {
        Box::new(Averaging { split, steps, ledger: Ledger::default() })
    }
}

fn split_all(
    split: &impl Split,
    ledger: &Ledger,
    evidence: Evidence<'_>,
    itineraries: &Itineraries,
    step: f64,
) -> Vec<Batch> {
    let split_batch = |groups| {
        let (mut batch, mut choice) = (Batch::default(), Choice::new(evidence, itineraries));
        for group in groups {
            choice.turn_to(group, ledger.of(group));
            split.split(&mut choice, step);
            let start = batch.alternatives.len();
            batch.alternatives.extend_from_slice(&choice.alternatives);
            batch.spans.push(start..batch.alternatives.len());
        }
        batch
    };
    batches(evidence.vehicles.groups.len()).map(split_batch).collect()
}

pub(super) fn move_vehicles(
    ledger: &Ledger,
    evidence: Evidence<'_>,
    itineraries: &mut Itineraries,
) {
    let Evidence { model, vehicles, iteration, .. } = evidence;
    let seed = Key::new(model.settings.seed).with_text("rounding");
    let round_batch = |groups: &mut dyn Iterator<Item = GroupId>| {
        let mut rounder = Rounder::new(iteration);
        for group in groups {
            let members = vehicles.members(&vehicles.groups[group]);
            rounder.round(
                ledger.of(group),
                members,
                &itineraries.chosen,
                seed.with(group.0.into()),
            );
        }
        rounder.moves
    };
    let moves: Vec<_> =
        batches(vehicles.groups.len()).map(|mut groups| round_batch(&mut groups)).collect();
    moves.into_iter().flatten().for_each(|(vehicle, path)| itineraries.chosen[vehicle] = path);
}

/// The Euclidean distance from the flows to those of a whole step (Liu, He and He, 2009).
fn distance(ledger: &Ledger, wished: &[Batch], itineraries: &Itineraries, best: &BestPaths) -> f64 {
    let mut squares = 0.0;
    for (group, wished) in wished.iter().flat_map(Batch::groups).enumerate() {
        let flows = ledger.of(GroupId::new(group));
        squares += flows.iter().map(|entry| entry.flow * entry.flow).sum::<f64>();
        for one in wished {
            let turns = best.turns(one.path, &itineraries.paths);
            let now = flows.iter().find(|entry| itineraries.paths.get(entry.path) == turns);
            squares += one.flow * (one.flow - 2.0 * now.map_or(0.0, |entry| entry.flow));
        }
    }
    squares.max(0.0).sqrt()
}

impl<S: Split> Rule for Averaging<S> {
    fn before_day(&mut self, evidence: Evidence<'_>, itineraries: &mut Itineraries) {
        let ledger = self.ledger.or_counted(evidence.vehicles, itineraries);
        let split = |step| split_all(&self.split, &ledger, evidence, itineraries, step);
        let whole_step = || distance(&ledger, &split(1.0), itineraries, evidence.best);
        let batches = split(self.steps.after(evidence.iteration, whole_step));
        // New paths get their ids on one thread, in the order of the groups. A best path gets one
        // even if no one takes it, as under a user's rule, since the rounding hangs on the ids.
        for group in GroupId::all(evidence.vehicles.groups.len()) {
            evidence.best.for_group(group, itineraries);
        }
        self.ledger = Ledger::default();
        for alternatives in batches.iter().flat_map(Batch::groups) {
            self.ledger.push(alternatives.iter().map(|&Alternative { path, flow }| Entry {
                path: evidence.best.adopt(path, &mut itineraries.paths),
                flow,
            }));
        }
        move_vehicles(&self.ledger, evidence, itineraries);
    }

    /// The share of the demand that a whole step would move, in the worst interval.
    fn own_gap(&self, evidence: Evidence<'_>, itineraries: &Itineraries) -> Option<f64> {
        if !S::SEEKS_FIXED_POINT {
            return None;
        }
        let vehicles = evidence.vehicles;
        let ledger = &self.ledger.or_counted(vehicles, itineraries);
        let batches = split_all(&self.split, ledger, evidence, itineraries, 1.0);
        let mut intervals = vec![(0.0, 0.0); vehicles.intervals.count];
        let groups = GroupId::all(vehicles.groups.len());
        for (group, wished) in groups.zip(batches.iter().flat_map(Batch::groups)) {
            let (moved, demand) = &mut intervals[vehicles.groups[group].interval];
            for (entry, wished) in ledger.of(group).iter().zip(wished) {
                *moved += (entry.flow - wished.flow).max(0.0);
                *demand += entry.flow;
            }
        }
        // An interval with no demand gives NaN, which `max` passes over.
        Some(intervals.iter().map(|(moved, demand)| moved / demand).fold(0.0, f64::max))
    }

    fn state(&self) -> RuleState {
        let (ledger, regulation) = (self.ledger.clone(), self.steps.regulation);
        RuleState::Flows(Averages { ledger, regulation })
    }

    fn restore(&mut self, state: RuleState) {
        let state = if let RuleState::Flows(own) = state { own } else { Averages::default() };
        (self.ledger, self.steps.regulation) = (state.ledger, state.regulation);
    }
}
