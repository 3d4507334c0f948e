//! Asks for the parts of a lane that will soon be read.

use wardrop_network::prefetch;

use super::queue::Lane;
use crate::marks::Marks;

impl Lane {
    /// What the next `pop` reads.
    #[inline]
    pub fn prefetch_front(&self) {
        prefetch(&self.occupants[self.holes]);
        prefetch(&self.occupants[self.holes + 1]);
    }

    /// What those behind will need, when a vehicle has left.
    #[inline]
    pub fn prefetch_next(&self, marks: &Marks) {
        marks.prefetch(self.occupants[self.holes].mark.next());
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
}
