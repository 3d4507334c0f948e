//! `counts.csv`, and the `measurement.csv` of DTALite.

use std::path::Path;

use rustc_hash::FxHashMap;
use wardrop_network::{ClassId, Graph, LinkId, Scenario, Time};

use super::{Count, Counts, Detector, describe, link_capacity};
use crate::fault::{Checked, Fault, Faults, quoted};
use crate::input::{Column, Ids, Row, Table, read_bytes, simplified};
use crate::limits;
use crate::matrix::Period;

const LINK: &str = "link_id|from_node_id";
const COUNT: &str = "count|volume|observed|obs_count";

/// Reads counts. A row with an empty count is missing, and is left out.
pub fn read(path: &Path, scenario: &Scenario) -> Result<Checked<Counts>, Faults> {
    parse(&path.display().to_string(), read_bytes(path)?, scenario)
}

/// As [`read()`], from memory.
pub fn parse(name: &str, bytes: Vec<u8>, scenario: &Scenario) -> Result<Checked<Counts>, Faults> {
    let table = Table::parse(name, bytes, &[LINK, COUNT])?;
    let finder = Finder::new(&table, scenario)?;
    let [start, end, vehicles, weight] =
        table.columns(["start|start_time", "end|end_time", COUNT, "weight"]);
    let [speed, travel_time, kind, upper_bound] =
        table.columns(["speed", "travel_time", "measurement_type", "upper_bound_flag"]);
    let (mut all, mut faults) = (Vec::new(), Faults::default());
    table.each_row(&mut faults, |row| {
        if !["", "link"].contains(&&*simplified(row.text(kind)))
            || row.flag(upper_bound) == Some(true)
        {
            let cause = "the row is left out: it is a bound or a zone's total, not a link's count";
            return row.add(Fault::note("not-a-count", cause));
        }
        let detector = finder.find(row);
        let period = period(row, start, end);
        let weight = row.within(weight, 0.0..=1e9).unwrap_or(1.0);
        let speed = row.within(speed, 0.0..=1_000.0).filter(|&speed| speed > 0.0);
        let travel_time = row.within(travel_time, 0.0..=limits::HORIZON).filter(|&time| time > 0.0);
        if row.is_empty(vehicles) {
            row.add(Fault::note("missing-count", "the count is empty, so it is taken as missing"));
        }
        let vehicles = row.within(vehicles, 0.0..=limits::VEHICLES as f64);
        if let (Some(detector), Some(vehicles), true) = (detector, vehicles, row.is_sound()) {
            let length = scenario.network.links[detector.link].length;
            let travel_time = travel_time.or(speed.map(|speed| length / (speed / 3.6)));
            let line = Some(row.line());
            all.push(Count { detector, period, vehicles, weight, travel_time, line });
        }
    });
    let counts = Counts::new(table.name(), all, scenario);
    if counts.all.is_empty() && !faults.has_errors() {
        let fault = Fault::error("no-counts", "the file holds no count", "add a row with a count");
        faults.add(fault.in_file(name));
    }
    faults.extend(overlaps(&counts, scenario));
    faults.extend(counts.all.iter().filter_map(|count| over_capacity(&counts, count, scenario)));
    faults.finish(counts)
}

/// The links and turns that a table names, each once. A file of counts will do.
pub fn read_detectors(path: &Path, scenario: &Scenario) -> Result<Checked<Vec<Detector>>, Faults> {
    let table = Table::open(path, &[LINK])?;
    let finder = Finder::new(&table, scenario)?;
    let (mut detectors, mut faults) = (Vec::new(), Faults::default());
    table.each_row(&mut faults, |row| detectors.extend(finder.find(row)));
    detectors.sort_unstable();
    detectors.dedup();
    faults.finish(detectors)
}

fn period(row: &Row<'_>, start: Column, end: Column) -> Option<(Time, Time)> {
    if !start.exists() && !end.exists() {
        return None;
    }
    row.require(&[start]);
    let Period { start, end } = Period::of_row(row, start, end)?;
    Some((
        Time::from_seconds(start),
        Time::from_seconds(end).max(Time::from_seconds(start) + Time(1)),
    ))
}

fn overlaps<'a>(counts: &'a Counts, scenario: &'a Scenario) -> impl Iterator<Item = Fault> + 'a {
    let clash = |[a, b]: &&[Count; 2]| a.detector == b.detector && b.bounds().0 < a.bounds().1;
    counts.all.array_windows().filter(clash).map(|[earlier, later]| {
        let (place, other) = (describe(later.detector, scenario), earlier.line.unwrap_or(0));
        let cause = format!("the period on {place} overlaps that of line {other}");
        let remedy = "keep one count for each time, or add up the counts of lanes";
        Fault::error("overlapping-periods", cause, remedy).in_file(&counts.file).at_line(later.line)
    })
}

fn over_capacity(counts: &Counts, count: &Count, scenario: &Scenario) -> Option<Fault> {
    let link = &scenario.network.links[count.detector.link];
    let capacity = link_capacity(link, &scenario.settings.classes[0]);
    let hours = counts.hours(count);
    // A period can hold one vehicle more in each lane than its length allows for.
    (count.vehicles > capacity * hours + link.lanes.len() as f64).then(|| {
        let cause = format!(
            "the count on {} is {:.0} vehicles an hour, above its capacity of {capacity:.0}",
            describe(count.detector, scenario),
            count.vehicles / hours
        );
        let remedy = "check the link's lanes and capacity, and that the count is of one \
                      direction and of this period alone";
        Fault::warning("above-capacity", cause, remedy).in_file(&counts.file).at_line(count.line)
    })
}

/// Finds the detector of a row.
struct Finder<'a> {
    scenario: &'a Scenario,
    graph: Graph,
    links: Ids,
    nodes: Ids,
    between: FxHashMap<(usize, usize), Vec<LinkId>>,
    columns: [Column; 5],
}

impl<'a> Finder<'a> {
    fn new(table: &Table, scenario: &'a Scenario) -> Result<Self, Fault> {
        let network = &scenario.network;
        let graph = Graph::new(scenario).map_err(|error| Fault::error("bad-model", error.0, ""))?;
        let mut between: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (id, link) in LinkId::all(network.links.len()).zip(&network.links) {
            between.entry((link.from.index(), link.to.index())).or_default().push(id);
        }
        let names = ["link_id", "from_node_id", "to_node_id", "next_link_id", "class"];
        let links = network.links.iter().map(|link| &link.id).collect();
        let nodes = network.nodes.iter().map(|node| &node.id).collect();
        Ok(Finder { scenario, graph, links, nodes, between, columns: table.columns(names) })
    }

    fn find(&self, row: &Row<'_>) -> Option<Detector> {
        let [.., next_column, class_column] = self.columns;
        let link = self.link(row);
        let next = row.reference(next_column, &self.links, "link", "link.csv").map(LinkId::new);
        let class = row.id(class_column).and_then(|name| {
            let classes = &self.scenario.settings.classes;
            let found = classes.iter().position(|class| class.name.eq_ignore_ascii_case(name));
            if found.is_none() {
                let remedy = "name a class of scenario.toml, or leave the cell empty for all";
                row.refuse(class_column, "unknown-class", "is not a class", remedy);
            }
            found.map(ClassId::new)
        });
        let link = link?;
        if next.is_some() && self.graph.turn(link, next).is_none() {
            let from = quoted(&self.scenario.network.links[link].id);
            let problem = format!("cannot be reached by a turn from link {from}");
            row.refuse(next_column, "unknown-turn", &problem, "check the two ids and movement.csv");
        }
        row.is_sound().then_some(Detector { link, next, class })
    }

    /// Two nodes decide over a link id, which DTALite's files fill with anything.
    fn link(&self, row: &Row<'_>) -> Option<LinkId> {
        let [id, from, to, ..] = self.columns;
        if row.is_empty(from) || row.is_empty(to) {
            row.require(&[id]);
            return row.reference(id, &self.links, "link", "link.csv").map(LinkId::new);
        }
        let ends = [from, to].map(|end| row.reference(end, &self.nodes, "node", "node.csv"));
        let named = self.links.find(row.text(id)).map(LinkId::new);
        match self.between.get(&(ends[0]?, ends[1]?)).map_or(&[][..], Vec::as_slice) {
            found if named.is_some_and(|named| found.contains(&named)) => named,
            &[only] => {
                if !row.is_empty(id) {
                    let cause = "the link id does not join the row's two nodes, which decide";
                    row.add_at(id, Fault::note("link-by-nodes", cause));
                }
                Some(only)
            }
            found => {
                let how_many = if found.is_empty() { "no link runs" } else { "several links run" };
                let [from, to] = [from, to].map(|end| quoted(row.text(end)));
                let cause = format!("{how_many} from node {from} to node {to}");
                row.add(Fault::error(
                    "unknown-link",
                    cause,
                    "check the nodes, or give the link_id",
                ));
                None
            }
        }
    }
}
