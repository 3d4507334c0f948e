//! The links, nodes and zones of all runs together. What has the same id is the same thing, and
//! is drawn as the first run that has it describes it.

use std::collections::HashMap;

use serde::Serialize;
use wardrop_network::{LinkId, NodeControl};
use wardrop_scenario::geometry;

use super::names::names;
use super::projection::Projection;
use crate::analysis::Run;

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Network<'a> {
    origin: Option<[f64; 2]>,
    unit: f64,
    keeps_left: bool,
    links: Catalogue<'a, Link<'a>>,
    nodes: Catalogue<'a, Node<'a>>,
    zones: Catalogue<'a, Zone<'a>>,
}

#[derive(Serialize)]
struct Link<'a> {
    id: &'a str,
    name: &'a str,
    from: usize,
    to: usize,
    lanes: usize,
    connector: bool,
    shape: Vec<i32>,
}

#[derive(Serialize)]
struct Node<'a> {
    id: &'a str,
    name: String,
    at: Option<[i32; 2]>,
    signal: bool,
    centroid: bool,
}

#[derive(Serialize)]
struct Zone<'a> {
    id: &'a str,
    name: String,
}

#[derive(Serialize)]
#[serde(transparent)]
struct Catalogue<'a, T> {
    all: Vec<T>,
    #[serde(skip)]
    positions: HashMap<&'a str, usize>,
}

impl<T> Default for Catalogue<'_, T> {
    fn default() -> Self {
        Catalogue { all: Vec::new(), positions: HashMap::new() }
    }
}

impl<'a, T> Catalogue<'a, T> {
    fn add(&mut self, id: &'a str, describe: impl FnOnce() -> T) {
        self.positions.entry(id).or_insert_with(|| {
            self.all.push(describe());
            self.all.len() - 1
        });
    }
}

impl<'a> Network<'a> {
    pub fn of(runs: &[Run<'a>]) -> Self {
        let projection = runs.iter().find_map(|run| Projection::of(&run.model.network));
        let mut all = Network {
            origin: projection.map(|projection| projection.origin()),
            unit: Projection::UNIT,
            keeps_left: runs[0].model.settings.junctions.left_hand_traffic,
            ..Network::default()
        };
        runs.iter().for_each(|run| all.add(run, projection));
        all
    }

    fn add(&mut self, run: &Run<'a>, projection: Option<Projection>) {
        let network = &run.model.network;
        let place = |point| projection.map(|projection| projection.place(point));
        let mut zone_names = names(run.scenario, "zone.csv", "zone_id");
        for zone in &network.zones {
            let (id, name) = (&zone.id, zone_names.remove(&zone.id).unwrap_or_default());
            self.zones.add(id, || Zone { id, name });
        }
        let mut node_names = names(run.scenario, "node.csv", "node_id");
        for node in &network.nodes {
            let (id, name) = (&node.id, node_names.remove(&node.id).unwrap_or_default());
            let (at, centroid) = (node.position.and_then(place), node.centroid);
            let signal = node.control == NodeControl::Signal && run.models_signals();
            self.nodes.add(id, || Node { id, name, at, signal, centroid });
        }
        for link in &network.links {
            let [from, to] = [link.from, link.to].map(|node| self.node(&network.nodes[node].id));
            self.links.add(&link.id, || {
                let points = geometry::shape(network, link).into_iter();
                let mut shape: Vec<[i32; 2]> = points.filter_map(place).collect();
                shape.dedup();
                // A line needs two ends, even if they coincide.
                shape.extend_from_within(..usize::from(shape.len() == 1));
                let (lanes, connector) = (link.through_lanes().len(), link.is_connector());
                let (id, name) = (&link.id, &link.name);
                Link { id, name, from, to, lanes, connector, shape: shape.concat() }
            });
        }
    }

    pub fn link_count(&self) -> usize {
        self.links.all.len()
    }

    /// The position on the page of one of a run's links.
    pub fn link(&self, run: &Run<'_>, link: LinkId) -> usize {
        self.links.positions[run.model.network.links[link].id.as_str()]
    }

    pub fn find_link(&self, id: &str) -> Option<usize> {
        self.links.positions.get(id).copied()
    }

    pub fn node(&self, id: &str) -> usize {
        self.nodes.positions[id]
    }

    pub fn zone(&self, id: &str) -> usize {
        self.zones.positions[id]
    }
}
