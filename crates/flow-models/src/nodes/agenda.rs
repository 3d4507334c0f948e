//! The pending events, earliest first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use wardrop_network::keyed::tie_breaker;
use wardrop_network::{LinkId, Time};

/// Events of one moment come in this order, so that all who reach a merge then compete for it.
/// Within a kind, chance decides.
#[derive(Clone, Copy)]
pub enum Event {
    /// A link's first packet reaches its end.
    Head(LinkId),
    /// A channel's first packet is ready to cross.
    Front(u32),
    /// A link for which someone waits can be entered.
    Opening(LinkId),
}

const KIND_SHIFT: u32 = 30;

#[derive(Default)]
pub struct Agenda(BinaryHeap<Reverse<u64>>);

impl Agenda {
    #[inline]
    pub fn push(&mut self, due: Time, event: Event) {
        let (kind, number) = match event {
            Event::Head(link) => (0, link.0),
            Event::Front(channel) => (1, channel),
            Event::Opening(link) => (2, link.0),
        };
        let number = number ^ tie_breaker(due, KIND_SHIFT);
        self.0.push(Reverse(u64::from(due.0) << 32 | u64::from(kind << KIND_SHIFT | number)));
    }

    /// `Time::MAX` if there is no event.
    #[inline]
    pub fn next_time(&self) -> Time {
        self.0.peek().map_or(Time::MAX, |Reverse(key)| Time((key >> 32) as u32))
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Event> {
        let key = self.0.pop()?.0;
        let (due, code) = (Time((key >> 32) as u32), key as u32);
        let number = code & ((1 << KIND_SHIFT) - 1) ^ tie_breaker(due, KIND_SHIFT);
        Some(match code >> KIND_SHIFT {
            0 => Event::Head(LinkId(number)),
            1 => Event::Front(number),
            _ => Event::Opening(LinkId(number)),
        })
    }
}
