//! How the turn times would change if vehicles moved.
//!
//! One more vehicle delays all behind it by one service time, until idle time has used that up.
//! One fewer brings them all forward, until the queue is gone.

use wardrop_network::Place;

use super::fit::Fit;

#[derive(Clone, Copy, Default)]
struct Change {
    /// Vehicles, net.
    added: f32,
    seconds: f32,
}

pub struct Queues {
    /// By server, then bin, as far as anything has changed.
    changes: Vec<Vec<Change>>,
    /// By server: whether any of its times has. Most have not, and this is quicker to ask.
    changed: Vec<bool>,
    bins: usize,
}

impl Queues {
    pub fn new(servers: usize, bins: usize) -> Self {
        Queues { changes: vec![Vec::new(); servers], changed: vec![false; servers], bins }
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
        let in_bin =
            |bin| self.changes[server as usize].get(bin).map_or(0.0, |c: &Change| c.seconds);
        place.between(in_bin(place.bin), in_bin(place.bin + 1))
    }

    pub fn add(&mut self, server: u32, fit: &Fit, place: Place, vehicles: f32) {
        let (row, first) = (&mut self.changes[server as usize], place.nearest_bin());
        for at in first..self.bins {
            if at >= row.len() {
                row.resize((2 * at + 32).min(self.bins), Change::default());
            }
            let (bin, before) = (fit.bin(at), at.checked_sub(1).map_or(0.0, |at| row[at].seconds));
            let own = &mut row[at];
            own.added += if at == first { vehicles } else { 0.0 };
            let change = before + own.added * bin.service_time;
            let change =
                if change > bin.idle { change - bin.idle } else { change.clamp(-bin.queue, 0.0) };
            if std::mem::replace(&mut own.seconds, change) == change {
                break;
            }
            self.changed[server as usize] = true;
        }
    }
}
