//! Counts the traffic before each step of a loading, and compares it with the loading before.

use rayon::prelude::*;
use wardrop_network::{Graph, LinkId, News, Surplus, Time, TurnId};

use crate::ids::Lanes;
use crate::lane::Lane;
use crate::layout::Layout;
use crate::regions::Regions;

/// Waits are kept in these units, which reach over four hours.
const GRAIN: Time = Time(Time::TICKS_PER_SECOND / 4);
/// The fewest rows that are worth a thread.
const PER_THREAD: usize = 16_384;

#[derive(Clone, Copy, Default)]
struct Backlog {
    vehicles: u16,
    wait: u16,
}

/// The vehicles in some lanes, and what the first has lost in the lane where that is least.
type Count = (u32, Time);

/// What one region counts. Its lanes are in its own thread's cache, and most of them are empty.
#[derive(Default)]
struct Beat {
    /// The lanes of each hop, with the row that they count for.
    hops: Vec<(u32, Lanes)>,
    found: Vec<(u32, Count)>,
}

/// It has a row for each turn, and then for each link's origin.
#[derive(Default)]
pub struct Census {
    beats: Vec<Beat>,
    turns: usize,
    /// By row; zero between steps.
    sums: Vec<Count>,
    /// By step and row.
    steps: Vec<Vec<Backlog>>,
    surplus: Vec<Surplus>,
}

impl Census {
    /// For a loading in these regions.
    pub fn start(&mut self, graph: &Graph, layout: &Layout, regions: &Regions) {
        self.turns = graph.turns.len();
        self.sums.resize(self.turns + graph.link_count(), Count::default());
        self.beats.resize_with(regions.all().len(), Beat::default);
        self.beats.iter_mut().for_each(|beat| beat.hops.clear());
        let on_roads = TurnId::all(self.turns)
            .flat_map(|turn| layout.hops_of(turn).map(move |hop| (turn.0, hop)));
        let at_origins = LinkId::all(graph.link_count()).filter_map(|link| {
            let queue = layout.origin_hop(graph.turns_from(link).next()?)?;
            Some((self.turns as u32 + link.0, queue))
        });
        for (row, hop) in on_roads.chain(at_origins) {
            self.beats[regions.of_head(layout, hop.section)].hops.push((row, hop.all_lanes()));
        }
    }

    /// A loading takes its steps in order. The first loading has nothing to compare with.
    pub fn take(&mut self, step: usize, time: Time, regions: &Regions) -> Option<News<'_>> {
        let now = regions.now();
        self.beats.par_iter_mut().zip(regions.all()).for_each(|(beat, traffic)| {
            let counts = beat.hops.iter().map(|&(row, hop)| (row, count(&traffic.lanes, hop, now)));
            beat.found.extend(counts.filter(|&(_, (vehicles, _))| vehicles > 0));
        });
        for (row, (vehicles, wait)) in self.beats.iter_mut().flat_map(|beat| beat.found.drain(..)) {
            let sum = &mut self.sums[row as usize];
            *sum = (sum.0 + vehicles, sum.1 + wait);
        }

        let is_first = step == self.steps.len();
        if is_first {
            self.steps.push(vec![Backlog::default(); self.sums.len()]);
        }
        let rows = self.steps[step].par_iter_mut().zip(&mut self.sums).with_min_len(PER_THREAD);
        rows.map(|(kept, sum)| kept.renew(std::mem::take(sum))).collect_into_vec(&mut self.surplus);
        let (turns, origins) = self.surplus.split_at(self.turns);
        (!is_first).then_some(News { time, turns, origins })
    }
}

impl Backlog {
    #[inline]
    fn renew(&mut self, (vehicles, wait): Count) -> Surplus {
        let capped = |number: u32| u16::try_from(number).unwrap_or(u16::MAX);
        let now = Backlog { vehicles: capped(vehicles), wait: capped(wait.0 / GRAIN.0) };
        let before = std::mem::replace(self, now);
        Surplus {
            vehicles: f32::from(now.vehicles) - f32::from(before.vehicles),
            wait: (f32::from(now.wait) - f32::from(before.wait)) * GRAIN.seconds() as f32,
        }
    }
}

#[inline]
fn count(lanes: &[Lane], wanted: Lanes, now: Time) -> Count {
    wanted.iter().map(|lane| &lanes[lane]).fold((0, Time::MAX), |(vehicles, least), lane| {
        let wait = if lane.is_empty() { Time::ZERO } else { now - lane.first().ready };
        (vehicles + lane.vehicle_count(), least.min(wait))
    })
}
