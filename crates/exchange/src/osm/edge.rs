//! Where roads cross the edge of the extract, and the gates by which traffic enters and leaves.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};
use wardrop_network::{LinkId, Point};
use wardrop_scenario::geometry::Surface;

use super::extract::Extract;
use super::restrictions::OsmId;
use super::streets::{self, Meeting, Street, angle_between};

/// Metres between the ends of two carriageways of one road, and of two that have one number or name.
const BESIDE: f64 = 100.0;
const SAME_ROAD: f64 = 3_000.0;

/// The nodes beyond which a road goes on outside the extract.
pub(super) fn crossings(streets: &[Street<'_>], extract: &Extract) -> FxHashSet<OsmId> {
    let pairs = extract.ways.iter().flat_map(|way| way.nodes.array_windows());
    let cut: FxHashSet<OsmId> = (pairs.flat_map(|&[a, b]| [(a, b), (b, a)]))
        .filter_map(|(node, next)| extract.place(next).is_none().then_some(node))
        .collect();
    let is_outside = |Point { x, y }| {
        let holds = |[low, high]: &[Point; 2]| {
            (low.x..=high.x).contains(&x) && (low.y..=high.y).contains(&y)
        };
        !extract.bounds.is_empty() && !extract.bounds.iter().any(holds)
    };
    let crosses = |&(node, ref meeting): &(OsmId, Meeting)| {
        let Meeting { entering, leaving } = meeting;
        let is_one_way = entering.is_empty() || leaving.is_empty();
        let own = || entering.iter().chain(leaving).map(|&at| &streets[at]);
        let roads = || own().map(|street| street.road);
        let is_end = meeting.arms(streets) == 1;
        // Neither a main road nor a one-way road just ends.
        let goes_on = (is_end
            && roads().any(|road| road.highway.is_main_road() || road.is_one_way()))
            || (is_one_way && roads().any(|road| road.highway.is_motorway()))
            || extract.place(node).is_some_and(is_outside);
        (is_end || is_one_way)
            && !own().all(|street| street.carriageway.is_local)
            && (cut.contains(&node) || goes_on && !extract.dead_ends.contains(&node))
    };
    Meeting::at_nodes(streets).into_iter().filter(crosses).map(|(node, _)| node).collect()
}

/// Of the parts that no street joins to the largest, only a main road that passes through stays.
pub(super) fn drop_islands(crossings: &mut FxHashSet<OsmId>, streets: &[Street<'_>]) {
    let numbers = streets::node_numbers(streets);
    let mut parts = UnionFind::new(numbers.len());
    streets.iter().for_each(|own| _ = parts.union(numbers[&own.from()], numbers[&own.to()]));
    let mut sizes = vec![0; numbers.len()];
    let mut main_ends: FxHashMap<usize, FxHashSet<OsmId>> = FxHashMap::default();
    for street in streets {
        let part = parts.find_mut(numbers[&street.from()]);
        sizes[part] += 1;
        let is_main_end =
            |end: &OsmId| street.road.highway.is_main_road() && crossings.contains(end);
        main_ends
            .entry(part)
            .or_default()
            .extend([street.from(), street.to()].into_iter().filter(is_main_end));
    }
    let largest = (0..sizes.len()).max_by_key(|&part| sizes[part]);
    crossings.retain(|node| {
        let part = numbers.get(node).map(|&number| parts.find(number));
        part.is_some_and(|part| Some(part) == largest || main_ends[&part].len() > 1)
    });
}

/// The links of one road at the edge.
#[derive(Default)]
pub(super) struct Gate {
    pub entries: Vec<LinkId>,
    pub exits: Vec<LinkId>,
}

/// `links` has the street of each link. The two carriageways of a road share a gate.
pub(super) fn gates(links: &[&Street<'_>], crossings: &FxHashSet<OsmId>) -> Vec<Gate> {
    let mut at_nodes: BTreeMap<OsmId, Gate> = BTreeMap::new();
    for (id, street) in LinkId::all(links.len()).zip(links) {
        if crossings.contains(&street.from()) {
            at_nodes.entry(street.from()).or_default().entries.push(id);
        }
        if crossings.contains(&street.to()) {
            at_nodes.entry(street.to()).or_default().exits.push(id);
        }
    }
    let mut gates: Vec<Gate> = at_nodes.into_values().collect();
    let one_way = |end: fn(&Gate) -> [&Vec<LinkId>; 2]| -> Vec<(usize, &Street<'_>)> {
        let ends = gates.iter().map(end).enumerate().filter(|(_, [_, other])| other.is_empty());
        ends.map(|(at, [own, _])| (at, links[own[0]])).collect()
    };
    let entries = one_way(|gate| [&gate.entries, &gate.exits]);
    let exits = one_way(|gate| [&gate.exits, &gate.entries]);
    let mut pairs: Vec<(f64, usize, usize)> = (entries.iter())
        .flat_map(|entry| exits.iter().map(move |exit| (entry, exit)))
        .filter_map(|(entry, exit)| Some((apart(entry.1, exit.1)?, entry.0, exit.0)))
        .collect();
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (_, entry, exit) in pairs {
        if gates[entry].exits.is_empty() {
            gates[entry].exits = std::mem::take(&mut gates[exit].exits);
        }
    }
    gates.retain(|gate| !gate.entries.is_empty() || !gate.exits.is_empty());
    gates
}

/// The metres between an entry and an exit, if they are the two sides of one road.
fn apart(entry: &Street<'_>, exit: &Street<'_>) -> Option<f64> {
    let distance = Surface::Globe.distance(entry.shape[0], *exit.shape.last()?);
    let (one, other) = (entry.road, exit.road);
    let is_named_alike = [(&one.number, &other.number), (&one.name, &other.name)]
        .iter()
        .any(|(one, other)| !one.is_empty() && one == other);
    let is_opposite = angle_between(entry.first_heading(), exit.last_heading()).abs() > 120.0;
    let reach = if is_named_alike { SAME_ROAD } else { BESIDE };
    (one.highway == other.highway && is_opposite && distance <= reach).then_some(distance)
}
