//! Brings what the next events need into the cache. It changes nothing.
//!
//! Each event follows a chain of pointers through memory that was last touched thousands of
//! events ago. Followed one step at a time for a whole batch of events, the waits overlap.

use super::state::{Day, Event, Traffic};
use crate::agenda::ClusterId;
use crate::ids::{HopId, LaneId};
use crate::lane::Lane;
use crate::layout::{Choice, Control};
use crate::tuning::prefetch_item;

/// Enough clusters to overlap the waits, and few enough that their data stays in the cache.
pub const BATCH: usize = 24;

impl Traffic {
    /// It takes the first step for the `later` clusters too.
    #[inline(never)]
    pub(super) fn prefetch_events(
        &self,
        day: &Day<'_>,
        clusters: &[ClusterId],
        later: &[ClusterId],
    ) {
        let (Traffic { lanes, waitlists, .. }, Day { layout, marks, .. }) = (self, day);
        let (mut due, mut count) = ([LaneId::default(); 8 * BATCH], 0);
        let mut events = [0; 8 * BATCH];
        let events = &*self.agenda.preview(clusters, &mut events);
        for &event in events {
            match Event::numbered(event) {
                Event::Due(lane) => lanes.prefetch(lane),
                Event::Opens(section) => waitlists.prefetch_list(section),
            }
        }
        self.agenda.prefetch_clusters(later);
        for &event in events {
            let lane = match Event::numbered(event) {
                Event::Due(lane) => Some(lane),
                Event::Opens(section) => waitlists.first(section),
            };
            due[count] = lane.unwrap_or_default();
            lanes.prefetch(due[count]);
            count += usize::from(lane.is_some());
        }
        let due = &due[..count];
        due.iter().for_each(|&lane| lanes[lane].prefetch_front());
        let mut onward = [HopId::default(); 8 * BATCH];
        for (&lane, hop) in due.iter().zip(&mut onward) {
            let first = lanes[lane].first();
            *hop = first.next.unwrap_or(first.hop);
            marks.prefetch(first.mark);
            marks.prefetch(first.mark.next());
            prefetch_item(&layout.hops, first.hop.index());
            prefetch_item(&layout.hops, hop.index());
        }
        let mut targets = [LaneId::default(); 8 * BATCH];
        for ((&lane, &hop), target) in due.iter().zip(&onward).zip(&mut targets) {
            let (own, next) = (layout.hop(lanes[lane].first().hop), layout.hop(hop));
            *target = LaneId(next.first_lane.0 + next.lanes.0.trailing_zeros());
            self.entrances.prefetch(*target);
            lanes.prefetch(*target);
            lanes.prefetch(LaneId(target.0 + 1));
            waitlists.prefetch(next.section, lane, own.stream);
            for (hop, lane) in [(own, lane), (next, *target)] {
                if hop.choice == Choice::Considered {
                    prefetch_item(&layout.sections, hop.section.index());
                    prefetch_item(&layout.approaches, hop.turn.index());
                    prefetch_item(&layout.places, hop.link.index());
                    layout.leads.prefetch(hop.turn);
                    self.tallies.prefetch(lane);
                }
            }
            if own.control == Control::Usual {
                self.junctions.prefetch(own, lane);
            }
        }
        targets[..count]
            .iter()
            .filter_map(|&target| lanes.inner(target))
            .for_each(Lane::prefetch_back);
    }

    /// For vehicles that are about to take these hops, in these lanes.
    pub(super) fn prefetch_entries(
        &self,
        day: &Day<'_>,
        entries: impl Iterator<Item = (HopId, LaneId)> + Clone,
    ) {
        for (hop, lane) in entries.clone() {
            prefetch_item(&day.layout.hops, hop.index());
            self.lanes.prefetch(lane);
            self.entrances.prefetch(lane);
        }
        for lane in entries.filter_map(|(_, lane)| self.lanes.inner(lane)) {
            lane.prefetch_back();
            self.agenda.prefetch(lane.slot);
        }
    }

    /// For lanes some way down a list: the lane itself, and later what it points to.
    #[inline(always)]
    pub(super) fn prefetch_listed(&self, rest: &[LaneId], then: impl Fn(&Lane)) {
        if let Some(&lane) = rest.get(16) {
            self.lanes.prefetch(lane);
            self.entrances.prefetch(lane);
            then(&self.lanes[rest[8]]);
        }
    }
}
