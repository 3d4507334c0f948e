//! Each server as a point queue, linearised around the last loading.

use wardrop_costs::{TurnTimes, at_least, at_most};
use wardrop_network::Graph;

use super::constants::{REACH, USABLE_IDLE};
use super::servers::Server;

/// So many bins after a server's last traffic show it at rest, neighbours and all.
const QUIET: usize = 3;

#[derive(Clone, Copy)]
pub struct Bin {
    pub service_time: f32,
    /// Seconds in which no one was served.
    pub idle: f32,
    /// The delay that fewer vehicles could remove.
    pub queue: f32,
}

impl Bin {
    /// Whether it has no time left for one more vehicle.
    pub fn is_full(self) -> bool {
        self.idle < self.service_time
    }
}

/// A bin of the last loading.
#[derive(Clone, Copy, Default)]
struct Seen {
    /// All who use its lanes, for whichever turn.
    volume: f32,
    delay: f32,
}

/// The last bin stands for all later ones.
pub fn fit(server: &Server, graph: &Graph, table: &TurnTimes) -> impl Iterator<Item = Bin> {
    let (seen, width) = (observe(server, graph, table), table.bins.width.seconds() as f32);
    // A long loading leaves most servers idle for hours.
    let is_used = |bin: &Seen| bin.volume > 0.0 || bin.delay > 2.0 * server.signal_wait + width;
    let count = seen.iter().rposition(is_used).map_or(1, |last| last + 2);
    (0..count.min(seen.len())).map(move |at| linearise(server, &seen, at, width))
}

fn observe(server: &Server, graph: &Graph, table: &TurnTimes) -> Vec<Seen> {
    if let (true, Some(waits)) = (server.turns.is_empty(), table.origin_row(server.link)) {
        let volume = |bin| table.origin_volume(server.link, bin) as f32;
        let bins = waits.iter().enumerate();
        return bins.map(|(bin, delay)| Seen { volume: volume(bin), delay }).collect();
    }
    // By bin: the weighted sum of the turns' delays, and the sum of the weights.
    let ends = graph.turns_from(server.link).map(|turn| table.eventful_bins(turn).end + QUIET);
    let mut delays = vec![(0.0, 0.0); ends.fold(0, usize::max).min(table.bins.count)];
    for &turn in &server.turns {
        let free_time = graph.turns[turn].free_time as f32;
        for (bin, (sums, time)) in delays.iter_mut().zip(table.row(turn).iter()).enumerate() {
            // A bin that no one entered has the plain mean.
            let weight = table.volume(turn, bin) as f32 + f32::EPSILON;
            *sums = (sums.0 + weight * (time - free_time), sums.1 + weight);
        }
    }
    let own = |(sum, volume)| Seen { volume: f32::round(volume), delay: sum / volume };
    let mut seen: Vec<Seen> = delays.into_iter().map(own).collect();
    let lanes = graph.turns[server.turns[0]].from_lanes;
    let others = graph.turns_from(server.link).filter(|turn| !server.turns.contains(turn));
    for turn in others.filter(|_| server.service_time > 0.0) {
        let theirs = graph.turns[turn].from_lanes;
        let share = (theirs & lanes).len() as f32 / theirs.len() as f32;
        for (bin, seen) in seen.iter_mut().enumerate().filter(|_| share > 0.0) {
            seen.volume += share * table.volume(turn, bin) as f32;
        }
    }
    seen
}

/// A free server works at its capacity. One with a queue works at the rate that the bins within
/// `REACH` saw, which is lower if it yields, or if the road beyond is full.
fn linearise(server: &Server, seen: &[Seen], at: usize, width: f32) -> Bin {
    let queue_of = |bin: &Seen| (bin.delay - server.signal_wait).max(0.0);
    let queue = queue_of(&seen[at]);
    // It is fully busy once the queue is a vehicle long, and at a signal a usual wait longer.
    let busy = (queue / (server.service_time + server.signal_wait + f32::EPSILON)).min(1.0);
    let mut service_time = server.service_time;
    if busy > 0.0 {
        let reach = (REACH / width).ceil() as usize;
        let near = &seen[at.saturating_sub(reach)..(at + reach + 1).min(seen.len())];
        let growth = (near[near.len() - 1].delay - near[0].delay) / (near.len() - 1) as f32;
        let (mut serving, mut volume, mut longest) = (0.0, 0.0, 0.0);
        for bin in near {
            // A queue that forms and clears lasts twice its mean wait.
            serving += at_most(2.0 * queue_of(bin), width) + growth;
            (volume, longest) = (volume + bin.volume, at_least(longest, queue_of(bin)));
        }
        service_time += busy * ((serving / volume.max(1.0)).min(longest) - service_time).max(0.0);
    }
    let idle = (1.0 - busy) * (width - seen[at].volume * server.service_time).max(0.0);
    Bin { service_time, idle: USABLE_IDLE * idle, queue }
}
