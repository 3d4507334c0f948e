//! How the turn times would change if vehicles moved.

use rayon::prelude::*;
use wardrop_network::{Graph, Place, TurnTimes};

use super::knob;
use super::servers::{Server, Servers};

#[derive(Clone, Copy, Default)]
struct Bin {
    added: f32,
    service_time: f32,
    idle: f32,
    queue: f32,
}

#[derive(Default)]
pub struct Queues {
    count: usize,
    bins: Vec<Bin>,
    /// By server, then bin.
    changes: Vec<f32>,
}

impl Queues {
    pub fn reset(&mut self, servers: &Servers, graph: &Graph, table: &TurnTimes) {
        self.count = table.bins.count;
        let cells = servers.all.len() * self.count;
        self.bins.resize(cells, Bin::default());
        self.changes.clear();
        self.changes.resize(cells, 0.0);
        let k = [knob("Q0", 10.0), knob("GAIN", 1.0), knob("IDLE", 1.0), knob("SPAN", 2.0)];
        let rows = self.bins.par_chunks_mut(self.count).zip(&servers.all);
        rows.for_each_init(Vec::new, |seen, (row, server)| {
            observe(server, graph, table, seen);
            fit(server, seen, table.bins.width.seconds() as f32, row, k);
        });
    }

    #[inline]
    pub fn change(&self, server: u32, place: Place) -> f32 {
        let at = server as usize * self.count + place.bin;
        place.between(self.changes[at], self.changes[at + 1])
    }

    pub fn add(&mut self, server: u32, place: Place, vehicles: f32) {
        let first = place.bin + usize::from(place.share > 0.5);
        let row = server as usize * self.count..(server as usize + 1) * self.count;
        let (bins, changes) = (&mut self.bins[row.clone()], &mut self.changes[row]);
        bins[first].added += vehicles;
        let mut change = first.checked_sub(1).map_or(0.0, |before| changes[before]);
        for (bin, known) in bins[first..].iter().zip(&mut changes[first..]) {
            change += bin.added * bin.service_time;
            change =
                if change > 0.0 { (change - bin.idle).max(0.0) } else { change.max(-bin.queue) };
            if std::mem::replace(known, change) == change {
                break;
            }
        }
    }
}

/// By bin: the vehicles that entered, and their mean delay.
fn observe(server: &Server, graph: &Graph, table: &TurnTimes, seen: &mut Vec<(f32, f32)>) {
    seen.clear();
    if let (true, Some(waits)) = (server.turns.is_empty(), table.origin_row(server.link)) {
        let volume = |bin| table.origin_volume(server.link, bin) as f32;
        return seen.extend(waits.iter().enumerate().map(|(bin, wait)| (volume(bin), wait)));
    }
    const UNUSED: f32 = 1e-3;
    seen.resize(table.bins.count, (0.0, 0.0));
    for &turn in &server.turns {
        let free_time = graph.turns[turn].free_time as f32;
        for (bin, (sums, time)) in seen.iter_mut().zip(table.row(turn).iter()).enumerate() {
            let weight = table.volume(turn, bin) as f32 + UNUSED;
            *sums = (sums.0 + weight, sums.1 + weight * (time - free_time));
        }
    }
    seen.iter_mut().for_each(|sums| sums.1 /= sums.0);
}

fn fit(server: &Server, seen: &[(f32, f32)], width: f32, row: &mut [Bin], k: [f32; 4]) {
    let span = k[3] as usize;
    for (at, bin) in row.iter_mut().enumerate() {
        let (volume, delay) = seen[at];
        let queue = (delay - server.signal_wait).max(0.0);
        let busy = (queue / (k[0] + server.signal_wait)).min(1.0);
        let mut service_time = server.service_time;
        if busy > 0.01 {
            let near = &seen[at.saturating_sub(span)..(at + span + 1).min(seen.len())];
            let volume: f32 = near.iter().map(|bin| bin.0).sum();
            let growth = (near[near.len() - 1].1 - near[0].1) / (near.len() - 1) as f32;
            let leaving = (width + growth) * near.len() as f32;
            let observed = leaving.min(queue * 2.0 * near.len() as f32) / (volume + 1.0);
            service_time += busy * (observed - service_time).max(0.0);
        }
        let idle = (1.0 - busy) * (width - volume * server.service_time).max(0.0);
        *bin =
            Bin { added: 0.0, service_time: service_time * k[1], idle: idle * k[2] * k[1], queue };
    }
}
