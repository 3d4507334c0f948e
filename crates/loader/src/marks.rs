//! The trajectories while they are being written, by several threads at once.
//!
//! Until a vehicle passes a mark, the mark holds the hop that the vehicle takes from there, so that
//! following its path costs no second look into memory. Only the region that a vehicle is in
//! touches its marks, and regions meet between windows, so no access needs an ordering.

use std::num::NonZeroU32;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU8, AtomicU32};

use wardrop_network::{Itineraries, Time, Trajectories, VehicleId};

use crate::ids::{HopId, MarkId};
use crate::tuning::prefetch_item;

#[derive(Clone, Copy)]
enum Mark {
    /// With the hop that starts there, unless the trip ends.
    Ahead(Option<HopId>),
    Passed(Time),
}

/// A mark is one word. Times count up from zero to this, hours past the horizon, and hops count
/// down from the top.
const LAST_TICK: u32 = u32::MAX - (1 << 28);

impl Mark {
    #[inline]
    fn pack(self) -> u32 {
        match self {
            Mark::Ahead(hop) => !hop.map_or(0, |hop| hop.0.get()),
            Mark::Passed(time) => time.0.min(LAST_TICK),
        }
    }

    #[inline]
    fn unpack(word: u32) -> Mark {
        match word {
            ..=LAST_TICK => Mark::Passed(Time(word)),
            _ => Mark::Ahead(NonZeroU32::new(!word).map(HopId)),
        }
    }
}

/// Laid out as `Trajectories`, for the vehicles that have been released.
#[derive(Default)]
pub struct Marks {
    first_mark: Vec<usize>,
    words: Vec<AtomicU32>,
    lanes: Vec<AtomicU8>,
    keep_lanes: bool,
}

impl Marks {
    /// With no vehicle, in the memory of earlier trajectories, and room for a few more than `count`.
    pub fn reusing(earlier: Trajectories, count: usize) -> Marks {
        let Trajectories { mut first_mark, mut marks, keep_lanes, .. } = earlier;
        first_mark.clear();
        first_mark.push(0);
        marks.clear();
        let mut words: Vec<_> = marks.into_iter().map(|_| AtomicU32::default()).collect();
        words.reserve(count + count / 16);
        Marks { first_mark, words, lanes: Vec::new(), keep_lanes }
    }

    /// Lays out room for the next vehicles, until there are so many.
    pub fn extend(&mut self, itineraries: &Itineraries, vehicles: usize) {
        let Marks { first_mark, words, lanes, keep_lanes } = self;
        let mut total = words.len();
        for &path in &itineraries.chosen[first_mark.len() - 1..vehicles] {
            total += itineraries.paths.span(path).len() + 1;
            first_mark.push(total);
        }
        assert!(u32::try_from(total).is_ok(), "marks fit in memory");
        words.resize_with(total, || Mark::Ahead(None).pack().into());
        lanes.resize_with(if *keep_lanes { total } else { 0 }, AtomicU8::default);
    }

    pub fn into_trajectories(self) -> Trajectories {
        let time = |word: AtomicU32| match Mark::unpack(word.into_inner()) {
            Mark::Passed(time) => time,
            Mark::Ahead(_) => Time::MAX,
        };
        Trajectories {
            first_mark: self.first_mark,
            marks: self.words.into_iter().map(time).collect(),
            lanes: self.lanes.into_iter().map(AtomicU8::into_inner).collect(),
            keep_lanes: self.keep_lanes,
        }
    }

    #[inline]
    pub fn first_of(&self, vehicle: VehicleId) -> MarkId {
        MarkId::new(self.first_mark[vehicle])
    }

    /// The hop that starts at a mark that is still ahead; `None` where the trip ends.
    #[inline]
    pub fn hop(&self, mark: MarkId) -> Option<HopId> {
        match Mark::unpack(self.words[mark].load(Relaxed)) {
            Mark::Ahead(hop) => hop,
            Mark::Passed(_) => unreachable!("no one looks back along a path"),
        }
    }

    #[inline]
    pub fn plan(&self, mark: MarkId, hop: HopId) {
        self.words[mark].store(Mark::Ahead(Some(hop)).pack(), Relaxed);
    }

    #[inline]
    pub fn pass(&self, mark: MarkId, time: Time) {
        self.words[mark].store(Mark::Passed(time).pack(), Relaxed);
    }

    /// For the link that ends at `mark`. Does nothing unless lanes are kept.
    #[inline]
    pub fn note_lane(&self, mark: MarkId, position: usize) {
        if let Some(kept) = self.lanes.get(mark.index() - 1) {
            kept.store(position as u8, Relaxed);
        }
    }

    #[inline]
    pub fn prefetch(&self, mark: MarkId) {
        prefetch_item(&self.words, mark.index());
    }
}
