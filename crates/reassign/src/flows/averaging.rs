//! Runs a [`Split`] over all groups and moves the vehicles to match.

use std::ops::Range;

use rayon::prelude::*;
use wardrop_network::keyed::Key;
use wardrop_network::{GroupId, Itineraries};

use super::choice::{Alternative, Choice};
use super::ledger::{Entry, Ledger};
use super::rounding::Rounder;
use super::split::{Split, StepSizes};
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

fn batches(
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

fn move_vehicles(ledger: &Ledger, evidence: Evidence<'_>, itineraries: &mut Itineraries) {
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

impl<S: Split> Rule for Averaging<S> {
    fn before_day(&mut self, evidence: Evidence<'_>, itineraries: &mut Itineraries) {
        if !self.ledger.describes(evidence.vehicles, itineraries) {
            self.ledger = Ledger::count(evidence.vehicles, itineraries);
        }
        let step = self.steps.after(evidence.iteration);
        let batches = split_all(&self.split, &self.ledger, evidence, itineraries, step);
        // New paths get their ids on one thread, in the order of the groups.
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
        let counted = (!self.ledger.describes(vehicles, itineraries))
            .then(|| Ledger::count(vehicles, itineraries));
        let ledger = counted.as_ref().unwrap_or(&self.ledger);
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
        RuleState::Flows(self.ledger.clone())
    }

    fn restore(&mut self, state: RuleState) {
        self.ledger = if let RuleState::Flows(ledger) = state { ledger } else { Ledger::default() };
    }
}
