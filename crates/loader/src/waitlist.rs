//! The lanes whose first vehicle waits for room in a section, and whose turn is next.
//!
//! The order is start-time fair queueing (Goyal, Vin and Cheng, 1996): each approach is served
//! in proportion to its capacity, one that was idle has saved nothing up, and none starves.

use crate::agenda::Slot;
use crate::ids::{HopId, LaneId, Lanes, SectionId};
use crate::tuning::prefetch_item;

#[derive(Clone, Copy)]
struct Waiter {
    /// No lanes, unless it waits.
    wanted: Lanes,
    tag: f64,
    behind: Option<LaneId>,
}

#[derive(Clone, Copy)]
struct List {
    first: Option<LaneId>,
    last_served: f64,
    /// Of the event that a lane opens for one of them.
    slot: Slot,
}

/// A list for each section, threaded through the lanes.
#[derive(Clone)]
pub struct Waitlists {
    lists: Vec<List>,
    waiters: Vec<Waiter>,
    /// By hop: its place in the order of the list at its end.
    next_tags: Vec<f64>,
}

impl Waitlists {
    pub fn new(slots: &[Slot], lanes: usize, hops: usize) -> Waitlists {
        let list = |&slot: &Slot| List { first: None, last_served: 0.0, slot };
        Waitlists {
            lists: slots.iter().map(list).collect(),
            waiters: vec![Waiter { wanted: Lanes::default(), tag: 0.0, behind: None }; lanes],
            next_tags: vec![0.0; hops],
        }
    }

    pub fn clear(&mut self) {
        self.lists.iter_mut().for_each(|list| (list.first, list.last_served) = (None, 0.0));
        self.waiters.iter_mut().for_each(|waiter| waiter.wanted = Lanes::default());
        self.next_tags.fill(0.0);
    }

    #[inline]
    pub fn slot(&self, section: SectionId) -> Slot {
        self.lists[section].slot
    }

    /// The lane that is served `after` another, or first.
    #[inline]
    pub fn next(&self, section: SectionId, after: Option<LaneId>) -> Option<(LaneId, Lanes)> {
        let lane = after.map_or(self.lists[section].first, |at| self.waiters[at].behind)?;
        Some((lane, self.waiters[lane].wanted))
    }

    pub fn wanted_by(&self, lane: LaneId) -> Option<Lanes> {
        Some(self.waiters[lane].wanted).filter(|wanted| !wanted.lanes.is_empty())
    }

    /// The place of the lane's `hop` in the list's order moves on by its `service_time`.
    #[inline]
    pub fn join(
        &mut self,
        section: SectionId,
        lane: LaneId,
        wanted: Lanes,
        hop: HopId,
        service_time: f32,
    ) {
        let (list, next_tag) = (&self.lists[section], &mut self.next_tags[hop.index()]);
        let tag = if *next_tag > list.last_served { *next_tag } else { list.last_served };
        *next_tag = tag + f64::from(service_time);
        let mut ahead = None;
        while let Some((next, _)) = self.next(section, ahead)
            && self.waiters[next].tag <= tag
        {
            ahead = Some(next);
        }
        let behind = self.link(section, ahead).replace(lane);
        self.waiters[lane] = Waiter { wanted, tag, behind };
    }

    /// `ahead` is the lane before it on the list.
    #[inline]
    pub fn take(&mut self, section: SectionId, lane: LaneId, ahead: Option<LaneId>) {
        let Waiter { tag, behind, .. } = self.waiters[lane];
        self.waiters[lane].wanted = Lanes::default();
        *self.link(section, ahead) = behind;
        let last_served = &mut self.lists[section].last_served;
        *last_served = if tag > *last_served { tag } else { *last_served };
    }

    #[inline]
    fn link(&mut self, section: SectionId, after: Option<LaneId>) -> &mut Option<LaneId> {
        match after {
            Some(lane) => &mut self.waiters[lane].behind,
            None => &mut self.lists[section].first,
        }
    }

    /// What it takes to join the section's list.
    #[inline]
    pub fn prefetch(&self, section: SectionId, lane: LaneId, hop: HopId) {
        prefetch_item(&self.lists, section.index());
        prefetch_item(&self.waiters, lane.index());
        prefetch_item(&self.next_tags, hop.index());
    }
}
