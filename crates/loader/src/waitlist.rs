//! The lanes whose first vehicle waits for room in a section, and whose turn is next.
//!
//! The order is start-time fair queueing (Goyal, Vin and Cheng, 1996): each approach is served
//! in proportion to its capacity, one that was idle has saved nothing up, and none starves.
//! Among equals, whoever has waited longest is first.

use wardrop_network::Time;

use crate::agenda::Slot;
use crate::ids::{LaneId, SectionId, StreamId, Way};
use crate::layout::Hop;
use crate::share::{Owned, Share};

#[derive(Clone, Copy, Default)]
struct Waiter {
    /// No lanes are wanted, unless it waits.
    way: Way,
    tag: f64,
    since: Time,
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
pub struct Waitlists {
    lists: Owned<SectionId, List>,
    waiters: Owned<LaneId, Waiter>,
    /// Each stream's place in the order of the list that it runs into.
    next_tags: Owned<StreamId, f64>,
}

impl Waitlists {
    pub fn new(share: &Share, mut slot: impl FnMut(SectionId) -> Slot) -> Waitlists {
        Waitlists {
            lists: share.by_section(|id| List { first: None, last_served: 0.0, slot: slot(id) }),
            waiters: share.by_lane(|_| Waiter::default()),
            next_tags: share.by_stream(|_| 0.0),
        }
    }

    pub fn clear(&mut self) {
        self.lists.iter_mut().for_each(|list| (list.first, list.last_served) = (None, 0.0));
        self.waiters.fill(Waiter::default());
        self.next_tags.fill(0.0);
    }

    #[inline]
    pub fn slot(&self, section: SectionId) -> Slot {
        self.lists[section].slot
    }

    /// The lane that is served `after` another, or first.
    #[inline]
    pub fn next(&self, section: SectionId, after: Option<LaneId>) -> Option<(LaneId, Way)> {
        let lane = after.map_or(self.first(section), |at| self.waiters[at].behind)?;
        Some((lane, self.waiters[lane].way))
    }

    #[inline]
    pub fn first(&self, section: SectionId) -> Option<LaneId> {
        self.lists[section].first
    }

    /// In the order in which they are served.
    #[inline]
    pub fn all(&self, section: SectionId) -> impl Iterator<Item = (LaneId, Way)> {
        std::iter::successors(self.next(section, None), move |it| self.next(section, Some(it.0)))
    }

    pub fn way_of(&self, lane: LaneId) -> Option<Way> {
        Some(self.waiters[lane].way).filter(|way| !way.wanted.is_empty())
    }

    /// For a vehicle that has waited `since` then to leave its `hop`.
    #[inline]
    pub fn join(&mut self, lane: LaneId, hop: &Hop, way: Way, since: Time) {
        // A stream may be owed one turn, which it lost by setting off a moment later.
        let earliest = self.lists[way.section].last_served - f64::from(hop.service_time);
        let own = self.next_tags[hop.stream];
        let tag = if own > earliest { own } else { earliest };
        let mut ahead = None;
        while let Some((next, _)) = self.next(way.section, ahead)
            && (self.waiters[next].tag, self.waiters[next].since) <= (tag, since)
        {
            ahead = Some(next);
        }
        let behind = self.link(way.section, ahead).replace(lane);
        self.waiters[lane] = Waiter { way, tag, since, behind };
    }

    /// `ahead` is the lane before it on the list.
    #[inline]
    pub fn take(&mut self, lane: LaneId, ahead: Option<LaneId>) {
        let Waiter { way, behind, .. } = self.waiters[lane];
        self.waiters[lane].way.wanted = Default::default();
        *self.link(way.section, ahead) = behind;
    }

    /// The lane that was taken off the list has used its turn, so its `hop` moves on in the order.
    #[inline]
    pub fn served(&mut self, lane: LaneId, hop: &Hop) {
        let Waiter { way, tag, .. } = self.waiters[lane];
        let raise = |own: f64| if tag > own { tag } else { own };
        let (list, next_tag) = (&mut self.lists[way.section], &mut self.next_tags[hop.stream]);
        list.last_served = raise(list.last_served);
        *next_tag = raise(*next_tag) + f64::from(hop.service_time);
    }

    #[inline]
    fn link(&mut self, section: SectionId, after: Option<LaneId>) -> &mut Option<LaneId> {
        match after {
            Some(lane) => &mut self.waiters[lane].behind,
            None => &mut self.lists[section].first,
        }
    }

    #[inline]
    pub fn prefetch_list(&self, section: SectionId) {
        self.lists.prefetch(section);
    }

    /// What it takes to join the section's list.
    #[inline]
    pub fn prefetch(&self, section: SectionId, lane: LaneId, stream: StreamId) {
        self.lists.prefetch(section);
        self.waiters.prefetch(lane);
        self.next_tags.prefetch(stream);
    }
}
