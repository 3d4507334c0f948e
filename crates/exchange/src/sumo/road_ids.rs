//! What SUMO's ids have become. An edge or lane that was left out maps to `None`.

use rustc_hash::FxHashMap;
use wardrop_network::{LinkId, NodeId};
use wardrop_tables::fault::Fault;

use crate::items::Item;

#[derive(Default)]
pub struct RoadIds {
    pub edges: FxHashMap<String, Option<LinkId>>,
    /// With its position in `Link::lanes`.
    pub lanes: FxHashMap<String, Option<(LinkId, usize)>>,
    pub junctions: FxHashMap<String, Option<NodeId>>,
    /// Whether cars give way to pedestrians anywhere.
    pub has_crossings: bool,
    /// Whether cars wait for trains anywhere.
    pub has_level_crossings: bool,
}

impl RoadIds {
    /// `id` stands in that attribute of the item.
    pub fn link(&self, item: &Item, attribute: &str, id: &str) -> Result<Option<LinkId>, Fault> {
        self.edges.get(id).copied().ok_or_else(|| item.unknown(attribute, "edge", id))
    }

    pub fn links(&self, item: &Item, attribute: &str) -> Result<Vec<Option<LinkId>>, Fault> {
        item.list(attribute).map(|id| self.link(item, attribute, id)).collect()
    }

    pub fn node(&self, item: &Item, attribute: &str, id: &str) -> Result<Option<NodeId>, Fault> {
        self.junctions.get(id).copied().ok_or_else(|| item.unknown(attribute, "junction", id))
    }
}
