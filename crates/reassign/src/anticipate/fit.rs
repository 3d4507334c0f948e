//! Each server as a point queue, linearised around the last loading. A server is read from the
//! table when it is first needed, by whichever thread needs it.

use std::sync::OnceLock;

use wardrop_costs::TurnTimes;
use wardrop_network::Graph;

use super::servers::{Server, Servers};

/// Seconds of queueing, beyond a signal's usual wait, at which a server counts as fully busy.
const BUSY_QUEUE: f32 = 3.0;
/// A busy server's rate is taken from this many bins on either side.
const NEAR_BINS: usize = 3;
/// A queue also holds up traffic that its server does not see, and too few moves beat too many.
const CAUTION: f32 = 1.05;
/// Vehicles come in bunches, so not all of a server's idle time can absorb more of them.
const USABLE_IDLE: f32 = 0.55;
/// A choked server is idle for under one part in so many of a bin, and queues under so many seconds.
const CHOKED_PARTS: f32 = 12.0;
const CHOKED_QUEUE: f32 = 10.0;
/// So that a bin which no one entered has the plain mean of its turns.
const LEAST_WEIGHT: f32 = 1e-3;

#[derive(Clone, Copy, PartialEq)]
pub struct Bin {
    pub service_time: f32,
    /// Seconds in which no one was served.
    pub idle: f32,
    /// The delay that fewer vehicles could remove.
    pub queue: f32,
}

impl Bin {
    /// Whether all pass that can, with hardly a queue: so the road's entrance holds the rest back.
    pub fn is_choked(self, width: f32) -> bool {
        self.idle < width / CHOKED_PARTS && self.queue < CHOKED_QUEUE
    }
}

pub struct Fit {
    /// By how many seconds the server's delay usually jumps from bin to bin, beyond its trend.
    pub roughness: f32,
    /// The last stands for all later ones.
    bins: Vec<Bin>,
}

impl Fit {
    #[inline]
    pub fn bin(&self, bin: usize) -> Bin {
        self.bins[bin.min(self.bins.len() - 1)]
    }
}

pub struct Fits<'a> {
    servers: &'a Servers,
    graph: &'a Graph,
    table: &'a TurnTimes,
    all: &'a [OnceLock<Fit>],
}

/// A bin of the last loading.
#[derive(Clone, Copy, Default)]
struct Seen {
    volume: f32,
    delay: f32,
}

impl<'a> Fits<'a> {
    pub fn new(
        servers: &'a Servers,
        graph: &'a Graph,
        table: &'a TurnTimes,
        all: &'a [OnceLock<Fit>],
    ) -> Self {
        Fits { servers, graph, table, all }
    }

    #[inline]
    pub fn of(&self, server: u32) -> &Fit {
        self.all[server as usize].get_or_init(|| self.fit(&self.servers.all[server as usize]))
    }

    fn fit(&self, server: &Server) -> Fit {
        let (seen, width) = (self.observe(server), self.table.bins.width.seconds() as f32);
        let (mut jumps, mut volume) = (0.0, 1.0);
        for &[before, own, after] in seen.array_windows() {
            // A closure makes a few large jumps, which are no noise.
            let jump = (own.delay - (before.delay + after.delay) / 2.0).abs().min(width / 2.0);
            jumps += own.volume * jump;
            volume += own.volume;
        }
        // A long loading leaves most servers idle for hours.
        let is_used =
            |bin: &Seen| bin.volume >= 1.0 || bin.delay > 2.0 * server.signal_wait + width;
        let count = seen.iter().rposition(is_used).map_or(1, |last| last + 3).min(seen.len());
        let bins = (0..count).map(|at| linearise(server, &seen, at, width)).collect();
        Fit { roughness: jumps / volume, bins }
    }

    fn observe(&self, server: &Server) -> Vec<Seen> {
        let Fits { graph, table, .. } = self;
        if let (true, Some(waits)) = (server.turns.is_empty(), table.origin_row(server.link)) {
            let volume = |bin| table.origin_volume(server.link, bin) as f32;
            let bins = waits.iter().enumerate();
            return bins.map(|(bin, delay)| Seen { volume: volume(bin), delay }).collect();
        }
        let mut seen = vec![Seen::default(); table.bins.count];
        for &turn in &server.turns {
            let free_time = graph.turns[turn].free_time as f32;
            for (bin, (sums, time)) in seen.iter_mut().zip(table.row(turn).iter()).enumerate() {
                let weight = table.volume(turn, bin) as f32 + LEAST_WEIGHT;
                sums.volume += weight;
                sums.delay += weight * (time - free_time);
            }
        }
        seen.iter_mut().for_each(|sums| sums.delay /= sums.volume);
        seen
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
    Bin { service_time: CAUTION * service_time, idle: USABLE_IDLE * idle, queue }
}
