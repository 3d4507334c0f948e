//! The pending events, in a timing wheel with one slot a tick: pushing and popping take constant
//! time however many there are.
//!
//! An event is a number, and is on the agenda at most once. Of the events of one tick, the one
//! that reached the wheel last comes first.

use wardrop_network::Time;

const BLOCK_BITS: u32 = 15;
/// The wheel holds the present block of ticks and the next; later events wait by block.
const WHEEL: usize = 2 << BLOCK_BITS;
const NO_EVENT: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Entry {
    due: Time,
    next: u32,
}

pub struct Agenda {
    now: Time,
    entries: Vec<Entry>,
    slots: Box<[u32; WHEEL]>,
    occupied: Box<[u64; WHEEL / 64]>,
    on_wheel: usize,
    blocks: Vec<u32>,
    in_blocks: usize,
}

fn block_of(time: Time) -> usize {
    (time.0 >> BLOCK_BITS) as usize
}

impl Agenda {
    /// For the events `0..events`.
    pub fn new(events: usize) -> Agenda {
        Agenda {
            now: Time::ZERO,
            entries: vec![Entry { due: Time::ZERO, next: NO_EVENT }; events],
            slots: vec![NO_EVENT; WHEEL].try_into().expect("the lengths agree"),
            occupied: Box::new([0; WHEEL / 64]),
            on_wheel: 0,
            blocks: vec![NO_EVENT; block_of(Time::MAX) + 2],
            in_blocks: 0,
        }
    }

    /// Drops all events and turns the clock back to zero.
    pub fn clear(&mut self) {
        if self.on_wheel + self.in_blocks > 0 {
            *self = Agenda::new(self.entries.len());
        }
        self.now = Time::ZERO;
    }

    #[inline(always)]
    pub fn push(&mut self, due: Time, event: u32) {
        debug_assert!(due >= self.now, "an event at {due:?} is before {:?}", self.now);
        if block_of(due) <= block_of(self.now) + 1 {
            self.put_on_wheel(due, event);
        } else {
            let next = std::mem::replace(&mut self.blocks[block_of(due)], event);
            self.entries[event as usize] = Entry { due, next };
            self.in_blocks += 1;
        }
    }

    /// Moves the clock to the next tick that has an event.
    #[inline]
    pub fn advance(&mut self) -> Option<Time> {
        const BLOCK_WORDS: usize = WHEEL / 128;
        loop {
            if self.on_wheel > 0 {
                let mut word = self.now.0 as usize / 64;
                let end = (word / BLOCK_WORDS + 1) * BLOCK_WORDS;
                while word < end {
                    let ticks = self.occupied[word % (WHEEL / 64)];
                    if ticks != 0 {
                        self.now = Time(word as u32 * 64 + ticks.trailing_zeros());
                        return Some(self.now);
                    }
                    word += 1;
                }
            } else if self.in_blocks == 0 {
                return None;
            }
            self.start_next_block();
        }
    }

    /// An event of the present tick.
    #[inline]
    pub fn pop(&mut self) -> Option<u32> {
        let slot = self.now.0 as usize % WHEEL;
        let event = self.slots[slot];
        if event == NO_EVENT {
            self.occupied[slot / 64] &= !(1 << (slot % 64));
            return None;
        }
        self.slots[slot] = self.entries[event as usize].next;
        self.on_wheel -= 1;
        Some(event)
    }

    /// Tells of about `count` of the next events without taking them, and returns the first tick
    /// that it did not look at.
    #[inline]
    pub fn preview(&self, count: usize, mut tell: impl FnMut(u32)) -> Time {
        let (mut word, mut told) = (self.now.0 as usize / 64, 0);
        let end = (block_of(self.now) + 1) << (BLOCK_BITS - 6);
        while told < count && word < end {
            let mut ticks = self.occupied[word % (WHEEL / 64)];
            while ticks != 0 {
                let mut event = self.slots[(word * 64 + ticks.trailing_zeros() as usize) % WHEEL];
                while event != NO_EVENT {
                    tell(event);
                    (event, told) = (self.entries[event as usize].next, told + 1);
                }
                ticks &= ticks - 1;
            }
            word += 1;
        }
        Time(u32::try_from(word * 64).unwrap_or(u32::MAX))
    }

    #[inline]
    fn put_on_wheel(&mut self, due: Time, event: u32) {
        let slot = due.0 as usize % WHEEL;
        let (word, bit) = (&mut self.occupied[slot / 64], 1 << (slot % 64));
        // Most slots are empty and out of the cache, so only a taken one is read.
        let later = std::hint::select_unpredictable(*word & bit != 0, &self.slots[slot], &NO_EVENT);
        self.entries[event as usize].next = *later;
        self.slots[slot] = event;
        *word |= bit;
        self.on_wheel += 1;
    }

    fn start_next_block(&mut self) {
        let block = block_of(self.now) + 1;
        self.now = Time((block as u32) << BLOCK_BITS);
        let mut event = std::mem::replace(&mut self.blocks[block + 1], NO_EVENT);
        while event != NO_EVENT {
            let Entry { due, next } = self.entries[event as usize];
            self.put_on_wheel(due, event);
            self.in_blocks -= 1;
            event = next;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use wardrop_network::keyed::Key;

    use super::*;

    #[test]
    fn events_come_when_a_sorted_set_says() {
        let (mut agenda, mut oracle) = (Agenda::new(50), BTreeSet::new());
        // From the same tick to hours ahead, and for some never.
        let wait = |draw: u64| Time((2f64.powf(Key::new(draw).uniform() * 27.0) - 1.0) as u32);
        for event in 0..50 {
            agenda.push(wait(event.into()), event);
            oracle.insert((wait(event.into()), event));
        }
        let mut draws = 50..;
        while let Some(now) = agenda.advance() {
            assert_eq!(now, oracle.first().unwrap().0);
            while let Some(event) = agenda.pop() {
                assert!(oracle.remove(&(now, event)));
                if now < Time::MAX {
                    let due = now + wait(draws.next().unwrap());
                    agenda.push(due, event);
                    oracle.insert((due, event));
                }
            }
        }
        assert!(oracle.is_empty());
    }
}
