//! How the turn times would change if vehicles moved.
//!
//! Each server is a point queue, linearised around the last loading. One more vehicle delays all
//! behind it by one service time, until idle time has used that up. One fewer brings them all
//! forward, until the queue is gone. A server is read from the table when it is first needed.

use wardrop_network::{Graph, Place, TurnTimes};

use super::servers::{Server, Servers};

/// Seconds of queueing, beyond a signal's usual wait, at which a server counts as fully busy.
const BUSY_QUEUE: f32 = 3.0;
/// A busy server's rate is taken from this many bins on either side.
const NEAR_BINS: usize = 3;
/// A queue also holds up traffic that its server does not see, and too few moves beat too many.
const CAUTION: f32 = 1.15;
/// Vehicles come in bunches, so not all of a server's idle time can absorb more of them.
const USABLE_IDLE: f32 = 0.6;

#[derive(Clone, Copy, Default)]
struct Bin {
    /// Vehicles, net.
    added: f32,
    service_time: f32,
    /// Seconds in which no one was served.
    idle: f32,
    /// The delay that fewer vehicles could remove.
    queue: f32,
}

#[derive(Clone, Copy)]
struct Fitted {
    /// Where its bins start.
    first: usize,
    roughness: f32,
}

pub struct Queues<'a> {
    servers: &'a Servers,
    graph: &'a Graph,
    table: &'a TurnTimes,
    /// By server.
    fitted: Vec<Option<Fitted>>,
    /// By server: where its bins start, once any of its times has changed.
    changed: Vec<Option<u32>>,
    bins: Vec<Bin>,
    /// Beside `bins`: the seconds added to the server's time.
    changes: Vec<f32>,
    seen: Vec<Seen>,
}

/// A bin of the last loading.
#[derive(Clone, Copy, Default)]
struct Seen {
    volume: f32,
    delay: f32,
}

impl<'a> Queues<'a> {
    pub fn new(servers: &'a Servers, graph: &'a Graph, table: &'a TurnTimes) -> Self {
        Queues {
            servers,
            graph,
            table,
            fitted: vec![None; servers.all.len()],
            changed: vec![None; servers.all.len()],
            bins: Vec::new(),
            changes: Vec::new(),
            seen: Vec::new(),
        }
    }

    #[inline]
    pub fn has_changed(&self, server: u32) -> bool {
        self.changed[server as usize].is_some()
    }

    /// The seconds that the moves so far add for one who enters at `place`.
    #[inline]
    pub fn change(&self, server: u32, place: Place) -> f32 {
        self.changed[server as usize].map_or(0.0, |row| {
            let at = row as usize * self.table.bins.count + place.bin;
            place.between(self.changes[at], self.changes[at + 1])
        })
    }

    /// By how many seconds the server's delay usually jumps from bin to bin, beyond its trend.
    pub fn roughness(&mut self, server: u32) -> f32 {
        self.fit(server).roughness
    }

    pub fn add(&mut self, server: u32, place: Place, vehicles: f32) {
        let (first, count) = (self.fit(server).first, self.table.bins.count);
        let bin = place.bin + usize::from(place.share > 0.5);
        let later = first + bin..first + count;
        self.bins[later.start].added += vehicles;
        let mut change = if bin > 0 { self.changes[later.start - 1] } else { 0.0 };
        for (bin, known) in self.bins[later.clone()].iter().zip(&mut self.changes[later]) {
            change += bin.added * bin.service_time;
            change =
                if change > bin.idle { change - bin.idle } else { change.clamp(-bin.queue, 0.0) };
            if std::mem::replace(known, change) == change {
                break;
            }
            self.changed[server as usize] = Some((first / count) as u32);
        }
    }

    #[inline]
    fn fit(&mut self, server: u32) -> Fitted {
        self.fitted[server as usize].unwrap_or_else(|| self.fit_anew(server as usize))
    }

    fn fit_anew(&mut self, number: usize) -> Fitted {
        let server = &self.servers.all[number];
        self.observe(server);
        let (seen, width) = (&self.seen, self.table.bins.width.seconds() as f32);
        let (mut jumps, mut volume) = (0.0, 1.0);
        for &[before, own, after] in seen.array_windows() {
            // A closure makes a few large jumps, which are no noise.
            let jump = (own.delay - (before.delay + after.delay) / 2.0).abs().min(width / 2.0);
            jumps += own.volume * jump;
            volume += own.volume;
        }
        let fitted = Fitted { first: self.bins.len(), roughness: jumps / volume };
        self.bins.extend((0..seen.len()).map(|at| linearise(server, seen, at, width)));
        self.changes.resize(self.bins.len(), 0.0);
        *self.fitted[number].insert(fitted)
    }

    fn observe(&mut self, server: &Server) {
        let Queues { graph, table, seen, .. } = self;
        seen.clear();
        if let (true, Some(waits)) = (server.turns.is_empty(), table.origin_row(server.link)) {
            let volume = |bin| table.origin_volume(server.link, bin) as f32;
            let bins = waits.iter().enumerate();
            return seen.extend(bins.map(|(bin, delay)| Seen { volume: volume(bin), delay }));
        }
        // So that a bin which no one entered has the plain mean of its turns.
        const LEAST_WEIGHT: f32 = 1e-3;
        seen.resize(table.bins.count, Seen::default());
        for &turn in &server.turns {
            let free_time = graph.turns[turn].free_time as f32;
            for (bin, (sums, time)) in seen.iter_mut().zip(table.row(turn).iter()).enumerate() {
                let weight = table.volume(turn, bin) as f32 + LEAST_WEIGHT;
                sums.volume += weight;
                sums.delay += weight * (time - free_time);
            }
        }
        seen.iter_mut().for_each(|sums| sums.delay /= sums.volume);
    }
}

/// A free server works at its capacity. One with a queue works at the rate that was seen, which
/// is lower if it yields, or if the road beyond is full.
fn linearise(server: &Server, seen: &[Seen], at: usize, width: f32) -> Bin {
    let queue = (seen[at].delay - server.signal_wait).max(0.0);
    let busy = (queue / (BUSY_QUEUE + server.signal_wait)).min(1.0);
    let mut service_time = server.service_time;
    if busy > 0.01 {
        let near = &seen[at.saturating_sub(NEAR_BINS)..(at + NEAR_BINS + 1).min(seen.len())];
        let volume: f32 = near.iter().map(|bin| bin.volume).sum();
        let growth = (near[near.len() - 1].delay - near[0].delay) / (near.len() - 1) as f32;
        // A short queue cannot have kept the server busy for long.
        let serving = (width + growth).min(2.0 * queue) * near.len() as f32;
        service_time += busy * (serving / (volume + 1.0) - service_time).max(0.0);
    }
    let idle = (1.0 - busy) * (width - seen[at].volume * server.service_time).max(0.0);
    Bin { added: 0.0, service_time: CAUTION * service_time, idle: USABLE_IDLE * idle, queue }
}
