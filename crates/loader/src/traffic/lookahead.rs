//! Brings what the next events need into the cache. It changes nothing.
//!
//! Each event follows a chain of pointers through memory that was last touched thousands of
//! events ago. Followed one step at a time for a whole batch of events, the waits overlap.

use wardrop_network::prefetch;

use super::{OPENS, Traffic, Trips};
use crate::lane::Lane;
use crate::layout::HopId;

/// Enough clusters to overlap the waits, and few enough that their data stays in the cache.
pub const BATCH: usize = 24;

impl Traffic {
    #[inline(never)]
    pub(super) fn look_ahead(&self, Trips { layout, marks, .. }: &Trips<'_>, clusters: &[u32]) {
        let Traffic { lanes, waitlists, .. } = self;
        let (mut events, mut count) = ([0; 8 * BATCH], 0);
        let due = self.agenda.preview(clusters, &mut events);
        for at in 0..due.len() {
            let waiter = |section| waitlists.next(section, None).map_or(OPENS, |first| first.0);
            due[count] = due[at].checked_sub(OPENS).map_or(due[at], waiter);
            prefetch(lanes.as_ptr().wrapping_add(due[count] as usize));
            count += usize::from(due[count] != OPENS);
        }
        let due = &due[..count];
        due.iter().for_each(|&lane| lanes[lane as usize].prefetch_front());
        let mut onward = [0; 8 * BATCH];
        for (&lane, hop) in due.iter().zip(&mut onward) {
            let first = lanes[lane as usize].first();
            *hop = if first.next == HopId::NONE { first.hop.0 } else { first.next.0 };
            marks.prefetch(first.mark);
            marks.prefetch(first.mark + 1);
            prefetch(layout.hop(first.hop));
            prefetch(layout.hop(HopId(*hop)));
        }
        for (&lane, target) in due.iter().zip(&mut onward) {
            let next = layout.hop(HopId(*target));
            *target = next.first_lane + next.lanes.0.trailing_zeros();
            prefetch(self.entrances.as_ptr().wrapping_add(*target as usize));
            prefetch(lanes.as_ptr().wrapping_add(*target as usize));
            prefetch(lanes.as_ptr().wrapping_add(*target as usize + 1));
            let own = lanes[lane as usize].first().hop;
            waitlists.prefetch(next.section, lane, own.0);
            if layout.hop(own).controlled {
                self.junctions.prefetch(layout.hop(own), lane);
            }
        }
        onward[..count].iter().for_each(|&target| lanes[target as usize].prefetch_back());
    }

    /// For lanes some way down a list of news: the lane itself, and later what it points to.
    #[inline(always)]
    pub(super) fn prepare_news(&self, rest: &[u32], then: impl Fn(&Lane)) {
        if let Some(&lane) = rest.get(16) {
            prefetch(self.lanes.as_ptr().wrapping_add(lane as usize));
            prefetch(self.entrances.as_ptr().wrapping_add(lane as usize));
            then(&self.lanes[rest[8] as usize]);
        }
    }
}
