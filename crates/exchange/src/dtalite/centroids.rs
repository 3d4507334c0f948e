//! The nodes through which no path may run.

use std::collections::HashSet;

use wardrop_network::Network;
use wardrop_tables::fault::Faults;
use wardrop_tables::input::parse_number;

use super::settings::Sections;

const FIRST: &str = "first_through_node_id";

/// Those before the settings' first through node, and the zones' nodes that only connectors touch.
pub(super) fn mark(sections: &Sections, network: &mut Network, faults: &mut Faults) {
    let mut flat = sections.records("settings");
    let flat =
        flat.find(|flat| flat.get(FIRST).or(flat.get("demand_period_starting_hours")).is_some());
    let nodes = &mut network.nodes;
    match flat.map(|flat| flat.number(FIRST, -1.0..=1e15, faults).unwrap_or(-1.0)) {
        Some(first @ 0.0..) => {
            for node in nodes.iter_mut() {
                node.centroid |= parse_number(&node.id).is_some_and(|id| id < first);
            }
        }
        // It is then the first node with no zone.
        Some(_) => {
            let first = nodes.iter().position(|node| node.zone.is_none()).unwrap_or(0);
            nodes[..first].iter_mut().for_each(|node| node.centroid = true);
        }
        None => {}
    }
    let roads = network.links.iter().filter(|link| !link.is_connector());
    let on_roads: HashSet<_> = roads.flat_map(|link| [link.from, link.to]).collect();
    for link in network.links.iter().filter(|link| !on_roads.contains(&link.from)) {
        nodes[link.from].centroid |= nodes[link.from].zone.is_some();
    }
}
