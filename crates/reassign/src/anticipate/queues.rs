//! How the turn times would change if vehicles moved.
//!
//! One more vehicle delays all behind it by one service time, until idle time has used that up.
//! One fewer brings them all forward, until the queue is gone.

use rayon::prelude::*;
use wardrop_costs::{Place, TurnTimes};
use wardrop_network::{Graph, Intervals, prefetch};

use super::correction;
use super::fit::{Bin, fit};
use super::monitor::{SinceYesterday, Surplus};
use super::servers::{Server, Servers};

/// The servers that a thread takes at once.
const PER_THREAD: usize = 256;

/// A bin of the last loading, and what has changed in it.
#[derive(Clone, Copy)]
struct Entry {
    bin: Bin,
    /// Vehicles, net.
    added: f32,
    seconds: f32,
}

impl Entry {
    fn unchanged(bin: Bin) -> Entry {
        Entry { bin, added: 0.0, seconds: 0.0 }
    }
}

/// One server's bins. All later ones are as the last one was.
struct Queue(Vec<Entry>);

/// They last one day.
pub struct Queues {
    /// By server.
    all: Vec<Queue>,
    /// By server: whether any of its times has. Most have not, and this is quicker to ask.
    changed: Vec<bool>,
    bins: Intervals,
}

impl Queues {
    pub fn new(servers: &Servers, graph: &Graph, table: &TurnTimes) -> Self {
        let queue = |server| Queue(fit(server, graph, table).map(Entry::unchanged).collect());
        Queues {
            all: servers.all.par_iter().with_min_len(PER_THREAD).map(queue).collect(),
            changed: vec![false; servers.all.len()],
            bins: table.bins,
        }
    }

    /// As it was in the last loading.
    #[inline]
    pub fn bin(&self, server: u32, bin: usize) -> Bin {
        self.all[server as usize].bin(bin)
    }

    /// The seconds that the moves so far add for one who enters at `place`.
    #[inline]
    pub fn change(&self, server: u32, place: Place) -> f32 {
        if !self.changed[server as usize] {
            return 0.0;
        }
        let own = &self.all[server as usize];
        place.between(own.seconds(place.bin), own.seconds(place.bin + 1))
    }

    /// Asks for a bin and the next.
    #[inline]
    pub fn prefetch(&self, server: u32, bin: usize) {
        self.all[server as usize].prefetch(bin);
    }

    pub fn add(&mut self, server: u32, bin: usize, vehicles: f32) {
        let (own, bins) = (&mut self.all[server as usize], self.bins.count);
        own.entry(bin, bins).added += vehicles;
        self.changed[server as usize] |= own.carry_on(bin, bins);
    }

    /// Corrects the bin that has just passed, and what follows from it.
    pub fn correct(&mut self, seen: &SinceYesterday<'_>, servers: &Servers) {
        let (bins, next) = (self.bins, self.bins.of(seen.time.max(self.bins.start)));
        let Some(past) = next.checked_sub(1).filter(|_| next < bins.count) else { return };
        let changed = self.changed.par_chunks_mut(PER_THREAD);
        let parts = self.all.par_chunks_mut(PER_THREAD).zip(changed);
        let parts = parts.zip(servers.all.par_chunks(PER_THREAD)).with_min_len(4);
        parts.for_each(|((queues, changed), servers)| {
            let each = queues.iter_mut().zip(changed).zip(servers);
            let each = each.map(|(own, server)| (own, server, correction::of_server(seen, server)));
            let each = each.filter(|(own, _, surplus)| *own.1 || *surplus != Surplus::default());
            let due: Vec<_> = each.inspect(|(own, ..)| own.0.prefetch(past)).collect();
            for ((queue, changed), server, surplus) in due {
                *changed |= queue.correct(server, surplus, past, bins);
            }
        });
    }
}

impl Queue {
    #[inline]
    fn bin(&self, bin: usize) -> Bin {
        self.0[bin.min(self.0.len() - 1)].bin
    }

    #[inline]
    fn seconds(&self, bin: usize) -> f32 {
        self.0.get(bin).map_or(0.0, |entry| entry.seconds)
    }

    #[inline]
    fn prefetch(&self, bin: usize) {
        [bin, bin + 2].into_iter().for_each(|at| prefetch(self.0.as_ptr().wrapping_add(at)));
    }

    #[inline]
    fn entry(&mut self, bin: usize, bins: usize) -> &mut Entry {
        if bin >= self.0.len() {
            self.extend_to((bin + bin / 8 + 8).min(bins));
        }
        &mut self.0[bin]
    }

    #[cold]
    fn extend_to(&mut self, bins: usize) {
        self.0.reserve_exact(bins - self.0.len());
        self.0.resize(bins, Entry::unchanged(self.bin(bins)));
    }

    /// True if that changes the bin.
    fn correct(&mut self, server: &Server, surplus: Surplus, past: usize, bins: Intervals) -> bool {
        let (expected, bin) = (self.seconds(past), self.bin(past));
        if surplus == Surplus::default() && expected == 0.0 {
            return false;
        }
        let (earlier, width) = (|ago| self.seconds(past.saturating_sub(ago)), bins.width.seconds());
        let observed = correction::observed(earlier, surplus, server, bin, width as f32);
        // A count is off by one, whenever someone passes a little sooner or later.
        let seconds = expected.clamp(observed - bin.service_time, observed + bin.service_time);
        if seconds != expected {
            self.entry(past, bins.count).seconds = seconds;
            self.carry_on(past + 1, bins.count);
        }
        seconds != expected
    }

    /// Works out the bins from `first` on, after a change to it or the next. True if any differs.
    fn carry_on(&mut self, first: usize, bins: usize) -> bool {
        let (mut before, mut differs) =
            (first.checked_sub(1).map_or(0.0, |at| self.seconds(at)), false);
        for at in first..bins {
            let Entry { bin, added, seconds } = self.entry(at, bins);
            let change = before + *added * bin.service_time;
            before =
                if change > bin.idle { change - bin.idle } else { change.clamp(-bin.queue, 0.0) };
            if std::mem::replace(seconds, before) != before {
                differs = true;
            } else if at > first {
                break;
            }
        }
        differs
    }
}
