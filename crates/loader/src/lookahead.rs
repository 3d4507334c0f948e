//! Brings what the next events need into the cache. It changes nothing.
//!
//! Each event follows a chain of five pointers through memory that was last touched thousands of
//! events ago. Followed one link at a time for a whole batch of events, the waits overlap.

use std::hint::black_box;

use wardrop_network::Time;

use crate::lane::{Entrance, Lane};
use crate::layout::{HopId, Layout};

/// Enough events to overlap the waits, and few enough that their data stays in the cache.
pub const BATCH: usize = 96;

/// `due` holds the lanes whose first vehicles are soon due, and is used up.
pub fn warm(due: &mut [u32], lanes: &[Lane], entrances: &[Entrance], layout: &Layout, marks: &[Time]) {
    let mut seen = 0;
    for &lane in &*due {
        seen ^= lanes[lane as usize].section ^ entrances[lane as usize].vehicles;
    }
    for &lane in &*due {
        seen ^= lanes[lane as usize].touch_front();
    }
    for lane in &mut *due {
        let first = lanes[*lane as usize].first();
        let next = if first.next == HopId::NONE { first.hop } else { first.next };
        let mark = &marks[first.mark as usize..];
        seen ^= mark[0].0 ^ mark[usize::from(mark.len() > 1)].0 ^ layout.hop(first.hop).section;
        *lane = next.0;
    }
    for hop in &mut *due {
        let next = layout.hop(HopId(*hop));
        *hop = next.first_lane + next.lanes.0.trailing_zeros();
    }
    for &target in &*due {
        let beside = (target as usize + 1).min(lanes.len() - 1);
        seen ^= entrances[target as usize].vehicles ^ lanes[target as usize].section ^ lanes[beside].section;
    }
    black_box(seen);
}
