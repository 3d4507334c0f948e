//! The trajectories while they are being written, by several threads at once.
//!
//! Until a vehicle passes a mark, the mark holds the hop that the vehicle takes from there, so that
//! following its path costs no second look into memory. Only the region that a vehicle is in
//! touches its marks, and regions meet between windows, so no access needs an ordering.

use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU8, AtomicU32};

use rayon::prelude::*;
use wardrop_network::{Itineraries, Time, Trajectories, TurnId, VehicleId};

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

    #[inline]
    fn time(self) -> Time {
        match self {
            Mark::Passed(time) => time,
            Mark::Ahead(_) => Time::MAX,
        }
    }
}

/// A path that changed on the way, and so has a new span of marks.
struct Detour {
    first_mark: usize,
    /// The turns that the vehicle kept of its itinerary, and those that follow them.
    kept: usize,
    turns: Vec<TurnId>,
}

/// Laid out as `Trajectories`, for the vehicles that have been released. The spans of any detours
/// lie in between.
#[derive(Default)]
pub struct Marks {
    first_mark: Vec<usize>,
    words: Vec<AtomicU32>,
    lanes: Vec<AtomicU8>,
    keep_lanes: bool,
    detours: BTreeMap<VehicleId, Detour>,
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
        Marks { first_mark, words, lanes: Vec::new(), keep_lanes, detours: BTreeMap::new() }
    }

    /// Lays out room for the next vehicles, until there are so many.
    pub fn extend(&mut self, itineraries: &Itineraries, vehicles: usize) {
        let Marks { first_mark, words, .. } = self;
        let mut total = words.len();
        *first_mark.last_mut().expect("it starts with 0") = total;
        for &path in &itineraries.chosen[first_mark.len() - 1..vehicles] {
            total += itineraries.paths.span(path).len() + 1;
            first_mark.push(total);
        }
        self.grow_to(total);
    }

    fn grow_to(&mut self, total: usize) {
        assert!(u32::try_from(total).is_ok(), "marks fit in memory");
        self.words.resize_with(total, || Mark::Ahead(None).pack().into());
        self.lanes.resize_with(if self.keep_lanes { total } else { 0 }, AtomicU8::default);
    }

    /// Gives a vehicle a new span, with the first so many marks of its old one, and returns the next.
    /// The `path` starts with the turn off the last link that it has entered, if any.
    pub fn redirect(&mut self, vehicle: VehicleId, passed: usize, path: Vec<TurnId>) -> MarkId {
        let (old, first_mark) = (self.span_start(vehicle), self.words.len());
        let step = passed.saturating_sub(1);
        self.grow_to(first_mark + step + path.len() + 1);
        for (from, to) in (old..old + passed).zip(first_mark..) {
            self.words[to] = self.words[from].load(Relaxed).into();
            if self.keep_lanes {
                self.lanes[to] = self.lanes[from].load(Relaxed).into();
            }
        }
        for (at, &turn) in (step..).zip(&path).filter(|&(at, _)| at >= passed) {
            self.plan(MarkId::new(first_mark + at), HopId::first_of(turn));
        }
        let new = Detour { first_mark, kept: step, turns: Vec::new() };
        let detour = self.detours.entry(vehicle).or_insert(new);
        (detour.first_mark, detour.kept) = (first_mark, detour.kept.min(step));
        detour.turns.splice(step - detour.kept.., path);
        MarkId::new(first_mark + passed)
    }

    fn span_start(&self, vehicle: VehicleId) -> usize {
        self.detours.get(&vehicle).map_or(self.first_mark[vehicle], |detour| detour.first_mark)
    }

    pub fn has_detour(&self, vehicle: VehicleId) -> bool {
        self.detours.contains_key(&vehicle)
    }

    /// How many of its marks lie behind a vehicle with this one ahead.
    pub fn passed(&self, vehicle: VehicleId, mark: MarkId) -> usize {
        mark.index() - self.span_start(vehicle)
    }

    /// When a vehicle entered the link that ends at `mark`.
    pub fn entry_before(&self, mark: MarkId) -> Time {
        Mark::unpack(self.words[mark.index() - 1].load(Relaxed)).time()
    }

    pub fn into_trajectories(mut self, itineraries: &Itineraries) -> Trajectories {
        self.words.par_chunks_mut(1 << 16).for_each(|words| {
            let words = words.iter_mut().map(AtomicU32::get_mut);
            words.for_each(|word| *word = Mark::unpack(*word).time().0);
        });
        let time = |word: AtomicU32| Time(word.into_inner());
        let laid = Trajectories {
            first_mark: self.first_mark,
            marks: self.words.into_iter().map(time).collect(),
            lanes: self.lanes.into_iter().map(AtomicU8::into_inner).collect(),
            keep_lanes: self.keep_lanes,
            detours: BTreeMap::new(),
        };
        if self.detours.is_empty() { laid } else { in_order(&laid, &self.detours, itineraries) }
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

/// With each vehicle's last span after that of the vehicle before.
fn in_order(
    laid: &Trajectories,
    detours: &BTreeMap<VehicleId, Detour>,
    itineraries: &Itineraries,
) -> Trajectories {
    let mut all =
        Trajectories { first_mark: vec![0], keep_lanes: laid.keep_lanes, ..Default::default() };
    all.marks.reserve(laid.marks.len());
    for id in VehicleId::all(laid.first_mark.len() - 1) {
        let (mut start, planned) = (laid.first_mark[id], itineraries.path_of(id));
        let mut turns = planned.len();
        if let Some(detour) = detours.get(&id) {
            (start, turns) = (detour.first_mark, detour.kept + detour.turns.len());
            all.detours.insert(id, [&planned[..detour.kept], &detour.turns].concat());
        }
        all.marks.extend(&laid.marks[start..=start + turns]);
        all.lanes.extend(laid.lanes.get(start..=start + turns).unwrap_or_default());
        all.first_mark.push(all.marks.len());
    }
    all
}
