//! How the turn times would change if vehicles moved.
//!
//! One more vehicle delays all behind it by one service time, until idle time has used that up.
//! One fewer brings them all forward, until the queue is gone.

use rayon::prelude::*;
use wardrop_costs::Place;
use wardrop_network::Intervals;

use super::correction;
use super::fit::{Fit, Fits};
use super::monitor::{SinceYesterday, Surplus};
use super::servers::Servers;

/// A vehicle delays only those of its bin who enter after it. One who enters at the very end has
/// this share of its effect put off to the next bin.
const PUT_OFF: f32 = 0.5;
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

    #[inline]
    pub fn has_changed(&self, server: u32) -> bool {
        self.changed[server as usize]
    }

    /// The seconds that the moves so far add for one who enters at `place`.
    #[inline]
    pub fn change(&self, server: u32, place: Place) -> f32 {
        if !self.has_changed(server) {
            return 0.0;
        }
        let own = &self.changes[server as usize];
        place.between(own.seconds(place.bin), own.seconds(place.bin + 1))
    }

    pub fn add(&mut self, server: u32, fit: &Fit, place: Place, vehicles: f32) {
        let (own, bins) = (&mut self.changes[server as usize], self.bins.count);
        let (first, late) = (place.nearest_bin(), PUT_OFF * (place.share + 0.5).fract());
        own.bin(first, bins).added += vehicles * (1.0 - late);
        own.bin((first + 1).min(bins - 1), bins).added += vehicles * late;
        self.changed[server as usize] |= own.carry_on(first, fit, bins);
    }

    /// Corrects the bin that has just passed, and what follows from it.
    pub fn correct(
        &mut self,
        seen: &SinceYesterday<'_>,
        servers: &Servers,
        fits: &Fits<'_>,
        has_diverged: bool,
    ) {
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
            let seconds = correction::corrected(earlier, surplus, server, fit.bin(past), width);
            // Those added to a choked road wait before it, where its own count cannot show them.
            let is_hidden = has_diverged && seconds < expected && fit.bin(past).is_choked(width);
            if seconds != expected && !is_hidden {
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
