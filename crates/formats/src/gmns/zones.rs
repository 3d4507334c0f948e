//! GMNS does not say where trips start, so the zones are worked out from what the files show.

use std::collections::BTreeSet;

use wardrop_network::{Network, NodeId, Scenario, Zone, ZoneId};

use crate::fault::{Fault, quoted};
use crate::scenario::read::Reading;

/// A network with no zones gets one at each node where a road enters or leaves it.
pub(super) fn make_at_the_edge(Reading { scenario, faults, places, .. }: &mut Reading) {
    let Network { nodes, links, zones, .. } = &mut scenario.network;
    let has_links = |zone: &Zone| !zone.start_links.is_empty() || !zone.end_links.is_empty();
    if nodes.iter().any(|node| node.zone.is_some()) || zones.iter().any(has_links) {
        return;
    }
    let mut around = vec![[BTreeSet::new(), BTreeSet::new()]; nodes.len()];
    for link in links.iter() {
        around[link.from][0].insert(link.to);
        around[link.to][1].insert(link.from);
    }
    let mut made = Vec::new();
    for (node, [onward, back]) in nodes.iter_mut().zip(around) {
        if onward.is_empty() != back.is_empty() || onward.union(&back).count() == 1 {
            let known =
                zones.iter().take(zones.len() - made.len()).position(|zone| zone.id == node.id);
            node.zone = Some(ZoneId::new(known.unwrap_or(zones.len())));
            if known.is_none() {
                zones.push(Zone { id: node.id.clone(), ..Zone::default() });
                made.push(quoted(&node.id));
            }
        }
    }
    if !made.is_empty() {
        let more = if made.len() > 12 { ", …" } else { "" };
        made.truncate(12);
        let cause = format!(
            "no node has a zone_id, so those at the edge become zones: {}{more}",
            made.join(", ")
        );
        faults.add(places.nodes.in_file(Fault::note("assumed-zones", cause)));
    }
}

/// Drops the nodes of the footways that were left out, and the zones that nothing is in.
pub(super) fn drop_unused(Scenario { network, demand, .. }: &mut Scenario) {
    let mut keep: Vec<bool> = network.nodes.iter().map(|node| node.centroid).collect();
    network.links.iter().for_each(|link| (keep[link.from], keep[link.to]) = (true, true));
    let new = thin_out(&mut network.nodes, &keep);
    for link in &mut network.links {
        (link.from, link.to) = (NodeId(new[link.from]), NodeId(new[link.to]));
    }

    let mut keep: Vec<bool> =
        network.zones.iter().map(|z| z.start_links.len() + z.end_links.len() > 0).collect();
    let of_cells =
        demand.cells.iter_mut().flat_map(|cell| [&mut cell.origin, &mut cell.destination]);
    let of_trips =
        demand.trips.iter_mut().flat_map(|trip| [&mut trip.origin, &mut trip.destination]);
    let of_nodes = network.nodes.iter_mut().filter_map(|node| node.zone.as_mut());
    let named: Vec<&mut ZoneId> = of_cells.chain(of_trips).chain(of_nodes).collect();
    named.iter().for_each(|zone| keep[**zone] = true);
    let new = thin_out(&mut network.zones, &keep);
    named.into_iter().for_each(|zone| *zone = ZoneId(new[*zone]));
}

/// Gives the new position of each item that is kept.
fn thin_out<T>(items: &mut Vec<T>, keep: &[bool]) -> Vec<u32> {
    let mut kept = keep.iter();
    items.retain(|_| kept.next() == Some(&true));
    keep.iter()
        .scan(0, |next, &is_kept| Some(std::mem::replace(next, *next + u32::from(is_kept))))
        .collect()
}
