//! GMNS does not say where trips start, so the zones are worked out from what the files show.

use std::collections::BTreeSet;

use wardrop_network::{Network, Zone, ZoneId};

use wardrop_scenario::Files;
use wardrop_scenario::read::Reading;
use wardrop_tables::fault::{Fault, Faults, quoted};
use wardrop_tables::input::{Table, concatenated};
use wardrop_tables::output;

/// A network with no zones gets one at each node where a road enters or leaves it.
pub(super) fn make_at_the_edge(Reading { model, faults, places, .. }: &mut Reading) {
    let Network { nodes, links, zones, .. } = &mut model.network;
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

/// Gives each row of `node.csv` the zone that was found for it.
pub(super) fn write_down(Reading { model, tables, places, .. }: &mut Reading) {
    let network = &model.network;
    for (position, node) in network.nodes.iter().enumerate() {
        let line = places.nodes.line(position);
        tables.amend(
            "node.csv",
            line,
            "zone_id",
            node.zone.map_or("", |zone| &network.zones[zone].id),
        );
        if node.centroid {
            tables.amend("node.csv", line, "node_type", "centroid");
        }
    }
}

/// Puts them in `zone.csv`, so that their trips are counted as having no path.
pub(super) fn list_those_without_nodes(network: &Network, tables: &mut Files) {
    const FILE: &str = "zone.csv";
    let mut unlisted: BTreeSet<&str> = network.zones.iter().map(|zone| &zone.id[..]).collect();
    for zone in network.nodes.iter().filter_map(|node| node.zone) {
        unlisted.remove(&network.zones[zone].id[..]);
    }
    let own = tables.get(FILE);
    if let Some(table) = own.and_then(|own| Table::parse(FILE, own.clone(), &["zone_id"]).ok()) {
        let id = table.column("zone_id");
        table.each_row(&mut Faults::default(), |row| {
            unlisted.remove(row.text(id));
        });
    }
    if !unlisted.is_empty() {
        let mut rows = output::Table::new(&["zone_id"]);
        for id in unlisted {
            rows.text(id).end_row();
        }
        let all = own.map_or(rows.bytes().into(), |own| concatenated(own, rows.bytes()));
        tables.insert(FILE.into(), all);
    }
}
