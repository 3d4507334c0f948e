//! One pass over the drivers.
//!
//! Most who are asked stay. So those who leave within a few seconds look for a better path side by
//! side, and only those who find one then decide in turn, each seeing the moves before.

use std::ops::Range;

use rayon::prelude::*;
use wardrop_costs::Found;
use wardrop_network::keyed::Key;
use wardrop_network::{Itineraries, TurnId, Vehicle, VehicleId};

use super::expected::ExpectedCosts;
use super::thresholds::Threshold;
use crate::Evidence;

/// Seconds: no one moves for less.
const LEAST_GAIN: f32 = 0.2;
/// Seconds: added to any roughness, since a move also shuffles those on smooth roads.
const LEAST_ROUGHNESS: f32 = 0.5;
/// A driver changes both queues, and would soon go back for less than this share of that.
const OWN_EFFECT: f32 = 0.25;
/// How many others of the group a driver looks at, for the paths that they drive or were offered.
const OTHERS: usize = 3;
/// How often the undecided are asked again, at most.
const RECALLS: usize = 3;
/// The fewest drivers that are worth a thread.
const PER_THREAD: usize = 32;

pub struct Round<'a> {
    evidence: Evidence<'a>,
    pub expected: ExpectedCosts<'a>,
    key: Key,
    /// Those who stay, but whom a move or two of others could tip.
    undecided: Vec<Switch>,
    pub moves: Moves,
}

/// Since the day started.
#[derive(Clone, Copy, Default)]
pub struct Moves {
    pub made: u32,
    /// When the undecided were last asked.
    seen: u32,
}

/// A driver's best other path, with the seconds that it saves and those that it must save.
struct Switch {
    driver: VehicleId,
    path: Found,
    gain: f32,
    least_gain: f32,
    is_fine: bool,
}

impl<'a> Round<'a> {
    pub fn new(
        evidence: Evidence<'a>,
        expected: ExpectedCosts<'a>,
        key: Key,
        moves: Moves,
    ) -> Self {
        Round { evidence, expected, key, undecided: Vec::new(), moves }
    }

    /// Asks the drivers who have a `threshold`.
    pub fn ask(
        &mut self,
        drivers: Range<usize>,
        threshold: impl Fn(VehicleId) -> Option<Threshold> + Sync,
        itineraries: &mut Itineraries,
    ) {
        let drivers = drivers.into_par_iter().with_min_len(PER_THREAD).map(VehicleId::new);
        let switches =
            drivers.filter_map(|id| self.switch(id, threshold(id)?, itineraries)).collect();
        self.settle(switches, itineraries);
    }

    /// Asks the undecided again while anyone moves, and then takes their paths as final.
    pub fn close(&mut self, itineraries: &mut Itineraries) {
        for _ in 0..RECALLS {
            if std::mem::replace(&mut self.moves.seen, self.moves.made) == self.moves.made {
                break;
            }
            let mut switches = std::mem::take(&mut self.undecided);
            let renew = |switch: &mut Switch| switch.gain = self.gain(switch, itineraries);
            switches.par_iter_mut().with_min_len(PER_THREAD).for_each(renew);
            self.settle(switches, itineraries);
        }
        self.undecided.clear();
    }

    /// The clearest gains go first: each move upsets others, and they do the most for it.
    fn settle(&mut self, mut switches: Vec<Switch>, itineraries: &mut Itineraries) {
        self.undecided.extend(switches.extract_if(.., |switch| switch.gain <= switch.least_gain));
        switches.sort_by(|a, b| (b.gain / b.least_gain).total_cmp(&(a.gain / a.least_gain)));
        for switch in switches {
            if self.gain(&switch, itineraries) <= switch.least_gain {
                self.undecided.extend(switch.is_fine.then_some(switch));
                continue;
            }
            let (vehicle, paths) = self.choice(&switch, itineraries);
            self.expected.shift(vehicle, paths, switch.is_fine);
            itineraries.chosen[switch.driver] =
                self.evidence.best.adopt(switch.path, &mut itineraries.paths);
            self.moves.made += 1;
        }
    }

    fn switch(
        &self,
        id: VehicleId,
        threshold: Threshold,
        itineraries: &Itineraries,
    ) -> Option<Switch> {
        let (Evidence { vehicles, best, .. }, expected) = (self.evidence, &self.expected);
        let (vehicle, known, own) =
            (&vehicles.all[id], &best.vehicles[id], itineraries.path_of(id));
        let group = vehicle.group?;
        if known.cost - known.least <= LEAST_GAIN && !expected.has_changed(own) {
            return None;
        }

        // The search's path may have filled up by now; those of the group are the next best.
        let (members, key) =
            (vehicles.members(&vehicles.groups[group]), self.key.with(vehicle.number));
        let mut candidates = [Found::InUse(itineraries.chosen[id]); 2 + 2 * OTHERS];
        candidates[1] = known.best;
        let others = candidates[2..].as_chunks_mut().0.iter_mut().take(2 * (members.len() - 1));
        for (draw, pair) in (0..).zip(others) {
            let other = members[(key.with(draw).0 % members.len() as u64) as usize];
            *pair = [best.vehicles[other].best, Found::InUse(itineraries.chosen[other])];
        }
        let (choice, path, cost) = (1..candidates.len())
            .filter(|&at| !candidates[..at].contains(&candidates[at]))
            .map(|at| (candidates[at], best.turns(candidates[at], &itineraries.paths)))
            .filter(|&(_, path)| path != own)
            .map(|(candidate, path)| (candidate, path, expected.price(path, vehicle)))
            .min_by(|a, b| a.2.total_cmp(&b.2))?;
        let gain = expected.price(own, vehicle) - cost;
        let roughness = LEAST_ROUGHNESS + expected.roughness([own, path]);
        let mut least_gain = LEAST_GAIN + threshold.margin * roughness;
        if !threshold.is_fine && gain <= least_gain {
            return None;
        }
        let grain = expected.grain(own, path, vehicle) + expected.grain(path, own, vehicle);
        least_gain += OWN_EFFECT * grain;
        let floor = if threshold.is_fine { -least_gain } else { least_gain };
        let switch =
            Switch { driver: id, path: choice, gain, least_gain, is_fine: threshold.is_fine };
        (gain > floor).then_some(switch)
    }

    fn gain(&self, switch: &Switch, itineraries: &Itineraries) -> f32 {
        let (vehicle, [own, other]) = self.choice(switch, itineraries);
        self.expected.price(own, vehicle) - self.expected.price(other, vehicle)
    }

    /// The driver, with the present path and the other one.
    fn choice<'r>(
        &self,
        switch: &Switch,
        itineraries: &'r Itineraries,
    ) -> (&'r Vehicle, [&'r [TurnId]; 2])
    where
        'a: 'r,
    {
        let Evidence { vehicles, best, .. } = self.evidence;
        let paths =
            [itineraries.path_of(switch.driver), best.turns(switch.path, &itineraries.paths)];
        (&vehicles.all[switch.driver], paths)
    }
}
