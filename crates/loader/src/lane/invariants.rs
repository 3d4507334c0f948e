//! The rules that a lane keeps on its own, and how it is printed when it breaks one.

use std::fmt;

use super::queue::{Lane, Occupant, room_of};

impl Lane {
    /// The ends of the queue are checked each time. All of it is walked only once in as many
    /// entries as it is long, so that a long queue does not make a test slow.
    pub fn broken_rule(&self) -> Option<&'static str> {
        let len = self.occupants.len();
        if self.holes > len || u32::from(self.unreported) > self.holes {
            return Some("more vehicles have left than have entered");
        }
        let is_walked = self.occupants.pushes() & (len.next_power_of_two() - 1) == 0;
        let ends = [self.holes, self.holes + 1, len.wrapping_sub(1)].into_iter();
        let all = self.holes..if is_walked { len } else { 0 };
        for position in ends.filter(|at| (self.holes..len).contains(at)).chain(all) {
            let vehicle = &self.occupants[position];
            if vehicle.ready < vehicle.entered {
                return Some("a vehicle reaches the end before it has entered");
            }
            if position > self.holes && vehicle.entered < self.occupants[position - 1].entered {
                return Some("a vehicle is behind one that entered later");
            }
        }
        let add = |(room, headways): (u32, u32), own: &Occupant| {
            (room + room_of(own), headways.wrapping_add(own.headway.0))
        };
        (is_walked && self.all().fold((0, 0), add) != (self.held, self.held_headways))
            .then_some("the room that is held is not that of the vehicles and holes")
    }

    fn all(&self) -> impl Iterator<Item = &Occupant> {
        (0..self.occupants.len()).map(|position| &self.occupants[position])
    }
}

impl fmt::Display for Lane {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Lane { held, storage, entry_opens, exit_opens, span, .. } = self;
        write!(f, "{span:?} lane, {held} of {storage} cm held, ")?;
        writeln!(f, "entry opens at {entry_opens:?}, exit at {exit_opens:?}")?;
        (0..).zip(self.all()).try_for_each(|(position, occupant)| {
            writeln!(f, "  {} {occupant:?}", if position < self.holes { "hole" } else { "    " })
        })
    }
}
