//! What a driver expects of the roads: the last loading's table, and what has changed since.

use std::sync::OnceLock;

use wardrop_costs::{Leg, Place, TurnTimes};
use wardrop_network::{TurnId, Vehicle};

use super::fit::{Fit, Fits};
use super::monitor::SinceYesterday;
use super::queues::Queues;
use super::servers::Servers;
use super::step::Step;
use crate::Evidence;

/// What has changed since the last loading. It lasts one day.
pub struct Estimate {
    /// By server.
    fits: Vec<OnceLock<Fit>>,
    queues: Queues,
}

impl Estimate {
    pub fn new(servers: &Servers, table: &TurnTimes) -> Estimate {
        Estimate {
            fits: servers.all.iter().map(|_| OnceLock::new()).collect(),
            queues: Queues::new(servers.all.len(), table.bins),
        }
    }
}

pub struct ExpectedCosts<'a> {
    map: Map<'a>,
    fits: Fits<'a>,
    queues: &'a mut Queues,
    weight: f32,
    blocking_charge: f32,
}

impl<'a> ExpectedCosts<'a> {
    pub fn new(
        evidence: Evidence<'a>,
        servers: &'a Servers,
        Estimate { fits, queues }: &'a mut Estimate,
        &Step { weight, blocking_charge, .. }: &Step,
    ) -> Self {
        let fits = Fits::new(servers, evidence.graph, &evidence.loading.turn_times, fits);
        ExpectedCosts { map: Map { evidence, servers }, fits, queues, weight, blocking_charge }
    }

    pub fn correct(&mut self, seen: &SinceYesterday<'_>) {
        self.queues.correct(seen, self.map.servers, &self.fits, self.weight > 1.0);
    }

    /// Takes a vehicle off the first path, and puts it on the second.
    pub fn shift(&mut self, vehicle: &Vehicle, paths: [&[TurnId]; 2]) {
        for (path, added) in paths.into_iter().zip([-self.weight, self.weight]) {
            self.map.drive(path, vehicle, |server, place| {
                self.queues.add(server, self.fits.of(server), place, added);
                0.0
            });
        }
    }

    #[inline]
    pub fn price(&self, path: &[TurnId], vehicle: &Vehicle) -> f32 {
        let cost = self.map.drive(path, vehicle, |server, place| self.queues.change(server, place));
        if self.blocking_charge > 0.0 {
            return cost + self.blocking_charge * self.blocking(path, vehicle);
        }
        cost
    }

    /// The seconds spent on a road in the queue for a full one. Those who wait behind for another
    /// way lose them too, so they deter no one, and that is how a network comes to lock.
    fn blocking(&self, path: &[TurnId], vehicle: &Vehicle) -> f32 {
        let (mut seconds, mut wait_before) = (0.0, 0.0);
        self.map.drive(path, vehicle, |server, place| {
            let bin = self.fits.of(server).bin(place.nearest_bin());
            let is_road = self.map.servers.all[server as usize].service_time > 0.0;
            let change = self.queues.change(server, place);
            if is_road && bin.is_full() {
                seconds += wait_before;
            }
            wait_before = if is_road { (bin.queue + change).max(0.0) } else { 0.0 };
            change
        });
        seconds
    }

    /// The seconds that one vehicle adds to the slowest queue of `path` that `other` avoids.
    pub fn own_effect(&self, path: &[TurnId], other: &[TurnId], vehicle: &Vehicle) -> f32 {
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
