//! What a driver expects of the roads: the last loading's table, and what has changed since.

use wardrop_costs::{Delays, Leg, Place, Trip, drive_abreast};
use wardrop_network::{TurnId, VehicleId};

use super::queues::Queues;
use super::servers::Servers;
use crate::Evidence;

/// A driver on a path.
pub type Journey<'a> = (VehicleId, &'a [TurnId]);

/// A server, and the bin in which a trip reaches it by the last loading's times.
#[derive(Clone, Copy)]
struct Visit {
    leg: Leg,
    server: u32,
    bin: u32,
}

/// One vehicle's move from one path to another. No other move changes any of this.
pub struct Shift {
    visits: [Vec<Visit>; 2],
    /// The seconds that it takes from one queue and adds to the other.
    pub own_effect: f32,
}

pub struct ExpectedCosts<'a> {
    pub evidence: Evidence<'a>,
    pub servers: &'a Servers,
    pub queues: &'a mut Queues,
    /// These two are the step's.
    pub weight: f32,
    pub blocking_charge: f32,
}

impl ExpectedCosts<'_> {
    pub fn prices<'p>(&self, journeys: impl Iterator<Item = Journey<'p>>) -> Vec<f32> {
        let ExpectedCosts { servers, ref queues, blocking_charge, .. } = *self;
        let minds_blocking = blocking_charge > 0.0;
        let changes = Changes { servers, queues, minds_blocking, wait_before: 0.0, blocking: 0.0 };
        let trips = drive_abreast(journeys.map(|journey| self.trip(journey, changes)));
        trips.iter().map(|it| it.cost.total() + blocking_charge * it.delays.blocking).collect()
    }

    /// Each from its first journey to its second.
    pub fn plan_shifts<'p>(&self, moves: impl Iterator<Item = [Journey<'p>; 2]>) -> Vec<Shift> {
        let trip = |journey: Journey<'p>| {
            let visits = Vec::with_capacity(journey.1.len() + 1);
            self.trip(journey, Route { servers: self.servers, visits })
        };
        let mut trips = drive_abreast(moves.flatten().map(trip));
        let shift = |both: &mut [Trip<'_, Route<'_>>; 2]| {
            let visits = both.each_mut().map(|trip| std::mem::take(&mut trip.delays.visits));
            visits.iter().flatten().for_each(|it| self.queues.prefetch(it.server, it.bin as usize));
            let [from, to] = &visits;
            Shift { own_effect: self.own_effect(from, to) + self.own_effect(to, from), visits }
        };
        trips.as_chunks_mut().0.iter_mut().map(shift).collect()
    }

    /// Asks for what it takes to price both paths, and to make the move.
    pub fn prefetch(&self, shift: &Shift) {
        for &Visit { leg, server, bin } in shift.visits.iter().flatten() {
            let before = bin.saturating_sub(1) as usize;
            self.queues.prefetch(server, before);
            if let Leg::Turn(turn) = leg {
                self.evidence.loading.turn_times.row(turn).prefetch(before);
                self.evidence.loading.turn_times.row(turn).prefetch(before + 1);
            }
        }
    }

    pub fn shift(&mut self, shift: &Shift) {
        for (visits, added) in shift.visits.iter().zip([-self.weight, self.weight]) {
            visits.iter().for_each(|it| self.queues.add(it.server, it.bin as usize, added));
        }
    }

    #[inline]
    fn trip<'t, D: Delays>(&'t self, (driver, path): Journey<'t>, delays: D) -> Trip<'t, D> {
        Trip::new(self.evidence.pricer(&self.evidence.vehicles.all[driver]), path, delays)
    }

    /// The seconds that one vehicle adds to the slowest queue of `path` that `other` avoids.
    fn own_effect(&self, path: &[Visit], other: &[Visit]) -> f32 {
        let mut most = 0.0;
        for visit in path {
            let bin = self.queues.bin(visit.server, visit.bin as usize);
            let own = bin.service_time.min(bin.queue);
            if own > most && other.iter().all(|it| it.server != visit.server) {
                most = own;
            }
        }
        most
    }
}

/// Notes the visits of a trip on the last loading's times.
struct Route<'a> {
    servers: &'a Servers,
    visits: Vec<Visit>,
}

impl Delays for Route<'_> {
    #[inline(always)]
    fn on(&mut self, leg: Leg, place: Place) -> f32 {
        let bin = place.nearest_bin() as u32;
        self.visits.extend(self.servers.of(leg).map(|server| Visit { leg, server, bin }));
        0.0
    }
}

/// Adds to a trip what has changed since the last loading.
#[derive(Clone, Copy)]
struct Changes<'a> {
    servers: &'a Servers,
    queues: &'a Queues,
    minds_blocking: bool,
    wait_before: f32,
    /// The seconds spent on a road in the queue for a full one. Those who wait behind for another
    /// way lose them too, so they deter no one, and that is how a network comes to lock.
    blocking: f32,
}

impl Delays for Changes<'_> {
    #[inline(always)]
    fn on(&mut self, leg: Leg, place: Place) -> f32 {
        let Some(server) = self.servers.of(leg) else { return 0.0 };
        let change = self.queues.change(server, place);
        if self.minds_blocking {
            let bin = self.queues.bin(server, place.nearest_bin());
            let is_road = self.servers.is_road[server as usize];
            self.blocking += if is_road & bin.is_full() { self.wait_before } else { 0.0 };
            self.wait_before = if is_road { (bin.queue + change).max(0.0) } else { 0.0 };
        }
        change
    }

    #[inline(always)]
    fn prefetch(&self, turn: TurnId, place: Place) {
        self.queues.prefetch(self.servers.of_turn[turn], place.bin);
    }
}
