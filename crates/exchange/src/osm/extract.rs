//! What an extract holds that bears on cars, whatever its format.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use wardrop_network::Point;
use wardrop_tables::fault::Fault;
use wardrop_tables::limits;

use super::tags::{Highway, Road, Sign, Tags};

/// Several times the nodes of the largest city, in 8 GB.
const MAX_NODES: usize = 500_000_000;
/// OpenStreetMap stores degrees to seven decimals.
const UNITS_A_DEGREE: f64 = 1e7;

pub(super) type OsmId = i64;

#[derive(Debug, Default)]
pub(super) struct Extract {
    service_roads: bool,
    /// By id, with longitude and latitude.
    nodes: Vec<(OsmId, i32, i32)>,
    pub signs: FxHashMap<OsmId, Sign>,
    /// By id.
    pub ways: Vec<Way>,
    pub restrictions: Vec<Restriction>,
    /// The ways that cars may use, or turn off, only at some times.
    pub timed: BTreeSet<OsmId>,
    pub reversible: BTreeSet<OsmId>,
}

#[derive(Debug)]
pub(super) struct Way {
    pub id: OsmId,
    pub nodes: Vec<OsmId>,
    pub road: Road,
}

#[derive(Debug, PartialEq)]
pub(super) struct Restriction {
    pub from: OsmId,
    pub via: Via,
    pub to: OsmId,
    /// Whether this is the only turn allowed, not a banned one.
    pub only: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Via {
    Node(OsmId),
    Ways(Vec<OsmId>),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Member<'a> {
    pub id: OsmId,
    pub is_node: bool,
    pub role: &'a str,
}

impl Extract {
    pub fn new(service_roads: bool) -> Extract {
        Extract { service_roads, ..Extract::default() }
    }

    /// Once all files are read, so that nodes and ways can be found by id.
    pub fn sort(&mut self) {
        self.nodes.sort_unstable();
        self.ways.sort_by_key(|way| way.id);
        self.ways.dedup_by_key(|way| way.id);
    }

    pub fn place(&self, node: OsmId) -> Option<Point> {
        let (_, x, y) = self.nodes[self.nodes.binary_search_by_key(&node, |node| node.0).ok()?];
        Some(Point { x: f64::from(x) / UNITS_A_DEGREE, y: f64::from(y) / UNITS_A_DEGREE })
    }

    pub fn add_node(&mut self, id: OsmId, place: Point) -> Result<(), Fault> {
        if !(place.x.abs() <= 180.0 && place.y.abs() <= 90.0) {
            let cause = format!("node {id} is at longitude {}, latitude {}", place.x, place.y);
            return Err(Fault::error("off-the-globe", cause, "give its place in degrees"));
        }
        let units = |degrees: f64| (degrees * UNITS_A_DEGREE).round() as i32;
        self.nodes.push((id, units(place.x), units(place.y)));
        limits::at_most(self.nodes.len() as f64, MAX_NODES as f64, "nodes")
    }

    pub fn tag_node(&mut self, id: OsmId, tags: Tags<'_>) {
        self.signs.extend(Sign::of(tags).map(|sign| (id, sign)));
    }

    pub fn add_way(&mut self, id: OsmId, mut nodes: Vec<OsmId>, tags: Tags<'_>) {
        nodes.dedup();
        if Highway::of(tags, self.service_roads).is_some() {
            self.timed.extend(tags.has_timed_access().then_some(id));
            self.reversible.extend((tags.is_reversible() && tags.admits_cars()).then_some(id));
        }
        self.ways.extend(Road::of(tags, self.service_roads).map(|road| Way { id, nodes, road }));
    }

    pub fn add_relation(&mut self, members: &[Member<'_>], tags: Tags<'_>) {
        let ids = |role: &'static str, is_node: bool| {
            let own = members.iter().filter(move |m| m.role == role && m.is_node == is_node);
            // No real restriction has more, and the pairs below grow with the square.
            own.map(|member| member.id).take(16)
        };
        if tags.has_timed_access() {
            self.timed.extend(ids("from", false));
        }
        let Some(only) = tags.restriction() else { return };
        let via = match ids("via", true).next() {
            Some(node) => Via::Node(node),
            None => Via::Ways(ids("via", false).collect()),
        };
        for from in ids("from", false) {
            let restriction = |to| Restriction { from, via: via.clone(), to, only };
            self.restrictions.extend(ids("to", false).map(restriction));
        }
    }
}
