//! What a driver expects of the roads: the last loading's table, and what has changed since.

use wardrop_network::{ClassCosts, News, Place, TurnId, Vehicle};

use super::fit::Fits;
use super::news;
use super::queues::Queues;
use super::servers::Servers;
use crate::Evidence;

/// Where thousands move at once the estimate is rough, and too few moves beat too many. So each
/// counts as this many vehicles, and as far more in a run that has diverged.
const ROUGH_WEIGHT: f32 = 1.4;
const WARY_WEIGHT: f32 = 8.0;

pub struct Outlook<'a> {
    map: Map<'a>,
    fits: Fits<'a>,
    queues: Queues,
    /// By turn: the seconds that it now waits beyond its server's change.
    own_waits: Vec<f32>,
    is_wary: bool,
}

impl<'a> Outlook<'a> {
    pub fn new(
        evidence: Evidence<'a>,
        servers: &'a Servers,
        costs: &'a [ClassCosts],
        is_wary: bool,
    ) -> Self {
        let (graph, table) = (evidence.graph, &evidence.loading.turn_times);
        Outlook {
            map: Map { evidence, servers, costs },
            fits: Fits::new(servers, graph, table),
            queues: Queues::new(servers.all.len(), table.bins),
            own_waits: vec![0.0; graph.turns.len()],
            is_wary,
        }
    }

    pub fn hear(&mut self, news: &News<'_>) {
        self.queues.hear(news, self.map.servers, &self.fits, self.is_wary);
        news::own_waits(news, self.map.servers, &mut self.own_waits);
    }

    /// Takes a vehicle off the first path, and puts it on the second.
    pub fn shift(&mut self, vehicle: &Vehicle, paths: [&[TurnId]; 2], is_fine: bool) {
        let rough = if self.is_wary { WARY_WEIGHT } else { ROUGH_WEIGHT };
        let weight = if is_fine { 1.0 } else { rough };
        for (path, added) in paths.into_iter().zip([-weight, weight]) {
            self.map.drive(path, vehicle, |server, place| {
                self.queues.add(server, self.fits.of(server), place, added);
                0.0
            });
        }
    }

    #[inline]
    pub fn price(&self, path: &[TurnId], vehicle: &Vehicle) -> f32 {
        let change = |server, place| self.queues.change(server, place);
        self.map.drive(path, vehicle, change) + self.own_wait(path)
    }

    pub fn has_changed(&self, path: &[TurnId]) -> bool {
        self.map.along(path).any(|server| self.queues.has_changed(server))
            || self.own_wait(path) > 0.0
    }

    /// The seconds by which the difference between two paths jumps from bin to bin.
    pub fn roughness(&self, paths: [&[TurnId]; 2]) -> f32 {
        let servers = paths.into_iter().flat_map(|path| self.map.along(path));
        servers
            .map(|server| self.fits.of(server).roughness)
            .map(|own| own * own)
            .sum::<f32>()
            .sqrt()
    }

    /// The seconds that one vehicle adds to the slowest queue of `path` that `other` avoids.
    pub fn grain(&self, path: &[TurnId], other: &[TurnId], vehicle: &Vehicle) -> f32 {
        let mut most = 0.0;
        self.map.drive(path, vehicle, |server, place| {
            let bin = self.fits.of(server).bin(place.nearest_bin());
            let own = bin.service_time.min(bin.queue);
            if own > most && self.map.along(other).all(|passed| passed != server) {
                most = own;
            }
            0.0
        });
        most
    }

    #[inline]
    fn own_wait(&self, path: &[TurnId]) -> f32 {
        path.iter().fold(0.0, |sum, &turn| sum + self.own_waits[turn])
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
    #[inline]
    fn along(&self, path: &[TurnId]) -> impl Iterator<Item = u32> {
        self.servers.along(path, self.evidence.graph)
    }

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
