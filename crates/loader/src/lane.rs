//! One lane: first in, first out, with room that travels back at the wave speed.
//!
//! Newell's rule needs no events. A vehicle that leaves stays in the lane as a hole, and the
//! vehicle that needs its room may enter one headway for each vehicle between them after the
//! moment at which it would have entered, had it driven through without delay.

use wardrop_network::{Time, Vehicle, VehicleId};

use crate::layout::HopId;
use crate::lookahead::prefetch;
use crate::ring::Ring;

/// Lengths are whole centimetres, so that a lane's sums are exact.
pub const CENTIMETRES: f64 = 100.0;
pub const MILLISECONDS: f64 = 1_000.0;

/// A vehicle in a lane, with all that moving it takes, so that nothing is looked up by vehicle.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub struct Occupant {
    pub vehicle: VehicleId,
    /// The mark of its trajectory that it sets when it leaves this link.
    pub mark: u32,
    pub hop: HopId,
    pub next: HopId,
    /// For a hole: when it would have entered to leave when it did without delay.
    pub entered: Time,
    /// When it reaches the lane's end if no one is in its way.
    pub ready: Time,
    /// The least time by which the next vehicle follows it.
    pub headway: Time,
    pub centimetres: u16,
    pub reaction_milliseconds: u16,
}

impl Occupant {
    pub fn departing(id: VehicleId, vehicle: &Vehicle, mark: u32) -> Occupant {
        Occupant {
            vehicle: id,
            mark,
            hop: HopId::NONE,
            next: HopId::NONE,
            entered: vehicle.departure,
            ready: vehicle.departure,
            headway: Time::ZERO,
            centimetres: (vehicle.length * CENTIMETRES as f32 + 0.5) as u16,
            reaction_milliseconds: (vehicle.reaction_time * MILLISECONDS as f32 + 0.5) as u16,
        }
    }
}

/// What a driver who picks a lane sees of it. Kept apart from `Lane`, so that all the lanes of a
/// road share a cache line.
#[derive(Clone, Copy, Debug, Default)]
pub struct Entrance {
    /// `Time::MAX` while the lane is full and has no hole on its way back.
    pub opens: Time,
    pub vehicles: u32,
}

impl Entrance {
    #[inline]
    pub fn is_full(self) -> bool {
        self.opens == Time::MAX
    }
}

#[derive(Clone, Debug)]
#[repr(align(64))]
pub struct Lane {
    /// The holes that may yet hold someone up, then the vehicles.
    occupants: Ring<Occupant>,
    holes: u32,
    /// Centimetres. A vehicle may enter while fewer are held, so the shortest lane takes one.
    storage: u32,
    held: u32,
    held_headways: u32,
    entry_opens: Time,
    /// When the first vehicle may follow the one that left before it.
    pub exit_opens: Time,
    pub section: u32,
    /// Whether the agenda holds the event of this lane's entrance.
    pub opening_due: bool,
}

impl Lane {
    pub fn new(section: u32, storage: u32) -> Lane {
        Lane {
            occupants: Ring::default(),
            holes: 0,
            storage,
            held: 0,
            held_headways: 0,
            entry_opens: Time::ZERO,
            exit_opens: Time::ZERO,
            section,
            opening_due: false,
        }
    }

    pub fn clear(&mut self) {
        let mut occupants = std::mem::take(&mut self.occupants);
        occupants.clear();
        *self = Lane { occupants, ..Lane::new(self.section, self.storage) };
    }

    /// The lane must have a vehicle.
    #[inline]
    pub fn first(&self) -> &Occupant {
        &self.occupants[self.holes]
    }

    /// What the next `pop` reads.
    #[inline]
    pub fn prefetch_front(&self) {
        let first = self.occupants.place(self.holes);
        [self.occupants.place(0), first, first.wrapping_add(1)].into_iter().for_each(prefetch);
    }

    /// What the next `push` reads and writes.
    #[inline]
    pub fn prefetch_back(&self) {
        prefetch(self.occupants.place(0));
        prefetch(self.occupants.place(self.occupants.len()));
    }

    pub fn vehicles(&self) -> impl Iterator<Item = &Occupant> {
        (self.holes..self.occupants.len()).map(|position| &self.occupants[position])
    }

    /// When the first vehicle may leave, if nothing beyond the lane holds it.
    #[inline]
    pub fn first_due(&self) -> Time {
        self.first().ready.max(self.exit_opens)
    }

    #[inline(always)]
    pub fn push(&mut self, occupant: Occupant) -> Entrance {
        self.entry_opens = self.entry_opens.max(occupant.entered + occupant.headway);
        self.held += room_of(&occupant);
        self.held_headways = self.held_headways.wrapping_add(occupant.headway.0);
        self.occupants.push_back(occupant);
        self.settle()
    }

    /// The next vehicle follows after this one's headway, or `least_headway` if that is longer.
    #[inline(always)]
    pub fn pop(&mut self, now: Time, least_headway: Time) -> (Occupant, Entrance) {
        let hole = &mut self.occupants[self.holes];
        let occupant = *hole;
        debug_assert!(now >= occupant.ready, "{occupant:?} leaves early, at {now:?}");
        hole.entered += now - occupant.ready;
        self.holes += 1;
        self.exit_opens = now + occupant.headway.max(least_headway);
        (occupant, self.settle())
    }

    /// Drops the holes whose room is needed next, and those that can no longer delay anyone.
    #[inline(always)]
    fn settle(&mut self) -> Entrance {
        while self.holes > 0 {
            let hole = &self.occupants[0];
            let reaches_entrance = hole.entered + Time(self.held_headways);
            if reaches_entrance > self.entry_opens && hole.headway > Time::ZERO {
                if self.held < self.storage {
                    break;
                }
                self.entry_opens = reaches_entrance;
            }
            self.held -= room_of(hole);
            self.held_headways = self.held_headways.wrapping_sub(hole.headway.0);
            self.occupants.pop_front();
            self.holes -= 1;
        }
        let opens = if self.held < self.storage { self.entry_opens } else { Time::MAX };
        Entrance { opens, vehicles: self.occupants.len() - self.holes }
    }
}

/// Where vehicles need no headway, as on a connector, they take no room either.
#[inline]
fn room_of(occupant: &Occupant) -> u32 {
    if occupant.headway > Time::ZERO { occupant.centimetres.into() } else { 0 }
}
