//! How the turn times would change if vehicles moved.
//!
//! One more vehicle delays all behind it by one service time, until idle time has used that up.
//! One fewer brings them all forward, until the queue is gone.

use rayon::prelude::*;
use wardrop_costs::Place;
use wardrop_network::{Intervals, prefetch};

use super::correction;
use super::fit::{Fit, Fits};
use super::monitor::{SinceYesterday, Surplus};
use super::servers::Servers;

/// The fewest servers that are worth a thread.
const PER_THREAD: usize = 1_024;

#[derive(Clone, Copy, Default)]
struct Change {
    /// Vehicles, net.
    added: f32,
    seconds: f32,
}

/// One server's bins, as far as anything has changed.
#[derive(Clone, Default)]
struct Changes(Vec<Change>);

pub struct Queues {
    /// By server.
    changes: Vec<Changes>,
    /// By server: whether any of its times has. Most have not, and this is quicker to ask.
    changed: Vec<bool>,
    bins: Intervals,
}

impl Queues {
    pub fn new(servers: usize, bins: Intervals) -> Self {
        Queues { changes: vec![Changes::default(); servers], changed: vec![false; servers], bins }
    }

    /// The seconds that the moves so far add for one who enters at `place`.
    #[inline]
    pub fn change(&self, server: u32, place: Place) -> f32 {
        if !self.changed[server as usize] {
            return 0.0;
        }
        let own = &self.changes[server as usize];
        place.between(own.seconds(place.bin), own.seconds(place.bin + 1))
    }

    /// Asks for what `change` will read.
    #[inline]
    pub fn prefetch(&self, server: u32, place: Place) {
        prefetch(self.changes[server as usize].0.as_ptr().wrapping_add(place.bin));
    }

    pub fn add(&mut self, server: u32, fit: &Fit, place: Place, vehicles: f32) {
        let (own, bins) = (&mut self.changes[server as usize], self.bins.count);
        let first = place.nearest_bin();
        own.bin(first, bins).added += vehicles;
        self.changed[server as usize] |= own.carry_on(first, fit, bins);
    }

    /// Corrects the bin that has just passed, and what follows from it.
    pub fn correct(&mut self, seen: &SinceYesterday<'_>, servers: &Servers, fits: &Fits<'_>) {
        let (bins, next) = (self.bins.count, self.bins.of(seen.time.max(self.bins.start)));
        let Some(past) = next.checked_sub(1).filter(|_| next < bins) else { return };
        let width = self.bins.width.seconds() as f32;
        let all = self.changes.par_iter_mut().zip(&mut self.changed).zip(&servers.all).enumerate();
        all.with_min_len(PER_THREAD).for_each(|(id, ((own, changed), server))| {
            let surplus = correction::of_server(seen, server);
            let expected = if *changed { own.seconds(past) } else { 0.0 };
            if surplus == Surplus::default() && expected == 0.0 {
                return;
            }
            let (fit, earlier) = (fits.of(id as u32), |ago| own.seconds(past.saturating_sub(ago)));
            let bin = fit.bin(past);
            let observed = correction::observed(earlier, surplus, server, bin, width);
            // A count is off by one, whenever someone passes a little sooner or later.
            let seconds = expected.clamp(observed - bin.service_time, observed + bin.service_time);
            if seconds != expected {
                (own.bin(past, bins).seconds, *changed) = (seconds, true);
                own.carry_on(next, fit, bins);
            }
        });
    }
}

impl Changes {
    #[inline]
    fn seconds(&self, bin: usize) -> f32 {
        self.0.get(bin).map_or(0.0, |change| change.seconds)
    }

    #[inline]
    fn bin(&mut self, bin: usize, bins: usize) -> &mut Change {
        if bin >= self.0.len() {
            self.0.resize((2 * bin + 32).min(bins), Change::default());
        }
        &mut self.0[bin]
    }

    /// Works out the bins from `first` on, after a change to it or the next. True if any differs.
    fn carry_on(&mut self, first: usize, fit: &Fit, bins: usize) -> bool {
        let (mut before, mut differs) =
            (first.checked_sub(1).map_or(0.0, |at| self.seconds(at)), false);
        for at in first..bins {
            let (bin, own) = (fit.bin(at), self.bin(at, bins));
            let change = before + own.added * bin.service_time;
            before =
                if change > bin.idle { change - bin.idle } else { change.clamp(-bin.queue, 0.0) };
            if std::mem::replace(&mut own.seconds, before) != before {
                differs = true;
            } else if at > first {
                break;
            }
        }
        differs
    }
}
