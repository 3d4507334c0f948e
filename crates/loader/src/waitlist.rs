//! The lanes whose first vehicle waits for room in a section, and whose turn is next.
//!
//! The order is start-time fair queueing (Goyal, Vin and Cheng, 1996): each approach is served
//! in proportion to its capacity, one that was idle has saved nothing up, and none starves.

use wardrop_network::prefetch;

use crate::agenda::Slot;
use crate::gridlock::Wanted;

const NO_ONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Waiter {
    /// No lanes, unless it waits.
    wanted: Wanted,
    tag: f64,
    behind: u32,
}

#[derive(Clone, Copy)]
struct List {
    first: u32,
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
        let list = |&slot: &Slot| List { first: NO_ONE, last_served: 0.0, slot };
        Waitlists {
            lists: slots.iter().map(list).collect(),
            waiters: vec![Waiter { wanted: Wanted::default(), tag: 0.0, behind: NO_ONE }; lanes],
            next_tags: vec![0.0; hops],
        }
    }

    pub fn clear(&mut self) {
        self.lists.iter_mut().for_each(|list| (list.first, list.last_served) = (NO_ONE, 0.0));
        self.waiters.iter_mut().for_each(|waiter| waiter.wanted = Wanted::default());
        self.next_tags.fill(0.0);
    }

    #[inline]
    pub fn slot(&self, section: u32) -> Slot {
        self.lists[section as usize].slot
    }

    /// The lane that is served `after` another, or first.
    #[inline]
    pub fn next(&self, section: u32, after: Option<u32>) -> Option<(u32, Wanted)> {
        let lane =
            after.map_or(self.lists[section as usize].first, |at| self.waiters[at as usize].behind);
        Some((lane, self.waiters.get(lane as usize)?.wanted))
    }

    pub fn wanted_by(&self, lane: u32) -> Option<Wanted> {
        Some(self.waiters[lane as usize].wanted).filter(|wanted| !wanted.lanes.is_empty())
    }

    /// The place of the lane's `hop` in the list's order moves on by its `service_time`.
    #[inline]
    pub fn join(
        &mut self,
        section: u32,
        lane: u32,
        wanted: Wanted,
        (hop, service_time): (u32, f32),
    ) {
        let (list, next_tag) = (&self.lists[section as usize], &mut self.next_tags[hop as usize]);
        let tag = if *next_tag > list.last_served { *next_tag } else { list.last_served };
        *next_tag = tag + f64::from(service_time);
        let mut ahead = None;
        while let Some((next, _)) = self.next(section, ahead)
            && self.waiters[next as usize].tag <= tag
        {
            ahead = Some(next);
        }
        let behind = std::mem::replace(self.link(section, ahead), lane);
        self.waiters[lane as usize] = Waiter { wanted, tag, behind };
    }

    /// `ahead` is the lane before it on the list.
    #[inline]
    pub fn take(&mut self, section: u32, lane: u32, ahead: Option<u32>) {
        let Waiter { tag, behind, .. } = self.waiters[lane as usize];
        self.waiters[lane as usize].wanted = Wanted::default();
        *self.link(section, ahead) = behind;
        let last_served = &mut self.lists[section as usize].last_served;
        *last_served = if tag > *last_served { tag } else { *last_served };
    }

    #[inline]
    fn link(&mut self, section: u32, after: Option<u32>) -> &mut u32 {
        match after {
            Some(lane) => &mut self.waiters[lane as usize].behind,
            None => &mut self.lists[section as usize].first,
        }
    }

    /// What it takes to join the section's list.
    #[inline]
    pub fn prefetch(&self, section: u32, lane: u32, hop: u32) {
        prefetch(self.lists.as_ptr().wrapping_add(section as usize));
        prefetch(self.waiters.as_ptr().wrapping_add(lane as usize));
        prefetch(self.next_tags.as_ptr().wrapping_add(hop as usize));
    }
}
