//! Groups the junctions that can affect each other within one window.
//!
//! A long section takes more than a window to drive, and its entrance learns of its head only
//! between windows. So its two ends may belong to different clusters. All else ties them: a short
//! section, a driver's view up the road, a signal controller, a feedback meter.

use petgraph::unionfind::UnionFind;
use wardrop_network::conditions::RoadConditions;
use wardrop_network::{Graph, Network, NodeId};

use crate::agenda::{ClusterId, WINDOW};
use crate::ids::SectionId;
use crate::junctions::Junctions;
use crate::layout::{Clusters, Ends, Layout};

impl Clusters {
    pub fn new(
        network: &Network,
        graph: &Graph,
        layout: &Layout,
        roads: &RoadConditions,
        junctions: &Junctions,
    ) -> Clusters {
        let (sections, sight) = (layout.sections.len(), junctions.sight());
        let places = 2 * sections + network.nodes.len();
        let mut sets = UnionFind::new(places);
        let mut join =
            |place: usize, other: Option<usize>| sets.union(place, other.unwrap_or(place));
        let entrance = |section: SectionId| 2 * section.index();
        let head = |section: SectionId| 2 * section.index() + 1;
        // No path runs through a centroid, so it ties nothing.
        let node = |id: NodeId| (!network.nodes[id].centroid).then_some(2 * sections + id.index());
        let mut detector = None;
        for hop in &layout.hops {
            let (own, link) = (hop.section, &network.links[hop.link]);
            let onward = match hop.then {
                None if layout.is_origin(hop) => None,
                None => node(link.to),
                Some(then) => Some(entrance(layout.hop(then).section)),
            };
            join(head(own), onward);
            let is_counted = roads.counts(hop.link);
            if !layout.sections[own].is_long || hop.free_time < WINDOW + sight || is_counted {
                join(head(own), Some(entrance(own)));
            }
            if is_counted {
                join(head(own), detector.replace(head(own)));
            }
        }
        let dwells = layout.dwell_hops.values().flatten().map(|&(_, hop)| layout.hop(hop));
        for first in layout.hops[..graph.turns.len()].iter().chain(dwells) {
            let queue = layout.origin_hop(first.turn).map(|origin| head(origin.section));
            join(entrance(first.section), queue);
            join(entrance(first.section), node(network.links[first.link].from));
        }
        for [one, other] in junctions.ties(layout) {
            join(head(one), Some(head(other)));
        }

        let sets = sets.into_labeling();
        let cluster = |place: usize| ClusterId::new(sets[place]);
        let ends = |at| Ends { entrance: cluster(entrance(at)), head: cluster(head(at)) };
        Clusters::numbered(SectionId::all(sections).map(ends).collect(), places)
    }

    /// In the order of a breadth-first search from the far end of another.
    fn numbered(mut ends: Vec<Ends>, names: usize) -> Clusters {
        let mut pairs: Vec<(ClusterId, ClusterId)> =
            ends.iter().flat_map(|e| [(e.entrance, e.head), (e.head, e.entrance)]).collect();
        pairs.sort_unstable();
        pairs.dedup();
        let search = |starts: &mut dyn Iterator<Item = ClusterId>| {
            let (mut order, mut numbers) = (Vec::new(), vec![None; names]);
            let mut visited = 0;
            for start in starts {
                let mut reach = |cluster: ClusterId, order: &mut Vec<ClusterId>| {
                    numbers[cluster].get_or_insert_with(|| {
                        order.push(cluster);
                        ClusterId::new(order.len() - 1)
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
            *cluster = numbers[*cluster].expect("every search reaches all");
        }
        Clusters { count: order.len(), ends }
    }
}
