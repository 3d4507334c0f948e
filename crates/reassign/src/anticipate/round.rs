//! One pass over the drivers.
//!
//! Most who are asked stay. So those who leave within a few seconds look for a better path side by
//! side, and only those who find one then decide in turn, each seeing the moves before.

use std::ops::Range;

use rayon::prelude::*;
use wardrop_network::keyed::Key;
use wardrop_network::{Found, RouteFlows, TurnId, Vehicle, VehicleId};

use super::outlook::Outlook;
use super::pace::Terms;
use crate::Evidence;

/// Seconds: no one moves for less.
const LEAST_GAIN: f32 = 0.2;
/// Seconds: added to any roughness, since a move also shuffles those on smooth roads.
const LEAST_ROUGHNESS: f32 = 0.5;
/// A driver changes both queues, and would soon wish to go back for less than this share of that.
const OWN_EFFECT: f32 = 0.25;
/// How many others of the group a driver looks at, for the paths that they drive or were offered.
const OTHERS: usize = 3;
/// How often the undecided are asked again, at most.
const RECALLS: usize = 3;
/// The fewest drivers that are worth a thread.
const PER_THREAD: usize = 32;

pub struct Round<'a> {
    evidence: Evidence<'a>,
    pub outlook: Outlook<'a>,
    key: Key,
    /// Those who stay, but whom a move or two of others could tip.
    undecided: Vec<Wish>,
    pub moves: u32,
    /// The moves when the undecided were last asked.
    moves_seen: u32,
}

/// A driver's best other path, with the seconds that it saves and those that it must save.
struct Wish {
    driver: VehicleId,
    path: Found,
    gain: f32,
    least_gain: f32,
    is_fine: bool,
}

impl<'a> Round<'a> {
    pub fn new(evidence: Evidence<'a>, outlook: Outlook<'a>, key: Key) -> Self {
        Round { evidence, outlook, key, undecided: Vec::new(), moves: 0, moves_seen: 0 }
    }

    /// Asks the drivers who have `terms`.
    pub fn ask(
        &mut self,
        drivers: Range<usize>,
        terms: impl Fn(VehicleId) -> Option<Terms> + Sync,
        routes: &mut RouteFlows,
    ) {
        let drivers = drivers.into_par_iter().with_min_len(PER_THREAD).map(VehicleId::new);
        let wishes = drivers.filter_map(|id| self.wish(id, terms(id)?, routes)).collect();
        self.settle(wishes, routes);
    }

    /// Asks the undecided again while anyone moves, and then takes their paths as final.
    pub fn close(&mut self, routes: &mut RouteFlows) {
        for _ in 0..RECALLS {
            if std::mem::replace(&mut self.moves_seen, self.moves) == self.moves {
                break;
            }
            let mut wishes = std::mem::take(&mut self.undecided);
            let renew = |wish: &mut Wish| wish.gain = self.gain(wish, routes);
            wishes.par_iter_mut().with_min_len(PER_THREAD).for_each(renew);
            self.settle(wishes, routes);
        }
        self.undecided.clear();
    }

    /// The clearest gains go first: each move stirs things up, and they do the most for it.
    fn settle(&mut self, mut wishes: Vec<Wish>, routes: &mut RouteFlows) {
        self.undecided.extend(wishes.extract_if(.., |wish| wish.gain <= wish.least_gain));
        wishes.sort_by(|a, b| (b.gain / b.least_gain).total_cmp(&(a.gain / a.least_gain)));
        for wish in wishes {
            if self.gain(&wish, routes) <= wish.least_gain {
                self.undecided.extend(wish.is_fine.then_some(wish));
                continue;
            }
            let (vehicle, paths) = self.choice(&wish, routes);
            self.outlook.shift(vehicle, paths, wish.is_fine);
            routes.chosen[wish.driver] = self.evidence.best.adopt(wish.path, &mut routes.paths);
            self.moves += 1;
        }
    }

    fn wish(&self, id: VehicleId, terms: Terms, routes: &RouteFlows) -> Option<Wish> {
        let (Evidence { vehicles, best, .. }, outlook) = (self.evidence, &self.outlook);
        let (vehicle, known, own) = (&vehicles.all[id], &best.vehicles[id], routes.path_of(id));
        let group = vehicle.group?;
        if known.cost - known.least <= LEAST_GAIN && !outlook.has_changed(own) {
            return None;
        }

        // The search's path may have filled up by now; those of the group are the next best.
        let (members, key) =
            (vehicles.members(&vehicles.groups[group]), self.key.with(vehicle.number));
        let mut candidates = [Found::InUse(routes.chosen[id]); 2 + 2 * OTHERS];
        candidates[1] = known.best;
        let others = candidates[2..].as_chunks_mut().0.iter_mut().take(2 * (members.len() - 1));
        for (draw, pair) in (0..).zip(others) {
            let other = members[(key.with(draw).0 % members.len() as u64) as usize];
            *pair = [best.vehicles[other].best, Found::InUse(routes.chosen[other])];
        }
        let (choice, path, cost) = (1..candidates.len())
            .filter(|&at| !candidates[..at].contains(&candidates[at]))
            .map(|at| (candidates[at], best.turns(candidates[at], &routes.paths)))
            .filter(|&(_, path)| path != own)
            .map(|(candidate, path)| (candidate, path, outlook.price(path, vehicle)))
            .min_by(|a, b| a.2.total_cmp(&b.2))?;
        let gain = outlook.price(own, vehicle) - cost;
        let roughness = LEAST_ROUGHNESS + outlook.roughness([own, path]);
        let mut least_gain = LEAST_GAIN + terms.margin * roughness;
        if !terms.is_fine && gain <= least_gain {
            return None;
        }
        let grain = outlook.grain(own, path, vehicle) + outlook.grain(path, own, vehicle);
        least_gain += OWN_EFFECT * grain;
        let floor = if terms.is_fine { -least_gain } else { least_gain };
        let wish = Wish { driver: id, path: choice, gain, least_gain, is_fine: terms.is_fine };
        (gain > floor).then_some(wish)
    }

    fn gain(&self, wish: &Wish, routes: &RouteFlows) -> f32 {
        let (vehicle, [own, other]) = self.choice(wish, routes);
        self.outlook.price(own, vehicle) - self.outlook.price(other, vehicle)
    }

    /// The driver, with the present path and the wished one.
    fn choice<'r>(&self, wish: &Wish, routes: &'r RouteFlows) -> (&'r Vehicle, [&'r [TurnId]; 2])
    where
        'a: 'r,
    {
        let Evidence { vehicles, best, .. } = self.evidence;
        let paths = [routes.path_of(wish.driver), best.turns(wish.path, &routes.paths)];
        (&vehicles.all[wish.driver], paths)
    }
}
