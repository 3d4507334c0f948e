//! What a driver who wants a lane sees of it. Kept apart from `Lane`, so that the lanes of a road
//! share a cache line.

use wardrop_network::Time;

use super::queue::Lane;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(align(16))]
pub struct Entrance {
    /// When the wave brings room for the next vehicle; `Time::MAX` while the lane is full.
    pub room: Time,
    /// When the next vehicle may follow the last one that came in here, whichever lane that took.
    pub gate: Time,
    /// The time that drivers who changed into the lane have taken from it, and that idle time has
    /// not made up for yet.
    debt: Time,
    /// The vehicles that are known to be in the lane.
    pub vehicles: u32,
}

impl Entrance {
    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.room == Time::MAX
    }

    /// For a driver who stays in the lane; `Time::MAX` while it is full.
    #[inline(always)]
    pub fn opens(&self) -> Time {
        self.room.max(self.gate)
    }

    #[inline(always)]
    pub fn look_at(&mut self, lane: &Lane) {
        (self.room, self.vehicles) = (lane.room_opens(), lane.known_vehicles());
    }

    #[inline(always)]
    pub fn let_in(&mut self, now: Time, headway: Time) {
        self.debt = self.debt - (now - self.gate);
        self.gate = self.gate.max(now + headway);
    }

    /// From when a driver finds a gap to change into, if the lane can put off so much `slack`.
    #[inline]
    pub fn gap_opens(&self, slack: Time) -> Time {
        self.gate + self.debt - slack
    }

    /// A change takes so much `time` of the lane. What it cannot put off holds up its entrance.
    pub fn let_change(&mut self, now: Time, time: Time, slack: Time) {
        let debt = self.debt - (now - self.gate) + time;
        self.gate = self.gate.max(now) + (debt - slack);
        self.debt = debt.min(slack);
    }
}
