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

/// Each step of a path waits on memory, which is asked for so many turns ahead: about a bin later.
const AHEAD: usize = 3;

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

/// A server, and when a trip reaches it by the last loading's times.
type Visit = (u32, Place);

/// One vehicle's move from one path to another. No other move changes any of this.
pub struct Shift {
    visits: [Vec<Visit>; 2],
    /// The seconds that it takes from one queue and adds to the other.
    pub own_effect: f32,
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
        self.queues.correct(seen, self.map.servers, &self.fits);
    }

    /// From the first path to the second.
    pub fn plan_shift(&self, vehicle: &Vehicle, paths: [&[TurnId]; 2]) -> Shift {
        let visits = paths.map(|path| {
            let mut visits = Vec::with_capacity(path.len() + 1);
            self.map.drive(path, vehicle, |server, place| {
                visits.push((server, place));
                0.0
            });
            visits
        });
        let [from, to] = &visits;
        Shift { own_effect: self.own_effect(from, to) + self.own_effect(to, from), visits }
    }

    pub fn shift(&mut self, shift: &Shift) {
        for (visits, added) in shift.visits.iter().zip([-self.weight, self.weight]) {
            for &(server, place) in visits {
                self.queues.add(server, self.fits.of(server), place, added);
            }
        }
    }

    #[inline]
    pub fn price(&self, path: &[TurnId], vehicle: &Vehicle) -> f32 {
        let (table, mut ahead) = (&self.map.evidence.loading.turn_times, path.iter().skip(AHEAD));
        let cost = self.map.drive(path, vehicle, |server, place| {
            if let Some(&turn) = ahead.next() {
                let later = Place { bin: place.bin + 1, ..place };
                table.row(turn).prefetch(later);
                self.queues.prefetch(self.map.servers.of_turn[turn], later);
            }
            self.queues.change(server, place)
        });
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
    fn own_effect(&self, path: &[Visit], other: &[Visit]) -> f32 {
        let mut most = 0.0;
        for &(server, place) in path {
            let bin = self.fits.of(server).bin(place.nearest_bin());
            let own = bin.service_time.min(bin.queue);
            if own > most && other.iter().all(|visit| visit.0 != server) {
                most = own;
            }
        }
        most
    }
}

/// What no move changes.
struct Map<'a> {
    evidence: Evidence<'a>,
    servers: &'a Servers,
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
        let delay = |leg, place| match leg {
            Leg::Origin(link) => self.servers.of_origin[link].map_or(0.0, |own| change(own, place)),
            Leg::Turn(turn) => change(self.servers.of_turn[turn], place),
        };
        self.evidence.pricer(vehicle).path_delayed(path, delay).total()
    }
}
