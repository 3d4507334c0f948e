//! Asks for the parts of a lane that will soon be read.

use std::ptr::from_ref;

use wardrop_network::prefetch;

use super::queue::Lane;
use crate::marks::Marks;

impl Lane {
    /// An empty lane asks for itself, which costs nothing and needs no branch.
    #[inline]
    pub fn prefetch_first(&self) {
        let [own, first] =
            [from_ref(self).cast::<u8>(), from_ref(&self.occupants[self.holes]).cast()];
        prefetch(std::hint::select_unpredictable(self.is_empty(), own, first));
    }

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
