//! The lanes whose first vehicle waits for room in a section, and whose turn is next.
//!
//! The order is start-time fair queueing (Goyal, Vin and Cheng, 1996): each approach is served
//! in proportion to its capacity, one that was idle has saved nothing up, and none starves.

#[derive(Clone, Copy, Debug)]
pub struct Waiter {
    pub lane: u32,
    tag: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Waitlist {
    /// The next to be served is first.
    waiters: Vec<Waiter>,
    last_served: f64,
}

impl Waitlist {
    pub fn clear(&mut self) {
        self.waiters.clear();
        self.last_served = 0.0;
    }

    #[inline]
    pub fn waiters(&self) -> &[Waiter] {
        &self.waiters
    }

    /// `next_tag` is the approach's own place in this list's order, and moves on by its
    /// `service_time`.
    #[inline]
    pub fn join(&mut self, lane: u32, next_tag: &mut f64, service_time: f32) {
        let tag = next_tag.max(self.last_served);
        *next_tag = tag + f64::from(service_time);
        let mut position = self.waiters.len();
        let waiter = Waiter { lane, tag };
        self.waiters.push(waiter);
        while position > 0 && self.waiters[position - 1].tag > tag {
            self.waiters[position] = self.waiters[position - 1];
            position -= 1;
        }
        self.waiters[position] = waiter;
    }

    #[inline]
    pub fn take(&mut self, position: usize) {
        self.last_served = self.last_served.max(self.waiters[position].tag);
        // Lists are a few long, for which this beats a call to move memory.
        for later in position + 1..self.waiters.len() {
            self.waiters.swap(later - 1, later);
        }
        self.waiters.pop();
    }
}
