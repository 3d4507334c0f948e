//! The zones that stand for edges, junctions and SUMO's own `taz`.

use rustc_hash::{FxHashMap, FxHashSet};
use wardrop_network::{LinkId, Network, NodeId, Zone, ZoneId};
use wardrop_tables::fault::Fault;

use super::road_ids::RoadIds;
use crate::items::Item;

#[derive(Default)]
pub struct Zones {
    /// By kind (`edge`, `taz` or `junction`) and id.
    known: FxHashMap<(&'static str, String), ZoneId>,
    names: FxHashSet<String>,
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
        let links = |kind: &str| -> Result<Vec<LinkId>, Fault> {
            let mut links: Vec<LinkId> = ids.links(taz, "edges")?.into_iter().flatten().collect();
            for edge in taz.children(kind) {
                let link = ids.link(edge, "id", edge.required("id")?)?;
                let weight = edge.amount("weight")?.unwrap_or(1.0);
                links.extend(link.filter(|_| weight > 0.0));
            }
            links.sort_unstable();
            links.dedup();
            Ok(links)
        };
        let links = [links("tazSource")?, links("tazSink")?];
        self.zone(network, "taz", taz.required("id")?, |_| links);
        Ok(())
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
