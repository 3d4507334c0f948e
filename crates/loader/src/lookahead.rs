//! Brings what the next events need into the cache. It changes nothing.
//!
//! Each event follows a chain of pointers through memory that was last touched thousands of
//! events ago. Followed one step at a time for a whole batch of events, the waits overlap.

use wardrop_network::Time;

use crate::agenda::Agenda;
use crate::lane::{Entrance, Lane};
use crate::layout::{HopId, Layout};

/// Enough events to overlap the waits, and few enough that their data stays in the cache.
const BATCH: usize = 96;

#[inline(always)]
pub fn prefetch<T>(place: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has this instruction, and it faults on no address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(place.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = place;
}

/// `due_lane(event)` is the event's lane, and whether the event is that its first vehicle is due.
/// Returns when to look again.
pub fn look_ahead(
    agenda: &Agenda,
    due_lane: impl Fn(u32) -> (u32, bool),
    (layout, lanes, entrances): (&Layout, &[Lane], &[Entrance]),
    marks: &[Time],
) -> Time {
    let (mut due, mut count) = ([0; 2 * BATCH], 0);
    let until = agenda.preview(BATCH, |event| {
        let (lane, is_due) = due_lane(event);
        prefetch(&lanes[lane as usize]);
        prefetch(&entrances[lane as usize]);
        due[count] = lane;
        count += usize::from(is_due && count + 1 < 2 * BATCH);
    });
    let due = &mut due[..count];
    due.iter().for_each(|&lane| lanes[lane as usize].prefetch_front());
    for lane in &mut *due {
        let first = lanes[*lane as usize].first();
        let next = if first.next == HopId::NONE { first.hop } else { first.next };
        prefetch(marks.as_ptr().wrapping_add(first.mark as usize + 1));
        prefetch(layout.hop(first.hop));
        prefetch(layout.hop(next));
        *lane = next.0;
    }
    for hop in &mut *due {
        let next = layout.hop(HopId(*hop));
        *hop = next.first_lane + next.lanes.0.trailing_zeros();
        prefetch(&entrances[*hop as usize]);
        prefetch(&lanes[*hop as usize]);
        prefetch(lanes.as_ptr().wrapping_add(*hop as usize + 1));
    }
    due.iter().for_each(|&target| lanes[target as usize].prefetch_back());
    until
}
