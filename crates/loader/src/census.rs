//! Counts the traffic between two windows, when someone asks.

use rayon::prelude::*;
use wardrop_costs::{Census, Occupancy};
use wardrop_network::{Graph, LinkId, Time, TurnId};

use crate::ids::Lanes;
use crate::lane::Lane;
use crate::layout::Layout;
use crate::regions::Regions;

/// It has a row for each turn, and then for each link's origin.
#[derive(Default)]
pub struct Counter {
    /// Empty until the first census of a loading.
    by_region: Vec<RegionCount>,
    rows: Vec<Occupancy>,
}

/// A region's lanes are in its own thread's cache, and most of them are empty.
#[derive(Default)]
struct RegionCount {
    /// The lanes of each hop, with the row that they count for.
    hops: Vec<(u32, Lanes)>,
    found: Vec<(u32, Occupancy)>,
}

impl Counter {
    /// Each loading has its own.
    pub fn forget_regions(&mut self) {
        self.by_region.clear();
    }

    pub fn count(&mut self, graph: &Graph, layout: &Layout, regions: &Regions) -> Census<'_> {
        if self.by_region.is_empty() {
            self.share_out(graph, layout, regions);
        }
        let now = regions.now();
        self.by_region.par_iter_mut().zip(regions.all()).for_each(|(own, traffic)| {
            let counts = own.hops.iter().map(|&(row, hop)| (row, count(&traffic.lanes, hop, now)));
            own.found.extend(counts.filter(|(_, found)| found.vehicles > 0));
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
        let on_roads =
            TurnId::all(turns).flat_map(|turn| layout.hops_of(turn).map(move |hop| (turn.0, hop)));
        let at_origins = LinkId::all(graph.link_count()).filter_map(|link| {
            let queue = layout.origin_hop(graph.turns_from(link).next()?)?;
            Some((turns as u32 + link.0, queue))
        });
        for (row, hop) in on_roads.chain(at_origins) {
            self.by_region[regions.of_head(layout, hop.section)].hops.push((row, hop.all_lanes()));
        }
    }
}

#[inline]
fn count(lanes: &[Lane], own: Lanes, now: Time) -> Occupancy {
    let (mut vehicles, mut least) = (0, now);
    for lane in own.iter().map(|lane| &lanes[lane]) {
        vehicles += lane.vehicle_count();
        least = least.min(if lane.is_empty() { Time::ZERO } else { now - lane.first().ready });
    }
    Occupancy { vehicles, wait: least }
}
