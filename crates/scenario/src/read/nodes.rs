//! `node.csv` and `zone.csv`.

use std::collections::HashSet;
use std::rc::Rc;

use wardrop_network::{Network, Node, NodeId, Point, Zone, ZoneId};
use wardrop_tables::fault::{Fault, quoted};
use wardrop_tables::input::{Column, Row, Table, simplified, split_list};

use super::reader::{Reader, Zoning};
use crate::places::Lines;
use crate::words::NODE_CONTROLS;

const ZONE_COLUMNS: [&str; 3] =
    ["zone_id", "opt_start_links|start_links", "opt_end_links|end_links"];

impl Reader<'_> {
    /// Gives the table back, for the links that it may name.
    pub(super) fn read_zones(&mut self) -> Option<Rc<Table>> {
        let table = self.table("zone.csv", &["zone_id"])?;
        let [id, ..] = table.columns(ZONE_COLUMNS);
        self.each_row(&table, |reader, row| {
            let Some(name) = row.id(id) else { return };
            let count = reader.zones.items.len();
            if reader.zone_named(name, row).index() < count {
                let cause = format!("zone {} is listed twice", quoted(name));
                let remedy = "delete one row; if a spreadsheet has rounded the ids, restore them";
                row.add_at(id, Fault::warning("repeated-id", cause, remedy));
            }
        });
        Some(table)
    }

    pub(super) fn read_zone_links(&mut self, table: Option<Rc<Table>>) {
        if let Some(table) = table.as_ref().filter(|_| self.dialect.dtalite) {
            self.read_zone_nodes(table);
        }
        let columns = table.as_ref().map(|table| (table, table.columns(ZONE_COLUMNS)));
        if let Some((table, [id, starts, ends])) =
            columns.filter(|(_, c)| c[1].exists() || c[2].exists())
        {
            self.each_row(table, |reader, row| {
                let links = |column: Column| {
                    let ids = split_list(row.text(column));
                    let roads = ids.iter().filter_map(|id| reader.road(id, row, column));
                    roads.flat_map(|road| road.links()).collect::<Vec<_>>()
                };
                let own = (links(starts), links(ends));
                if let Some(&zone) = reader.zones.get(row.text(id)) {
                    let zone = &mut reader.model.network.zones[zone];
                    let is_first = zone.start_links.is_empty() && zone.end_links.is_empty();
                    if !is_first && (&zone.start_links, &zone.end_links) != (&own.0, &own.1) {
                        let problem = "has other links in an earlier row";
                        row.refuse(id, "repeated-id", problem, "list them all in one row");
                    }
                    (zone.start_links, zone.end_links) = own;
                }
            });
        }
        let network = &self.model.network;
        if network.nodes.iter().all(|node| node.zone.is_none())
            && network.zones.iter().all(|z| z.start_links.is_empty() && z.end_links.is_empty())
        {
            self.zoning = Zoning::Nodes;
        } else if self.dialect.imports {
            self.find_centroids();
        }
    }

    /// DTALite and Path4GMNS may list a zone's nodes in `zone.csv`.
    fn read_zone_nodes(&mut self, table: &Table) {
        let Some(list) = table.find("access_node_vector|activity_nodes") else { return };
        let id = table.column("zone_id");
        self.each_row(table, |reader, row| {
            let Some(&zone) = reader.zones.get(row.text(id)) else { return };
            for node in split_list(row.text(list)) {
                let Some(node) = reader.nodes.position_of(&node, row, list) else { continue };
                if *reader.model.network.nodes[node].zone.get_or_insert(zone) != zone {
                    let remedy = "give each node one zone, here and in node.csv";
                    row.refuse(list, "repeated-id", "lists a node of another zone", remedy);
                }
            }
        });
    }

    /// In a planning model's export, each node has the zone that it lies in, and a zone's centroid
    /// is the node with the zone's id.
    fn find_centroids(&mut self) {
        let Network { nodes, zones, .. } = &mut self.model.network;
        let in_zones = nodes.iter().filter(|node| node.zone.is_some()).count();
        let used: HashSet<ZoneId> = nodes.iter().filter_map(|node| node.zone).collect();
        let is_namesake = |node: &Node| node.zone.is_some_and(|zone| zones[zone].id == node.id);
        let namesakes = nodes.iter().filter(|node| is_namesake(node)).count();
        let nearly_all = |some: usize, all: usize| 10 * some >= 9 * all;
        if nodes.iter().all(|node| !node.centroid)
            && nearly_all(in_zones, nodes.len())
            && nearly_all(namesakes, used.len())
            && in_zones > 3 * used.len()
        {
            for node in nodes {
                node.centroid = is_namesake(node);
                node.zone = node.zone.filter(|_| node.centroid);
            }
            self.zoning = Zoning::Centroids;
            let cause = "each node has the zone that it lies in, so a zone's centroid is taken to be \
                         the node with its id";
            self.add("node.csv", Fault::note("assumed-centroids", cause));
        }
    }

    /// Makes the zone if it is new.
    pub(super) fn zone_named(&mut self, id: &str, row: &Row<'_>) -> ZoneId {
        self.zones.get(id).copied().unwrap_or_else(|| {
            let zones = &mut self.model.network.zones;
            let zone = ZoneId::new(zones.len());
            zones.push(Zone { id: id.into(), ..Zone::default() });
            self.zones.insert(id, row, zone);
            zone
        })
    }

    /// The node's zone; one with the node's id if it has none.
    pub(super) fn zone_at(&mut self, node: NodeId, row: &Row<'_>) -> ZoneId {
        let Node { id, zone, .. } = &self.model.network.nodes[node];
        if let Some(zone) = *zone {
            return zone;
        }
        let is_free = self.zoning != Zoning::Listed || self.zones.get(id).is_none();
        let id = if is_free { id.clone() } else { format!("node {id}") };
        let zone = self.zone_named(&id, row);
        self.model.network.nodes[node].zone = Some(zone);
        zone
    }

    pub(super) fn read_nodes(&mut self) {
        let Some(table) = self.required_table("node.csv", &["node_id"]) else {
            (self.nodes.is_lost, self.zones.is_lost) = (true, true);
            return;
        };
        let [id, x, y, zone] = table.columns([
            "node_id",
            "x_coord|x|longitude|lon",
            "y_coord|y|latitude|lat",
            "zone_id",
        ]);
        let [kind, flagged, control, own_control] =
            table.columns(["node_type", "is_centroid", "ctrl_type|control_type", "opt_control"]);
        self.places.nodes = Lines::of(table.name());
        self.each_row(&table, |reader, row| {
            let position = row.number(x).zip(row.number(y)).map(|(x, y)| Point { x, y });
            if row.is_empty(x) != row.is_empty(y) {
                let cause = "the node has only one of its two coordinates";
                row.add(Fault::error("no-coordinates", cause, "give both x_coord and y_coord"));
            }
            let centroid = says_centroid(row, kind) || row.flag(flagged) == Some(true);
            let control = reader.word(row, control, NODE_CONTROLS);
            let control = row.keyword(own_control, NODE_CONTROLS).or(control).unwrap_or_default();
            let Some(id) = reader.nodes.new_id(row, id) else { return };
            let is_none = |zone: &&str| reader.dialect.dtalite && ["0", "-1"].contains(zone);
            let zone = row.id(zone).filter(|zone| !is_none(zone)).or(centroid.then_some(id));
            let zone = zone.map(|zone| reader.zone_named(zone, row));
            let nodes = &mut reader.model.network.nodes;
            reader.nodes.insert(id, row, NodeId::new(nodes.len()));
            reader.places.nodes.push(row.line());
            nodes.push(Node { id: id.into(), position, zone, centroid, control });
        });
        let nodes = &mut self.model.network.nodes;
        if nodes.iter().all(|node| node.position == Some(Point::default())) {
            nodes.iter_mut().for_each(|node| node.position = None);
        }
    }

    /// As [`Row::keyword`], but an import may be told to pass over an unknown word.
    pub(super) fn word<T: Copy>(
        &self,
        row: &Row<'_>,
        column: Column,
        words: &[(&str, T)],
    ) -> Option<T> {
        row.keyword_or(column, words, |cause, remedy| {
            self.dialect.refusal("unknown-word", cause, remedy)
        })
    }
}

/// `node_type` is free text, so a slip in this one word would go unseen.
fn says_centroid(row: &Row<'_>, column: Column) -> bool {
    let word = simplified(row.text(column));
    if word.len() < 12 && strsim::damerau_levenshtein(&word, "centroid") == 1 {
        let cause = format!("{} does not make the node a centroid", quoted(row.text(column)));
        row.add_at(
            column,
            Fault::error("unknown-word", cause, "write centroid, or a word less like it"),
        );
    }
    matches!(&word[..], "centroid" | "zonecentroid")
}
