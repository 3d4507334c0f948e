//! One pass over the drivers, on the last loading's table and the estimate of what has changed.

use wardrop_network::keyed::Key;
use wardrop_network::{ClassCosts, Found, Place, RouteFlows, TurnId, Vehicle, VehicleId};

use super::queues::Queues;
use super::servers::Servers;
use crate::Evidence;

/// Seconds: no one moves for less.
const LEAST_GAIN: f32 = 0.2;
/// How many others of the group a driver looks at, for the paths that they drive or were offered.
const OTHERS: usize = 3;

pub struct Round<'a> {
    map: Map<'a>,
    queues: Queues<'a>,
    candidates: Vec<Found>,
    pub moves: u32,
}

impl<'a> Round<'a> {
    pub fn new(evidence: Evidence<'a>, servers: &'a Servers, costs: &'a [ClassCosts]) -> Self {
        let queues = Queues::new(servers, evidence.graph, &evidence.loading.turn_times);
        Round { map: Map { evidence, servers, costs }, queues, candidates: Vec::new(), moves: 0 }
    }

    /// Moves the vehicle if it would gain `margin` times the roughness of both paths.
    pub fn ask(&mut self, id: VehicleId, margin: f32, key: Key, routes: &mut RouteFlows) {
        let Evidence { graph, vehicles, best, .. } = self.map.evidence;
        let Some((choice, gain)) = self.best_move(id, key, routes) else { return };
        let paths = [routes.path_of(id), best.turns(choice, &routes.paths)];
        let servers = paths.into_iter().flat_map(|path| self.map.servers.along(path, graph));
        let variance: f32 = servers.map(|server| self.queues.roughness(server).powi(2)).sum();
        if gain > margin * variance.sqrt() {
            for (path, added) in paths.into_iter().zip([-1.0, 1.0]) {
                self.map.drive(path, &vehicles.all[id], |server, place| {
                    self.queues.add(server, place, added);
                    0.0
                });
            }
            routes.chosen[id] = best.adopt(choice, &mut routes.paths);
            self.moves += 1;
        }
    }

    /// The cheapest other path, if it is cheaper, and the gain beyond the least that counts.
    fn best_move(&mut self, id: VehicleId, key: Key, routes: &RouteFlows) -> Option<(Found, f32)> {
        let Round { map, queues, candidates, .. } = self;
        let Evidence { graph, vehicles, best, .. } = map.evidence;
        let (vehicle, known, own) = (&vehicles.all[id], &best.vehicles[id], routes.path_of(id));
        let group = vehicle.group?;
        let unchanged = |path| !map.servers.along(path, graph).any(|s| queues.has_changed(s));
        if known.cost - known.least <= LEAST_GAIN && unchanged(own) {
            return None;
        }

        // The search's path may have filled up by now; those of the group are the next best.
        let members = vehicles.members(&vehicles.groups[group]);
        candidates.clear();
        candidates.extend([Found::InUse(routes.chosen[id]), known.best]);
        for draw in 0..OTHERS.min(2 * (members.len() - 1)) {
            let other = members[(key.with(draw as u64).0 % members.len() as u64) as usize];
            candidates.extend([best.vehicles[other].best, Found::InUse(routes.chosen[other])]);
        }
        let price = |path| map.drive(path, vehicle, |server, place| queues.change(server, place));
        let (choice, cost) = (1..candidates.len())
            .filter(|&at| !candidates[..at].contains(&candidates[at]))
            .map(|at| (candidates[at], best.turns(candidates[at], &routes.paths)))
            .filter(|&(_, path)| path != own)
            .map(|(candidate, path)| (candidate, price(path)))
            .min_by(|a, b| a.1.total_cmp(&b.1))?;
        let gain = price(own) - cost - LEAST_GAIN;
        (gain > 0.0).then_some((choice, gain))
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
