//! One pass over the drivers, on the last loading's table and the estimate of what has changed.
//!
//! Most who are asked stay. So those who leave within a few seconds look for a better path side by
//! side, and only those who find one then decide in turn, each seeing the moves before.

use std::ops::Range;

use rayon::prelude::*;
use wardrop_network::keyed::Key;
use wardrop_network::{ClassCosts, Found, Place, RouteFlows, TurnId, Vehicle, VehicleId};

use super::fit::Fits;
use super::queues::Queues;
use super::servers::Servers;
use crate::Evidence;

/// Seconds: no one moves for less.
const LEAST_GAIN: f32 = 0.2;
/// How many others of the group a driver looks at, for the paths that they drive or were offered.
const OTHERS: usize = 3;
/// The fewest drivers that are worth a thread.
const PER_THREAD: usize = 32;

pub struct Round<'a> {
    map: Map<'a>,
    fits: Fits<'a>,
    queues: Queues,
    key: Key,
    pub moves: u32,
}

/// A path that a driver would take, and the seconds that it must save.
struct Wish {
    driver: VehicleId,
    path: Found,
    least_gain: f32,
}

impl<'a> Round<'a> {
    pub fn new(
        evidence: Evidence<'a>,
        servers: &'a Servers,
        costs: &'a [ClassCosts],
        key: Key,
    ) -> Self {
        let table = &evidence.loading.turn_times;
        Round {
            map: Map { evidence, servers, costs },
            fits: Fits::new(servers, evidence.graph, table),
            queues: Queues::new(servers.all.len(), table.bins.count),
            key,
            moves: 0,
        }
    }

    /// Asks the drivers who have a `margin`. One moves for a gain of that many times the roughness
    /// of both paths.
    pub fn ask(
        &mut self,
        drivers: Range<usize>,
        margin: impl Fn(VehicleId) -> Option<f32> + Sync,
        routes: &mut RouteFlows,
    ) {
        let drivers = drivers.into_par_iter().with_min_len(PER_THREAD).map(VehicleId::new);
        let wishes: Vec<Wish> =
            drivers.filter_map(|id| self.wish(id, margin(id)?, routes)).collect();
        wishes.into_iter().for_each(|wish| self.decide(wish, routes));
    }

    fn wish(&self, id: VehicleId, margin: f32, routes: &RouteFlows) -> Option<Wish> {
        let Evidence { graph, vehicles, best, .. } = self.map.evidence;
        let (vehicle, known, own) = (&vehicles.all[id], &best.vehicles[id], routes.path_of(id));
        let (group, along) = (vehicle.group?, |path| self.map.servers.along(path, graph));
        if known.cost - known.least <= LEAST_GAIN && !along(own).any(|s| self.queues.has_changed(s))
        {
            return None;
        }

        // The search's path may have filled up by now; those of the group are the next best.
        let (members, key) =
            (vehicles.members(&vehicles.groups[group]), self.key.with(id.0.into()));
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
            .map(|(candidate, path)| (candidate, path, self.price(path, vehicle)))
            .min_by(|a, b| a.2.total_cmp(&b.2))?;
        let gain = Some(self.price(own, vehicle) - cost).filter(|&gain| gain > LEAST_GAIN)?;
        let roughness = along(own).chain(along(path)).map(|server| self.fits.of(server).roughness);
        let least_gain = LEAST_GAIN + margin * roughness.map(|own| own * own).sum::<f32>().sqrt();
        (gain > least_gain).then_some(Wish { driver: id, path: choice, least_gain })
    }

    fn decide(&mut self, wish: Wish, routes: &mut RouteFlows) {
        let Evidence { vehicles, best, .. } = self.map.evidence;
        let paths = [routes.path_of(wish.driver), best.turns(wish.path, &routes.paths)];
        let vehicle = &vehicles.all[wish.driver];
        if self.price(paths[0], vehicle) - self.price(paths[1], vehicle) <= wish.least_gain {
            return;
        }
        for (path, added) in paths.into_iter().zip([-1.0, 1.0]) {
            self.map.drive(path, vehicle, |server, place| {
                self.queues.add(server, self.fits.of(server), place, added);
                0.0
            });
        }
        routes.chosen[wish.driver] = best.adopt(wish.path, &mut routes.paths);
        self.moves += 1;
    }

    #[inline]
    fn price(&self, path: &[TurnId], vehicle: &Vehicle) -> f32 {
        self.map.drive(path, vehicle, |server, place| self.queues.change(server, place))
    }
}

/// What no move changes.
struct Map<'a> {
    evidence: Evidence<'a>,
    servers: &'a Servers,
    /// By class.
    costs: &'a [ClassCosts],
}

impl Map<'_> {
    /// A path's cost on the table, with `change(server, place)` added at each server.
    #[inline]
    fn drive(
        &self,
        path: &[TurnId],
        vehicle: &Vehicle,
        mut change: impl FnMut(u32, Place) -> f32,
    ) -> f32 {
        let (table, costs) = (&self.evidence.loading.turn_times, &self.costs[vehicle.class]);
        let (ruler, start) = (table.ruler(), table.clock(vehicle.departure));
        let link = self.evidence.graph.turns[path[0]].from;
        let (mut elapsed, mut charges) = (0.0, 0.0);
        if let Some((server, row)) = self.servers.of_origin[link].zip(table.origin_row(link)) {
            let place = ruler.place(start);
            elapsed = row.at(place) + change(server, place);
        }
        for &turn in path {
            let place = ruler.place(start + elapsed);
            let changed = change(self.servers.of_turn[turn], place);
            elapsed += table.row(turn).at(place) + (costs.slower_by[turn] + changed);
            charges += costs.charge[turn];
        }
        elapsed + charges
    }
}
