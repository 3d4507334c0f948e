//! One lane: first in, first out, with room that travels back at the wave speed.
//!
//! Newell's rule needs no events. A vehicle that leaves stays in the lane as a hole, and the
//! vehicle that needs its room may enter one headway for each vehicle between them after the
//! moment at which it would have entered, had it driven through without delay.

use wardrop_network::{Time, Vehicle, VehicleId, prefetch};

use crate::agenda::Slot;
use crate::layout::HopId;
use crate::marks::Marks;
use crate::ring::Ring;

/// Lengths are whole centimetres, so that a lane's sums are exact.
pub const CENTIMETRES: f64 = 100.0;
pub const MILLISECONDS: f64 = 1_000.0;

/// A vehicle in a lane, with all that moving it takes, so that nothing is looked up by vehicle.
#[derive(Clone, Copy, Debug, Default)]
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
    /// As far as the entrance has heard.
    pub vehicles: u32,
}

impl Entrance {
    #[inline]
    pub fn is_full(self) -> bool {
        self.opens == Time::MAX
    }
}

/// How a lane's two ends hear of each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Span {
    /// At once.
    Short,
    /// Between windows.
    Long,
    /// A long lane whose head is in another region, which keeps a copy of it.
    Outgoing,
    /// That copy.
    Incoming,
}

#[derive(Clone, Debug)]
#[repr(align(64))]
pub struct Lane {
    /// The holes that may yet hold someone up, then the vehicles.
    occupants: Ring<Occupant>,
    holes: u32,
    /// The latest holes, which the entrance has not heard of.
    unheard: u16,
    pub span: Span,
    /// Centimetres. A vehicle may enter while fewer are held, so the shortest lane takes one.
    storage: u32,
    held: u32,
    held_headways: u32,
    entry_opens: Time,
    /// When the first vehicle may follow the one that left before it.
    pub exit_opens: Time,
    /// Of the event that its first vehicle is due.
    pub slot: Slot,
    pub section: u32,
}

impl Lane {
    pub fn new(section: u32, storage: u32, slot: Slot) -> Lane {
        Lane {
            occupants: Ring::new(),
            holes: 0,
            unheard: 0,
            span: Span::Short,
            storage,
            held: 0,
            held_headways: 0,
            entry_opens: Time::ZERO,
            exit_opens: Time::ZERO,
            slot,
            section,
        }
    }

    pub fn clear(&mut self, span: Span) {
        self.occupants.clear();
        (self.holes, self.unheard, self.span) = (0, 0, span);
        (self.held, self.held_headways) = (0, 0);
        (self.entry_opens, self.exit_opens) = (Time::ZERO, Time::ZERO);
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.holes == self.occupants.len()
    }

    pub fn vehicle_count(&self) -> u32 {
        self.occupants.len() - self.holes
    }

    /// The lane must have a vehicle.
    #[inline]
    pub fn first(&self) -> &Occupant {
        debug_assert!(!self.is_empty());
        &self.occupants[self.holes]
    }

    /// The lane must have a vehicle.
    pub fn last(&self) -> &Occupant {
        &self.occupants[self.occupants.len() - 1]
    }

    /// What the next `pop` reads.
    #[inline]
    pub fn prefetch_front(&self) {
        prefetch(&self.occupants[self.holes]);
        prefetch(&self.occupants[self.holes + 1]);
    }

    /// What those behind will need, when a vehicle has left.
    #[inline]
    pub fn prefetch_next(&self, marks: Marks<'_>) {
        marks.prefetch(self.occupants[self.holes].mark + 1);
        prefetch(&self.occupants[self.holes + 2]);
    }

    #[inline]
    pub fn prefetch_hole(&self) {
        prefetch(&self.occupants[0]);
        prefetch(&self.occupants[1]);
    }

    /// What the next `push` writes.
    #[inline]
    pub fn prefetch_back(&self) {
        prefetch(&self.occupants[self.occupants.len()]);
    }

    pub fn vehicles(&self) -> impl Iterator<Item = &Occupant> {
        (self.holes..self.occupants.len()).map(|position| &self.occupants[position])
    }

    /// When the first vehicle may leave, if nothing beyond the lane holds it; `Time::MAX` if there
    /// is none.
    #[inline]
    pub fn first_due(&self) -> Time {
        let due = self.occupants[self.holes].ready.max(self.exit_opens);
        std::hint::select_unpredictable(self.is_empty(), Time::MAX, due)
    }

    #[inline(always)]
    pub fn push(&mut self, occupant: Occupant) -> Entrance {
        self.entry_opens = self.entry_opens.max(occupant.entered + occupant.headway);
        self.held += room_of(&occupant);
        self.held_headways = self.held_headways.wrapping_add(occupant.headway.0);
        self.occupants.push_back(occupant);
        prefetch(&self.occupants[self.occupants.len() + 1]);
        if self.held >= self.storage {
            self.settle();
        }
        self.entrance()
    }

    /// The next vehicle follows after this one's headway, or `least_headway` if that is longer.
    #[inline(always)]
    pub fn pop(&mut self, now: Time, least_headway: Time) -> Occupant {
        let hole = &mut self.occupants[self.holes];
        let occupant = *hole;
        debug_assert!(now >= occupant.ready, "{occupant:?} leaves early, at {now:?}");
        hole.entered += now - occupant.ready;
        (self.holes, self.unheard) = (self.holes + 1, self.unheard + 1);
        self.exit_opens = now + occupant.headway.max(least_headway);
        occupant
    }

    /// Tells the entrance of those who have left.
    #[inline(always)]
    pub fn hear(&mut self) -> Entrance {
        self.unheard = 0;
        self.settle();
        self.entrance()
    }

    #[inline(always)]
    fn entrance(&self) -> Entrance {
        let opens = if self.held < self.storage { self.entry_opens } else { Time::MAX };
        Entrance { opens, vehicles: self.occupants.len() - self.holes + u32::from(self.unheard) }
    }

    /// Drops the holes whose room is needed next, and those that can no longer delay anyone.
    #[inline(always)]
    fn settle(&mut self) {
        while self.holes > self.unheard.into() {
            let hole = &self.occupants[0];
            let reaches_entrance = hole.entered + Time(self.held_headways);
            let delays = (reaches_entrance > self.entry_opens) & (hole.headway > Time::ZERO);
            if delays & (self.held < self.storage) {
                break;
            }
            self.entry_opens =
                std::hint::select_unpredictable(delays, reaches_entrance, self.entry_opens);
            self.held -= room_of(hole);
            self.held_headways = self.held_headways.wrapping_sub(hole.headway.0);
            self.occupants.pop_front();
            self.holes -= 1;
        }
    }
}

/// Where vehicles need no headway, as on a connector, they take no room either.
#[inline]
fn room_of(occupant: &Occupant) -> u32 {
    if occupant.headway > Time::ZERO { occupant.centimetres.into() } else { 0 }
}
