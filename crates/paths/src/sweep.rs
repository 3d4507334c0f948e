//! Time-dependent label correcting from one origin, for many departures at once.
//!
//! A link's labels for all the departures lie side by side, so one relaxation serves them all in
//! a few vector instructions. Each label is a vehicle's exact time, not a bin's: nothing is
//! interpolated but the table itself. It relies on an earlier entry never being worse, and so
//! cannot price tolls.

use wardrop_network::{LinkId, Time, TurnId, TurnTimes, ZoneId, at_least};

use crate::buckets::Buckets;
use crate::ways::{Step, Ways};

/// The departures of one sweep. More would go as far as the longest of more trips, and correct
/// their labels more often.
pub const WIDTH: usize = 16;
/// A sweep that has scanned so many links looks whether it has arrived, and again each time that
/// they have grown by half. In a jam, a trip's limit may be hours where its best path takes minutes.
const FIRST_LOOK: u32 = 1_024;
const NO_TURN: u32 = u32::MAX;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Labels {
    /// From the wished departure to entering the link. The limit, where that is less.
    elapsed: [f32; WIDTH],
    via: [u32; WIDTH],
}

#[derive(Clone, Copy, Default)]
struct Visit {
    /// The sweep that `Labels` belong to.
    sweep: u32,
    /// The cost at which the link is queued; infinite if it is not.
    queued_at: f32,
}

pub struct Sweep {
    labels: Vec<Labels>,
    visits: Vec<Visit>,
    number: u32,
    queue: Buckets,
    starts: [f32; WIDTH],
    limits: [f32; WIDTH],
    destinations: Vec<ZoneId>,
    /// Relaxations so far, each counted once more for every bin that it read.
    pub work: u64,
}

impl Sweep {
    pub fn new(ways: &Ways<'_>) -> Sweep {
        let links = ways.graph.link_count();
        Sweep {
            labels: vec![Labels { elapsed: [0.0; WIDTH], via: [NO_TURN; WIDTH] }; links],
            visits: vec![Visit::default(); links],
            number: 0,
            queue: Buckets::new(ways.bucket_width),
            starts: [0.0; WIDTH],
            limits: [0.0; WIDTH],
            destinations: Vec::with_capacity(WIDTH),
            work: 0,
        }
    }

    /// Looks for each trip's path, within its limit of seconds.
    pub fn run(
        &mut self,
        (ways, table): (&Ways<'_>, &TurnTimes),
        origin: ZoneId,
        trips: impl Iterator<Item = (Time, ZoneId, f32)>,
    ) {
        self.number += 1;
        self.limits = [0.0; WIDTH];
        self.destinations.clear();
        for (slot, (departure, destination, limit)) in trips.enumerate() {
            self.destinations.push(destination);
            (self.starts[slot], self.limits[slot]) = (table.clock(departure), limit);
        }
        for &link in ways.graph.start_links(origin) {
            let waits = table.origin_row(link);
            let wait = |start| waits.map_or(0.0, |row| row.at(table.ruler().place(start)));
            let elapsed = std::array::from_fn(|i| wait(self.starts[i]).min(self.limits[i]));
            self.labels[link] = Labels { elapsed, via: [NO_TURN; WIDTH] };
            self.visits[link] = Visit { sweep: self.number, queued_at: elapsed[0] };
            self.queue.push(link.0, elapsed[0]);
        }
        correct_labels(self, ways, table);
    }

    /// Whether the trip in `slot` arrives within its limit, and by which path.
    pub fn trace(
        &self,
        (ways, table): (&Ways<'_>, &TurnTimes),
        slot: usize,
        path: &mut Vec<TurnId>,
    ) -> bool {
        let (_, mut last) = self.arrival((ways, table), slot);
        path.clear();
        while last != NO_TURN {
            path.push(TurnId(last));
            last = self.labels[ways.graph.turns[last as usize].from].via[slot];
        }
        path.reverse();
        !path.is_empty()
    }

    /// Each limit stays just above its trip's best arrival, so that `trace` still finds that.
    #[inline(never)]
    fn tighten_limits(&mut self, on: (&Ways<'_>, &TurnTimes)) {
        for slot in 0..self.destinations.len() {
            let (cost, _) = self.arrival(on, slot);
            self.limits[slot] = self.limits[slot].min(cost * (1.0 + 1e-5) + 0.01);
        }
    }

    /// The least cost so far and its last turn, or else the limit and `NO_TURN`.
    fn arrival(&self, (ways, table): (&Ways<'_>, &TurnTimes), slot: usize) -> (f32, u32) {
        let (mut least, mut last) = (self.limits[slot], NO_TURN);
        for &turn in ways.graph.end_turns(self.destinations[slot]) {
            let link = ways.graph.turns[turn].from;
            if self.visits[link].sweep == self.number {
                let (entry, step) = (self.labels[link].elapsed[slot], ways.steps[turn]);
                let time = table.row(turn).at(table.ruler().place(self.starts[slot] + entry));
                let cost = entry + time + step.slower_by + step.charge;
                if cost < least {
                    (least, last) = (cost, turn.0);
                }
            }
        }
        (least, last)
    }

    /// Relaxes the turns off a link whose labels have changed.
    #[inline(always)]
    fn scan(&mut self, ways: &Ways<'_>, table: &TurnTimes, link: LinkId, queued_at: f32) {
        let entries = self.labels[link].elapsed;
        let (per_second, last_bin) = (table.ruler().per_second, table.bins.count - 1);
        let (starts, limits) = (self.starts, self.limits);
        let mut places = [0.0; WIDTH];
        // The bits of a number that is not negative sort as it does, and vectorise better.
        let (mut earliest, mut latest) = (i32::MAX, 0);
        for slot in 0..WIDTH {
            places[slot] = at_least((starts[slot] + entries[slot]) * per_second, 0.0);
            let (bits, reached) =
                (places[slot].to_bits() as i32, -i32::from(entries[slot] < limits[slot]));
            earliest = earliest.min(bits | !reached & i32::MAX);
            latest = latest.max(bits & reached);
        }
        if earliest > latest {
            return;
        }
        let bin = |bits: i32| (f32::from_bits(bits as u32) as u32 as usize).min(last_bin - 1);
        let (first, last) = (bin(earliest), bin(latest));
        for via in ways.graph.turns_from(link) {
            let step = ways.steps[via];
            if step.next == Step::END {
                continue;
            }
            self.work += (last - first + 4) as u64;
            let row = table.row(via);
            let extra = step.slower_by + step.charge;
            // The table is linear between bins, so it is a sum of ramps, which needs no gather.
            let mut times = [row.in_bin(first); WIDTH];
            for bin in first..last + 1 {
                let (rise, bin) = (row.in_bin(bin + 1) - row.in_bin(bin), bin as i32);
                for slot in 0..WIDTH {
                    times[slot] += rise * at_most(at_least(places[slot] - bin as f32, 0.0), 1.0);
                }
            }
            let next = step.next as usize;
            let (labels, visit) = (&mut self.labels[next], &mut self.visits[next]);
            if visit.sweep != self.number {
                *visit = Visit { sweep: self.number, queued_at: f32::INFINITY };
                labels.elapsed = self.limits;
            }
            // All bits or none: a masked store here would stall the next load of these labels.
            let mut improved = 0;
            for slot in 0..WIDTH {
                let exit = entries[slot] + (at_least(times[slot], 0.0) + extra);
                let sooner = 0u32.wrapping_sub((exit < labels.elapsed[slot]).into());
                labels.elapsed[slot] = at_most(exit, labels.elapsed[slot]);
                labels.via[slot] ^= (labels.via[slot] ^ via.0) & sooner;
                improved |= sooner;
            }
            let cost = queued_at + row.in_bin((first + last).div_ceil(2)) + extra;
            if improved != 0 && cost < visit.queued_at && ways.leads_on[next] {
                visit.queued_at = cost;
                self.queue.push(step.next, cost);
            }
        }
    }
}

#[inline(always)]
fn at_most(value: f32, most: f32) -> f32 {
    if value < most { value } else { most }
}

#[multiversion::multiversion(targets("x86_64+avx512f+avx512bw+avx512dq+avx512vl", "x86_64+avx2"))]
fn correct_labels<'a>(sweep: &mut Sweep, ways: &Ways<'a>, table: &TurnTimes) {
    let (mut scans, mut next_look) = (0, FIRST_LOOK);
    while let Some(link) = sweep.queue.pop().map(LinkId) {
        let queued_at = std::mem::replace(&mut sweep.visits[link].queued_at, f32::INFINITY);
        if queued_at < f32::INFINITY {
            sweep.scan(ways, table, link, queued_at);
            scans += 1;
            if scans == next_look {
                sweep.tighten_limits((ways, table));
                next_look += scans / 2;
            }
        }
    }
}
