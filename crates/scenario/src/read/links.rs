//! `link.csv` and `geometry.csv`.

use std::collections::HashSet;

use wardrop_network::{Lane, Link, LinkId, NodeId, Point};
use wardrop_tables::fault::{Fault, counted, quoted};
use wardrop_tables::input::{Column, Row, Table, simplified};
use wardrop_tables::limits;

use super::reader::{Reader, Road};
use super::register::Register;
use crate::geometry::Surface;
use crate::places::Lines;
use crate::wkt;

const FILE: &str = "link.csv";
/// Facility types that carry no motor traffic unless `allowed_uses` says so.
const PATHS: &str = "sidewalk crosswalk walkway footway footpath steps bikeway cycleway cycletrack \
                     rail railway lightrail tram subway";
/// Metres a second. It stands in for a speed that is missing or refused.
const TOWN_SPEED: f64 = 50.0 / 3.6;

struct Columns {
    id: Column,
    name: Column,
    ends: [Column; 2],
    directed: Column,
    direction: Column,
    length: Column,
    speed: Column,
    lanes: Column,
    capacity: Column,
    kind: Column,
    uses: Column,
    toll: Column,
    geometry: Column,
    geometry_id: Column,
}

impl Columns {
    fn of(table: &Table) -> Columns {
        Columns {
            id: table.column("link_id"),
            name: table.column("name"),
            ends: table.columns(["from_node_id", "to_node_id"]),
            directed: table.column("directed"),
            direction: table.column("dir_flag"),
            length: table.column("length"),
            speed: table.column("free_speed"),
            lanes: table.column("lanes|number_of_lanes"),
            capacity: table.column("capacity|lane_capacity"),
            kind: table.column("facility_type|link_type_name"),
            uses: table.column("allowed_uses"),
            toll: table.column("toll"),
            geometry: table.column("geometry"),
            geometry_id: table.column("geometry_id"),
        }
    }
}

/// The links whose cells were empty, to be filled in once all are known.
#[derive(Default)]
struct Gaps {
    lengths: Vec<LinkId>,
    speeds: Vec<LinkId>,
}

impl Reader<'_> {
    pub(super) fn read_links(&mut self) {
        let all = [
            "from_node_id",
            "to_node_id",
            "link_id",
            "length",
            "free_speed",
            "lanes|number_of_lanes",
        ];
        let required = if self.dialect.imports { &all[..2] } else { &all };
        let Some(table) = self.required_table(FILE, required) else {
            self.roads.is_lost = true;
            return;
        };
        let (shapes, timed) = (self.read_shapes(), self.links_with_periods());
        let (columns, both_ways) = (Columns::of(&table), self.ids_of_both_ways());
        let (mut gaps, mut reverses) = (Gaps::default(), Vec::new());
        self.places.links = Lines::of(table.name());
        self.each_row(&table, |reader, row| {
            let shared_id = row.id(columns.id).filter(|&id| both_ways.contains(id));
            let id = reader.link_id(row, columns.id, shared_id);
            if shared_id.is_some() {
                reader.tables.amend(FILE, row.line(), "directed", true);
            }
            let opens_later = id.as_ref().is_some_and(|id| timed.contains(id));
            let (mut road, link) = reader.read_link(row, &columns, &shapes, opens_later);
            let (Some(id), Some(link)) = (id.clone(), link) else {
                reader.is_whole &= road.is_left_out;
                return id.into_iter().for_each(|id| reader.roads.insert(&id, row, road));
            };
            let link = Link { id: id.clone(), ..link };
            let is_two_way = shared_id.is_none() && reader.is_undirected(row, &columns);
            let reverse = is_two_way.then(|| reversed(&link));
            if reader.dialect.dtalite {
                let [from, to] =
                    [link.from, link.to].map(|end| &reader.model.network.nodes[end].id);
                let directed = &reverse.is_none().to_string();
                for (column, cell) in
                    [("from_node_id", from), ("to_node_id", to), ("directed", directed)]
                {
                    reader.tables.amend(FILE, row.line(), column, cell);
                }
            }
            road.forward = Some(reader.add_link(link, row, &columns, &mut gaps));
            road.reverse = reverse.map(|link| reader.add_link(link, row, &columns, &mut gaps));
            reader.roads.insert(&id, row, road);
            if let Some(reverse) = road.reverse {
                let id = &reader.model.network.links[reverse].id;
                reader.roads.insert(id, row, Road { forward: road.reverse, reverse: None, ..road });
                reverses.push(reverse);
            }
        });
        self.fill_lengths(&gaps.lengths);
        self.fill_speeds(&gaps.speeds);
        self.sum_up_links(&reverses);
        if let Some(id) = both_ways.iter().min() {
            let (roads, id) = (counted(both_ways.len(), "road"), quoted(&reverse_id(id)));
            let cause = format!("{roads} had one id for both ways; the second is now such as {id}");
            self.add(FILE, Fault::note("id-of-both-ways", cause));
        }
    }

    /// The row's own, or else one that is made and written into it.
    fn link_id(&mut self, row: &Row<'_>, column: Column, shared: Option<&str>) -> Option<String> {
        let made = match shared.filter(|id| self.roads.get(id).is_some()) {
            Some(id) => reverse_id(id),
            // DTALite knows a link by its nodes.
            None if column.exists() && self.dialect.dtalite && row.is_empty(column) => {
                format!("line {}", row.line())
            }
            None if column.exists() => return self.roads.new_id(row, column).map(String::from),
            None => (self.roads.items.len() + 1).to_string(),
        };
        self.tables.amend(FILE, row.line(), "link_id", &made);
        Some(made)
    }

    /// The link, still without its id, unless it is left out or has no nodes.
    fn read_link(
        &self,
        row: &Row<'_>,
        columns: &Columns,
        shapes: &Register<Vec<Point>>,
        opens_later: bool,
    ) -> (Road, Option<Link>) {
        row.require(&columns.ends);
        let ends = columns.ends.map(|end| self.nodes.find(row, end).copied());
        let lanes = row.whole(columns.lanes, 0..=limits::LANES as i32).map(|lanes| lanes as usize);
        let uses = self.uses_in(row, columns.uses);
        let kind = simplified(row.text(columns.kind));
        let is_connector = kind == "centroidconnector";
        let is_road = match &uses {
            Some(uses) => self.carries_traffic(uses),
            None => !PATHS.split(' ').any(|path| path == kind),
        };
        let is_left_out = !opens_later && (!is_road || (lanes == Some(0) && !is_connector));
        let lanes = lanes.or((!row.is_empty(columns.lanes)).then_some(1));
        let road = Road { lanes, is_left_out, ..Road::default() };
        if is_left_out {
            if is_road {
                let cause =
                    format!("link {} has no lanes and is left out", quoted(row.text(columns.id)));
                let remedy = "give it a lane if it is open to motor traffic";
                row.add_at(columns.lanes, Fault::warning("no-lanes", cause, remedy));
            }
            return (road, None);
        }
        let longest = limits::LINK_LENGTH * limits::UNIT_SLIP / self.units.long.metres(1.0);
        let length = row.within(columns.length, 0.0..=longest.round());
        let speed = self.speed_in(row, columns.speed, is_connector);
        let mut link = Link {
            name: row.text(columns.name).into(),
            length: length.map_or(0.0, |length| self.units.long.metres(length)),
            free_speed: speed.unwrap_or(if is_connector { f64::INFINITY } else { TOWN_SPEED }),
            capacity: match is_connector {
                true => row.within(columns.capacity, 0.0..=limits::CAPACITY).filter(|&c| c > 0.0),
                false => self.capacity_in(row, columns.capacity),
            },
            lanes: Lane::plain(lanes.unwrap_or(1).max(1)),
            facility_type: if is_connector { Link::CONNECTOR } else { row.text(columns.kind) }
                .into(),
            allowed_uses: uses.unwrap_or_default(),
            toll: row.within(columns.toll, 0.0..=limits::TOLL).unwrap_or(0.0),
            geometry: line_in(row, columns.geometry)
                .or_else(|| shapes.get(row.id(columns.geometry_id)?).cloned())
                .unwrap_or_default(),
            ..Link::default()
        };
        if !self.dialect.imports && !is_connector {
            for column in
                [columns.length, columns.speed].into_iter().filter(|&own| row.is_empty(own))
            {
                let remedy = "fill it, or let `wardrop import gmns` work it out";
                row.add_at(column, Fault::error("empty-cell", "the cell is empty", remedy));
            }
        }
        let [Some(from), Some(to)] = ends else { return (road, None) };
        (link.from, link.to) = (from, to);
        let against = row.number(columns.direction) == Some(-1.0);
        if against && self.dialect.dtalite {
            (link.from, link.to) = (to, from);
        }
        if self.runs_backwards(&link.geometry, link.from, link.to).unwrap_or(against) {
            link.geometry.reverse();
        }
        (road, Some(link))
    }

    fn add_link(
        &mut self,
        link: Link,
        row: &Row<'_>,
        columns: &Columns,
        gaps: &mut Gaps,
    ) -> LinkId {
        let links = &mut self.model.network.links;
        let id = LinkId::new(links.len());
        if self.dialect.imports && !link.is_connector() {
            gaps.lengths.extend(row.is_empty(columns.length).then_some(id));
            gaps.speeds.extend(row.number(columns.speed).is_none_or(|s| s == 0.0).then_some(id));
        }
        self.places.links.push(row.line());
        links.push(link);
        id
    }

    fn is_undirected(&self, row: &Row<'_>, columns: &Columns) -> bool {
        match row.flag(columns.directed) {
            Some(directed) => !directed,
            None => self.dialect.dtalite && row.id(columns.direction) == Some("0"),
        }
    }

    /// Going by where its ends lie, which is surer than `dir_flag`.
    fn runs_backwards(&self, line: &[Point], from: NodeId, to: NodeId) -> Option<bool> {
        let nodes = &self.model.network.nodes;
        let (from, to) = (nodes[from].position?, nodes[to].position?);
        let (first, last) = (*line.first()?, *line.last()?);
        let apart = |a, b| Surface::Map.distance(a, b);
        let (along, against) =
            (apart(from, first) + apart(to, last), apart(from, last) + apart(to, first));
        (along != against).then_some(against < along)
    }

    /// Metres a second. Where `may_be_zero`, or in an import, 0 counts as an empty cell.
    pub(super) fn speed_in(&self, row: &Row<'_>, column: Column, may_be_zero: bool) -> Option<f64> {
        let speed = self.units.speed.metres_a_second(row.within(column, 0.0..=limits::SPEED)?);
        let is_moving = speed >= limits::SLOWEST;
        if !(is_moving || speed == 0.0 && (may_be_zero || self.dialect.imports)) {
            let remedy = "give a speed above 0; to close a road, give it 0 lanes";
            row.refuse(column, "out-of-range", "is no speed at which traffic moves", remedy);
        }
        is_moving.then_some(speed)
    }

    /// Vehicles an hour. A column of nothing but 0 is how many files write none; any other 0 may
    /// also mean a closed road.
    pub(super) fn capacity_in(&self, row: &Row<'_>, column: Column) -> Option<f64> {
        let capacity = row.within(column, 0.0..=limits::CAPACITY)?;
        if capacity > 0.0 {
            return Some(capacity);
        }
        let remedy = "leave the cell empty for the usual capacity; to close the way, set \
                      allowed_uses to none";
        let is_timed = row.file().to_lowercase().contains("_tod.csv");
        let fault = match is_timed || row.greatest_in(column) > 0.0 {
            true => {
                let cause = "a capacity of 0 may mean a closed way, or no value";
                self.dialect.refusal("zero-capacity", cause.into(), remedy)
            }
            false => Fault::warning("zero-capacity", "all are 0, which is read as empty", remedy),
        };
        row.add_at(column, fault);
        None
    }

    /// The road that one id of a list names.
    pub(super) fn road(&self, id: &str, row: &Row<'_>, column: Column) -> Option<Road> {
        self.roads.position_of(id, row, column).map(|position| self.roads.items[position])
    }

    fn read_shapes(&mut self) -> Register<Vec<Point>> {
        let mut shapes = Register::new("geometry", "geometry.csv");
        if let Some(table) = self.table("geometry.csv", &["geometry_id", "geometry"]) {
            let [id, geometry] = table.columns(["geometry_id", "geometry"]);
            self.each_row(&table, |_, row| {
                if let (Some(id), Some(line)) = (shapes.new_id(row, id), line_in(row, geometry)) {
                    shapes.insert(id, row, line);
                }
            });
        }
        shapes
    }

    fn links_with_periods(&self) -> HashSet<String> {
        let mut ids = HashSet::new();
        self.preview("link_tod.csv", ["link_id"], |row, [id]| {
            ids.extend(row.id(id).map(String::from))
        });
        ids
    }

    fn sum_up_links(&mut self, reverses: &[LinkId]) {
        let links = &self.model.network.links;
        let mut found = Vec::new();
        if let Some(&first) = reverses.first() {
            let (count, id) =
                (counted(reverses.len(), "undirected link"), quoted(&links[first].id));
            let cause = format!("{count} gave a second link the other way, such as {id}");
            found.push(Fault::note("undirected", cause));
        }
        let left_out = self.roads.items.iter().filter(|road| road.is_left_out).count();
        if left_out > 0 {
            let cause = format!("left out, with no motor traffic: {}", counted(left_out, "link"));
            found.push(Fault::note("left-out", cause));
        }
        if links.is_empty() && self.is_whole {
            found.push(Fault::error("no-links", "there is no road", "add a row for each link"));
        }
        found.extend(limits::at_most(links.len() as f64, limits::LINKS as f64, "links").err());
        found.into_iter().for_each(|fault| self.add(FILE, fault));
    }
}

fn line_in(row: &Row<'_>, column: Column) -> Option<Vec<Point>> {
    let line = wkt::parse_line(row.id(column)?);
    if line.is_none() {
        let cause = format!("{} is not a line, and is left out", quoted(row.text(column)));
        let remedy = "write LINESTRING (x y, x y), or leave the cell empty";
        row.add_at(column, Fault::warning("bad-geometry", cause, remedy));
    }
    line.filter(|line| line.len() > 1)
}

fn reverse_id(id: &str) -> String {
    format!("{id}:reverse")
}

fn reversed(link: &Link) -> Link {
    let geometry = link.geometry.iter().rev().copied().collect();
    Link { id: reverse_id(&link.id), from: link.to, to: link.from, geometry, ..link.clone() }
}
