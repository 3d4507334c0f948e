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
    #[inline(never)]
    pub(super) fn prefetch_events(&self, day: &Day<'_>, clusters: &[ClusterId]) {
        let (Traffic { lanes, waitlists, .. }, Day { layout, marks, .. }) = (self, day);
        let (mut due, mut count) = ([LaneId::default(); 8 * BATCH], 0);
        for &event in &*self.agenda.preview(clusters, &mut [0; 8 * BATCH]) {
            let lane = match Event::numbered(event) {
                Event::Due(lane) => Some(lane),
                Event::Opens(section) => waitlists.next(section, None).map(|first| first.0),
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
