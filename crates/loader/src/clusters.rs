//! Groups the junctions that can affect each other within one window.
//!
//! A long section takes more than a window to drive, and news of its head reaches its entrance
//! between windows. So its two ends may belong to different clusters. All else ties them: a short
//! section, a driver's view up the road, a signal controller, a feedback meter.

use wardrop_network::conditions::RoadConditions;
use wardrop_network::{Graph, NodeId, Scenario, Time};

use crate::agenda::WINDOW;
use crate::layout::{HopId, Layout};

/// The clusters at the two ends of a section.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Ends {
    pub entrance: u32,
    pub head: u32,
}

/// Numbered outwards from an edge of the network, so that a range of them is a compact region.
#[derive(Default)]
pub struct Clusters {
    pub count: usize,
    /// By section.
    pub ends: Vec<Ends>,
}

impl Clusters {
    /// Drivers who give way see `sight` up the road, and each pair in `tied` shares a control.
    pub fn new(
        (scenario, graph, layout): (&Scenario, &Graph, &Layout),
        roads: &RoadConditions,
        sight: Time,
        tied: impl Iterator<Item = [u32; 2]>,
    ) -> Clusters {
        let (network, sections) = (&scenario.network, layout.sections.len() as u32);
        let mut sets = Sets((0..2 * sections + network.nodes.len() as u32).collect());
        let (entrance, head) = (|section: u32| 2 * section, |section: u32| 2 * section + 1);
        // No path runs through a centroid, so it ties nothing.
        let node = |id: NodeId| (!network.nodes[id].centroid).then_some(2 * sections + id.0);
        let mut detector = None;
        for hop in &layout.hops {
            let (own, link) = (hop.section, &network.links[hop.link]);
            let onward = match hop.then {
                HopId::NONE if layout.is_origin(hop) => None,
                HopId::NONE => node(link.to),
                then => Some(entrance(layout.hop(then).section)),
            };
            sets.join(head(own), onward);
            let is_counted = roads.counts(hop.link);
            if !layout.sections[own as usize].is_long
                || hop.free_time < WINDOW + sight
                || is_counted
            {
                sets.join(head(own), Some(entrance(own)));
            }
            if is_counted {
                sets.join(head(own), detector.replace(head(own)));
            }
        }
        let dwells = layout.dwell_hops.values().flatten().map(|&(_, hop)| layout.hop(hop));
        for first in layout.hops[..graph.turns.len()].iter().chain(dwells) {
            let origin = layout.origin_hops[first.turn];
            let queue = (origin != HopId::NONE).then(|| head(layout.hop(origin).section));
            sets.join(entrance(first.section), queue);
            sets.join(entrance(first.section), node(network.links[first.link].from));
        }
        tied.for_each(|[a, b]| sets.join(head(a), Some(head(b))));

        let ends = (0..sections)
            .map(|at| Ends { entrance: sets.find(entrance(at)), head: sets.find(head(at)) })
            .collect();
        Clusters::numbered(ends, sets.0.len())
    }

    /// In the order of a breadth-first search from the far end of another.
    fn numbered(mut ends: Vec<Ends>, names: usize) -> Clusters {
        let mut pairs: Vec<(u32, u32)> =
            ends.iter().flat_map(|e| [(e.entrance, e.head), (e.head, e.entrance)]).collect();
        pairs.sort_unstable();
        pairs.dedup();
        let search = |starts: &mut dyn Iterator<Item = u32>| {
            let (mut order, mut numbers) = (Vec::new(), vec![None; names]);
            let mut visited = 0;
            for start in starts {
                let mut reach = |cluster: u32, order: &mut Vec<u32>| {
                    numbers[cluster as usize].get_or_insert_with(|| {
                        order.push(cluster);
                        order.len() as u32 - 1
                    });
                };
                reach(start, &mut order);
                while let Some(&from) = order.get(visited) {
                    let own = &pairs[pairs.partition_point(|pair| pair.0 < from)..];
                    let own = own.iter().take_while(|pair| pair.0 == from);
                    own.for_each(|pair| reach(pair.1, &mut order));
                    visited += 1;
                }
            }
            (order, numbers)
        };
        let (inwards, _) = search(&mut pairs.iter().map(|pair| pair.0));
        let (order, numbers) = search(&mut inwards.into_iter().rev());
        for cluster in ends.iter_mut().flat_map(|ends| [&mut ends.entrance, &mut ends.head]) {
            *cluster = numbers[*cluster as usize].expect("every search reaches all");
        }
        Clusters { count: order.len(), ends }
    }
}

/// Disjoint sets: each item's parent.
struct Sets(Vec<u32>);

impl Sets {
    fn find(&mut self, mut item: u32) -> u32 {
        while self.0[item as usize] != item {
            self.0[item as usize] = self.0[self.0[item as usize] as usize];
            item = self.0[item as usize];
        }
        item
    }

    fn join(&mut self, item: u32, other: Option<u32>) {
        let (a, b) = (self.find(item), self.find(other.unwrap_or(item)));
        self.0[a.max(b) as usize] = a.min(b);
    }
}
