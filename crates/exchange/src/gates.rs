//! Gates: the zones by which traffic crosses the edge of a network that was cut from a larger one.

use wardrop_network::{Network, Node, NodeId, Point, Zone, ZoneId};

const PREFIX: &str = "gate";

/// For new gates: from 1001, or from the next round number above those in use. They are numbers
/// because most matrix formats hold no other ids.
pub(crate) fn numbers(network: &Network) -> std::ops::RangeFrom<u128> {
    let of_nodes = network.nodes.iter().filter_map(|node| node.id.strip_prefix(PREFIX));
    let ids = network.zones.iter().map(|zone| zone.id.as_str()).chain(of_nodes);
    let highest: u64 = ids.filter_map(|id| id.parse().ok()).fold(100, u64::max);
    10u128.pow(highest.ilog10() + 1) + 1..
}

/// Returns the gate's centroid.
pub(crate) fn add(network: &mut Network, number: u128, position: Option<Point>) -> NodeId {
    add_zone(network, format!("{PREFIX}{number}"), number.to_string(), position)
}

/// Returns the zone's centroid.
pub(crate) fn add_zone(
    network: &mut Network,
    node: String,
    id: String,
    position: Option<Point>,
) -> NodeId {
    let zone = Some(ZoneId::new(network.zones.len()));
    network.zones.push(Zone { id, ..Zone::default() });
    network.nodes.push(Node { id: node, position, zone, centroid: true, ..Node::default() });
    NodeId::new(network.nodes.len() - 1)
}
