//! Counts the traffic between two windows, when someone asks.

use rayon::prelude::*;
use wardrop_costs::{Census, Occupancy};
use wardrop_network::{Graph, LaneSet, LinkId, Time, TurnId};

use crate::ids::{LaneId, Lanes};
use crate::lane::Lane;
use crate::layout::{Layout, nearest};
use crate::regions::Regions;
use crate::share::Owned;

/// The hops whose first vehicles are asked for from memory together.
const AT_ONCE: usize = 256;

/// It has a row for each turn, and then for each link's origin.
#[derive(Default)]
pub struct Counter {
    /// Empty until the first census of these regions.
    by_region: Vec<RegionCount>,
    rows: Vec<Occupancy>,
}

/// A region's lanes are in its own thread's cache, and most of them are empty.
#[derive(Default)]
struct RegionCount {
    /// The lanes of each hop, with the row that they count for, in order of lane.
    hops: Vec<(u32, Lanes)>,
    found: Vec<(u32, Occupancy)>,
}

impl Counter {
    pub fn forget_regions(&mut self) {
        self.by_region.clear();
    }

    pub fn count(&mut self, graph: &Graph, layout: &Layout, regions: &Regions) -> Census<'_> {
        if self.by_region.is_empty() {
            self.share_out(graph, layout, regions);
        }
        let now = regions.now();
        self.by_region.par_iter_mut().zip(regions.all()).for_each(|(own, traffic)| {
            for hops in own.hops.chunks(AT_ONCE) {
                let [first, last] = [0, hops.len() - 1].map(|at| hops[at].1.first_lane.0);
                let lanes = (first..=last).filter_map(|lane| traffic.lanes.inner(LaneId(lane)));
                lanes.for_each(Lane::prefetch_first);
                let counts = hops.iter().map(|&(row, hop)| (row, count(&traffic.lanes, hop, now)));
                own.found.extend(counts.filter(|(_, found)| found.vehicles > 0));
            }
        });
        self.rows.clear();
        self.rows.resize(graph.turns.len() + graph.link_count(), Occupancy::default());
        for (row, found) in self.by_region.iter_mut().flat_map(|own| own.found.drain(..)) {
            let sum = &mut self.rows[row as usize];
            sum.vehicles += found.vehicles;
            sum.wait += found.wait;
        }
        let (turns, origins) = self.rows.split_at(graph.turns.len());
        Census { turns, origins }
    }

    fn share_out(&mut self, graph: &Graph, layout: &Layout, regions: &Regions) {
        self.by_region.resize_with(regions.all().len(), RegionCount::default);
        let turns = graph.turns.len();
        // The vehicles on a lead-in count for the turn whose lanes they are in.
        let of_turn = |turn: TurnId| {
            let link = graph.turns[turn].from;
            let through = layout.through_lanes[link];
            let lanes =
                nearest(graph.turns[turn].from_lanes, through).0 >> through.0.trailing_zeros();
            let before = graph.lead_ins(link).flat_map(|lead_in| layout.hops_of(lead_in));
            let before = before.map(move |hop| (hop, LaneSet(lanes) & hop.lanes));
            let own = layout.hops_of(turn).map(|hop| (hop, hop.lanes));
            own.chain(before).map(move |(hop, lanes)| (turn.0, hop, lanes))
        };
        let on_roads =
            TurnId::all(turns).filter(|&turn| !graph.turns[turn].is_lead_in).flat_map(of_turn);
        let at_origins = LinkId::all(graph.link_count()).filter_map(|link| {
            let queue = layout.origin_hop(graph.turns_from(link).next()?)?;
            Some((turns as u32 + link.0, queue, queue.lanes))
        });
        for (row, hop, lanes) in on_roads.chain(at_origins) {
            let lanes = Lanes { lanes, ..hop.all_lanes() };
            self.by_region[regions.of_head(layout, hop.section)].hops.push((row, lanes));
        }
        let in_order = |own: &mut RegionCount| own.hops.sort_by_key(|hop| hop.1.first_lane);
        self.by_region.par_iter_mut().for_each(in_order);
    }
}

#[inline]
fn count(lanes: &Owned<LaneId, Lane>, own: Lanes, now: Time) -> Occupancy {
    let (mut vehicles, mut least) = (0, now);
    for lane in own.iter().map(|lane| &lanes[lane]) {
        vehicles += lane.vehicle_count();
        least = least.min(if lane.is_empty() { Time::ZERO } else { now - lane.first().ready });
    }
    Occupancy { vehicles, wait: least }
}
