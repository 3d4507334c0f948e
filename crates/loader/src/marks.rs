//! The trajectories while they are being written, by several threads at once.
//!
//! Until a vehicle sets a mark, the mark holds the hop that the vehicle takes from there, so that
//! following its path costs no second look into memory. Only the region that a vehicle is in
//! touches its marks, and regions meet between windows, so no access needs an ordering.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU8, AtomicU32};

use wardrop_network::{Time, Trajectories, prefetch};

use crate::layout::HopId;

#[derive(Clone, Copy)]
pub struct Marks<'a> {
    times: &'a [AtomicU32],
    lanes: &'a [AtomicU8],
}

impl<'a> Marks<'a> {
    pub fn new(Trajectories { marks, lanes, .. }: &'a mut Trajectories) -> Marks<'a> {
        const { assert!(align_of::<AtomicU32>() == align_of::<Time>()) };
        let (marks, lanes): (*mut [Time], *mut [u8]) = (&mut marks[..], &mut lanes[..]);
        // SAFETY: `Time` is a transparent `u32`, an atomic has the layout of its integer, and
        // both slices are borrowed exclusively for as long as their atomic views live.
        unsafe {
            Marks { times: &*(marks as *const [AtomicU32]), lanes: &*(lanes as *const [AtomicU8]) }
        }
    }

    #[inline]
    pub fn hop(self, mark: u32) -> HopId {
        HopId(self.times[mark as usize].load(Relaxed))
    }

    #[inline]
    pub fn plan(self, mark: u32, hop: HopId) {
        self.set(mark, Time(hop.0));
    }

    #[inline]
    pub fn set(self, mark: u32, time: Time) {
        self.times[mark as usize].store(time.0, Relaxed);
    }

    /// Does nothing unless lanes are kept.
    #[inline]
    pub fn note_lane(self, mark: u32, lane: u8) {
        if let Some(kept) = self.lanes.get(mark as usize) {
            kept.store(lane, Relaxed);
        }
    }

    #[inline]
    pub fn prefetch(self, mark: u32) {
        prefetch(self.times.as_ptr().wrapping_add(mark as usize));
    }
}
