//! The zones that stand for edges, junctions and SUMO's own `taz`.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use wardrop_network::{LinkId, Network, NodeId, Zone, ZoneId};
use wardrop_scenario::Files;
use wardrop_tables::fault::Fault;
use wardrop_tables::output::Table;

use super::road_ids::RoadIds;
use crate::items::Item;

#[derive(Default)]
pub struct Zones {
    /// By kind (`edge`, `taz` or `junction`) and id.
    known: FxHashMap<(&'static str, String), ZoneId>,
    names: FxHashSet<String>,
    /// Where a `taz` has several: its link, 0 for a source or 1 for a sink, and the weight.
    weights: Vec<(ZoneId, LinkId, usize, f64)>,
}

impl Zones {
    pub fn of_link(&mut self, network: &mut Network, link: LinkId) -> ZoneId {
        let id = network.links[link].id.clone();
        self.zone(network, "edge", &id, |_| [vec![link], vec![link]])
    }

    /// For an edge that is no road. A run counts its trips as unroutable.
    pub fn off_road(&mut self, network: &mut Network, id: &str) -> ZoneId {
        self.zone(network, "edge", id, |_| Default::default())
    }

    /// The destination of trips that cannot be driven for another reason.
    pub fn out_of_reach(&mut self, network: &mut Network) -> ZoneId {
        self.zone(network, "trips", "out of reach", |_| Default::default())
    }

    pub fn of_junction(&mut self, network: &mut Network, id: &str, node: Option<NodeId>) -> ZoneId {
        self.zone(network, "junction", id, |Network { links, .. }| {
            let all = LinkId::all(links.len());
            let leaving = all.clone().filter(|&link| Some(links[link].from) == node).collect();
            [leaving, all.filter(|&link| Some(links[link].to) == node).collect()]
        })
    }

    /// `id` stands in that attribute of the item. As with `junction-taz`, it may name a junction.
    pub fn of_taz(
        &mut self,
        network: &mut Network,
        ids: &RoadIds,
        (item, attribute): (&Item, &str),
    ) -> Result<ZoneId, Fault> {
        let id = item.required(attribute)?;
        match (self.known.get(&("taz", id.into())), ids.junctions.get(id)) {
            (Some(&zone), _) => Ok(zone),
            (None, Some(&node)) => Ok(self.of_junction(network, id, node)),
            (None, None) => Err(item.unknown(attribute, "zone", id)),
        }
    }

    pub fn add_taz(
        &mut self,
        network: &mut Network,
        ids: &RoadIds,
        taz: &Item,
    ) -> Result<(), Fault> {
        let weighted = |kind: &str| -> Result<Vec<(LinkId, f64)>, Fault> {
            let listed = ids.links(taz, "edges")?.into_iter().flatten();
            let mut links: Vec<_> = listed.map(|link| (link, 1.0)).collect();
            for edge in taz.children(kind) {
                let link = ids.link(edge, "id", edge.required("id")?)?;
                let weight = edge.amount("weight")?.unwrap_or(1.0);
                links.extend(link.filter(|_| weight > 0.0).map(|link| (link, weight)));
            }
            Ok(links)
        };
        let kinds = ["tazSource", "tazSink"];
        let ends = [weighted(kinds[0])?, weighted(kinds[1])?];
        let links = |end: &Vec<(LinkId, f64)>| {
            Vec::from_iter(end.iter().map(|own| own.0).collect::<BTreeSet<_>>())
        };
        let zone = self.zone(network, "taz", taz.required("id")?, |_| ends.each_ref().map(links));
        for (at, end) in ends.iter().enumerate() {
            let has_weights = end.len() > 1 && taz.children(kinds[at]).next().is_some();
            self.weights.extend(
                end.iter().filter(|_| has_weights).map(|&(link, weight)| (zone, link, at, weight)),
            );
        }
        Ok(())
    }

    /// `zone_part.csv`, by which the cells of a matrix are shared out among their zones' edges.
    pub fn table_of_parts(mut self, network: &mut Network) -> Files {
        let weights = std::mem::take(&mut self.weights);
        let mut table =
            Table::new(&["zone_id", "part_zone_id", "origin_weight", "destination_weight"]);
        for &(zone, link, end, weight) in &weights {
            let part = self.of_link(network, link);
            table.text(&network.zones[zone].id).text(&network.zones[part].id);
            table
                .number((end == 0).then_some(weight))
                .number((end == 1).then_some(weight))
                .end_row();
        }
        Files::from_iter(
            (!weights.is_empty()).then(|| ("zone_part.csv".into(), table.bytes().into())),
        )
    }

    /// `links` gives the start and end links of a zone that is new. Where an edge, a junction and
    /// a zone share an id, the later ones are named after their kind too.
    fn zone(
        &mut self,
        network: &mut Network,
        kind: &'static str,
        id: &str,
        links: impl FnOnce(&Network) -> [Vec<LinkId>; 2],
    ) -> ZoneId {
        *self.known.entry((kind, id.into())).or_insert_with(|| {
            let [start_links, end_links] = links(network);
            let id = if self.names.insert(id.into()) { id.into() } else { format!("{kind} {id}") };
            network.zones.push(Zone { id, start_links, end_links });
            ZoneId::new(network.zones.len() - 1)
        })
    }
}
