//! What a driver expects of the roads: the last loading's table, and what has changed since.

use std::sync::OnceLock;

use wardrop_costs::{Leg, Place};
use wardrop_network::{TurnId, Vehicle};

use super::correction;
use super::fit::{Fit, Fits};
use super::monitor::SinceYesterday;
use super::queues::Queues;
use super::servers::Servers;
use crate::Evidence;

/// Where thousands move at once the estimate is rough, and too few moves beat too many. So each
/// counts as this many vehicles, and as far more in a run that has diverged.
const ROUGH_WEIGHT: f32 = 1.4;
const DIVERGED_WEIGHT: f32 = 8.0;

/// What has changed since the last loading. It lasts one day.
pub struct Estimate {
    /// By server.
    fits: Vec<OnceLock<Fit>>,
    queues: Queues,
    /// By turn: the seconds that it now waits beyond its server's change.
    own_waits: Vec<f32>,
    has_diverged: bool,
}

impl Estimate {
    pub fn new(evidence: Evidence<'_>, servers: &Servers, has_diverged: bool) -> Estimate {
        Estimate {
            fits: servers.all.iter().map(|_| OnceLock::new()).collect(),
            queues: Queues::new(servers.all.len(), evidence.loading.turn_times.bins),
            own_waits: vec![0.0; evidence.graph.turns.len()],
            has_diverged,
        }
    }
}

pub struct ExpectedCosts<'a> {
    map: Map<'a>,
    fits: Fits<'a>,
    queues: &'a mut Queues,
    own_waits: &'a mut [f32],
    has_diverged: bool,
}

impl<'a> ExpectedCosts<'a> {
    pub fn new(evidence: Evidence<'a>, servers: &'a Servers, estimate: &'a mut Estimate) -> Self {
        let Estimate { ref fits, ref mut queues, ref mut own_waits, has_diverged } = *estimate;
        let fits = Fits::new(servers, evidence.graph, &evidence.loading.turn_times, fits);
        ExpectedCosts { map: Map { evidence, servers }, fits, queues, own_waits, has_diverged }
    }

    pub fn correct(&mut self, seen: &SinceYesterday<'_>) {
        self.queues.correct(seen, self.map.servers, &self.fits, self.has_diverged);
        correction::own_waits(seen, self.map.servers, self.own_waits);
    }

    /// Takes a vehicle off the first path, and puts it on the second.
    pub fn shift(&mut self, vehicle: &Vehicle, paths: [&[TurnId]; 2], is_fine: bool) {
        let rough = if self.has_diverged { DIVERGED_WEIGHT } else { ROUGH_WEIGHT };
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
        let delay = |leg, place| match leg {
            Leg::Origin(link) => self.servers.of_origin[link].map_or(0.0, |own| change(own, place)),
            Leg::Turn(turn) => change(self.servers.of_turn[turn], place),
        };
        self.evidence.pricer(vehicle).path_delayed(path, delay).total()
    }
}
