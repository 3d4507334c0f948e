//! How readily drivers move: a trust region, which compares the gain that the last moves promised
//! with the gain that came.
//!
//! Any move shuffles the order at later merges, and so opens small new gaps. Moves that chase those
//! bring nothing. The margin then grows until only lasting gains pass it.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use wardrop_costs::{NoDelays, Trip, drive_abreast};
use wardrop_network::{Itineraries, PathId, VehicleId};

use super::constants::{ASKED, EASING, MARGIN, OWN_EFFECT, PAYOFF, SLACK, WIDE};
use super::regret;
use crate::Evidence;

/// All that the default rule carries from one iteration to the next.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Step {
    /// The share of its cost that a move must save.
    margin: f32,
    /// The share of each bar that is in force: 1, unless the run is at rest short of its target.
    bars: f32,
    /// How many vehicles each move counts as: 1, unless the gap is wide.
    pub(super) weight: f32,
    /// For each second in the queue for a full road: nothing, unless a loading has locked.
    pub(super) blocking_charge: f32,
    /// So many of the first drivers meet the target. Their moves would only upset all who follow.
    resting: usize,
    /// Who has moved since the last loading, and off which path. `None` before the first round.
    moves: Option<Vec<(VehicleId, PathId)>>,
    /// The seconds that they expected to gain.
    promised: f64,
}

impl Default for Step {
    fn default() -> Step {
        let (bars, weight, blocking_charge) = (1.0, 1.0, 0.0);
        Step {
            margin: MARGIN,
            bars,
            weight,
            blocking_charge,
            resting: 0,
            moves: None,
            promised: 0.0,
        }
    }
}

impl Step {
    pub(super) fn next(self, evidence: Evidence<'_>, itineraries: &Itineraries) -> Step {
        let Evidence { model, loading, best, gaps, .. } = evidence;
        let target = model.settings.assignment.target_gap;
        let first_miss = gaps.intervals.iter().find(|interval| interval.vehicle > target);
        let has_locked = loading.interventions() > 0;

        let shortfall = self.payoff(evidence, itineraries).map_or(0.0, |payoff| PAYOFF - payoff);
        let margin = self.margin + self.weight * MARGIN * shortfall;
        let margin = margin.min(regret::typical_gain(&best.vehicles)).max(SLACK * target as f32);
        let is_at_rest = first_miss.is_some() && self.moves.is_some_and(|moves| moves.is_empty());
        let bars = if is_at_rest { EASING * self.bars } else { 1.0 };

        let excess = (gaps.vehicle / (1.0 + gaps.vehicle)) as f32;
        let weight = (excess / WIDE).sqrt().max(1.0);
        let blocking_charge = match has_locked {
            true => self.blocking_charge.max(weight),
            false => (EASING * self.blocking_charge).min(weight - 1.0),
        };
        // A small gap means nothing in a locked network.
        let resting = first_miss.filter(|_| !has_locked).map_or(0, |miss| {
            // While moves pay well, there is more to be had than the target.
            let share = bars * (1.0 - SLACK) * (margin / MARGIN).min(1.0);
            regret::content(evidence, miss.interval, f64::from(share) * target)
        });
        Step {
            margin,
            bars,
            weight,
            blocking_charge,
            resting,
            moves: Some(Vec::new()),
            promised: 0.0,
        }
    }

    /// The share of the promised gain that the loading bears out; `None` if no one moved.
    fn payoff(&self, evidence: Evidence<'_>, itineraries: &Itineraries) -> Option<f32> {
        let trips = |&(id, left): &(VehicleId, PathId)| {
            let pricer = evidence.pricer(&evidence.vehicles.all[id]);
            let paths = [itineraries.paths.get(left), itineraries.path_of(id)];
            paths.map(|path| Trip::new(pricer, path, NoDelays))
        };
        let gains = |moves: &[_]| -> Vec<f64> {
            let trips = drive_abreast(moves.iter().flat_map(trips));
            let pairs = trips.as_chunks().0.iter();
            pairs.map(|[stays, moves]| f64::from(stays.cost.total() - moves.cost.total())).collect()
        };
        let gains: Vec<f64> = self.moves.as_ref()?.par_chunks(256).flat_map_iter(gains).collect();
        let gained: f64 = gains.iter().sum();
        (self.promised > 0.0).then(|| (gained / self.promised).clamp(-1.0, 1.0) as f32)
    }

    /// Drivers take turns. The fewer can pass the margin, the more are asked.
    pub(super) fn asks(&self, id: VehicleId, evidence: Evidence<'_>) -> bool {
        let (driver, iteration) = (&evidence.vehicles.all[id], evidence.iteration);
        if let Some(sample) = &evidence.best.sample {
            return id.index() >= self.resting && sample.holds(driver.destination);
        }
        let share = ASKED * (self.margin / (self.weight * MARGIN)).max(1.0) / self.bars;
        let first_turn = driver.key().with_text("asked").uniform();
        let turn = (first_turn + f64::from(iteration) * f64::from(ASKED)).fract();
        id.index() >= self.resting && turn < share.into()
    }

    /// The seconds that a move must save, on a trip of this `cost`.
    pub(super) fn least_gain(&self, cost: f32, own_effect: f32) -> f32 {
        self.bars * (self.margin * cost + OWN_EFFECT * own_effect)
    }

    pub(super) fn record(&mut self, driver: VehicleId, left: PathId, gain: f32) {
        self.moves.get_or_insert_default().push((driver, left));
        self.promised += f64::from(gain);
    }
}
