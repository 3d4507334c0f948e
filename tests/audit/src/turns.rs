//! Where a driver may go, read straight from the description of the network.

use wardrop_network::{Link, LinkId, Network, NodeId, ZoneId};

/// The ways off a link. `None` ends the trip.
pub fn ways_off(network: &Network, from: LinkId) -> Vec<Option<LinkId>> {
    let link = &network.links[from];
    let listed_here = network.movements.iter().any(|turn| network.links[turn.from].to == link.to);
    let mut ways: Vec<Option<LinkId>> = if network.nodes[link.to].centroid {
        Vec::new()
    } else if listed_here {
        let own = network.movements.iter().filter(|turn| turn.from == from);
        own.map(|turn| Some(turn.to)).collect()
    } else {
        let onward = links_where(network, |next| next.from == link.to);
        let leads_to = |next: &LinkId| network.links[*next].to;
        let is_u_turn = |next: &LinkId| leads_to(next) == link.from;
        let dead_end =
            onward.iter().all(|next| is_u_turn(next) || network.nodes[leads_to(next)].centroid);
        let allowed = onward.iter().filter(|next| dead_end || !is_u_turn(next));
        allowed.map(|&next| Some(next)).collect()
    };
    if zone_served(network, link.to).is_some() {
        ways.push(None);
    }
    ways
}

/// The zone whose trips start and end at a node: its centroids, or all its nodes if it has none.
pub fn zone_served(network: &Network, node: NodeId) -> Option<ZoneId> {
    let node = &network.nodes[node];
    let has_centroid = || network.nodes.iter().any(|it| it.zone == node.zone && it.centroid);
    node.zone.filter(|_| node.centroid || !has_centroid())
}

pub fn links_where(network: &Network, wanted: impl Fn(&Link) -> bool) -> Vec<LinkId> {
    LinkId::all(network.links.len()).filter(|&link| wanted(&network.links[link])).collect()
}
