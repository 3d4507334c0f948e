//! Zones from polygons or a grid, each with a centroid that is connected to a few of its nodes;
//! and a zone for each gate.

use std::collections::BTreeMap;

use wardrop_network::{
    Lane, Link, LinkId, Movement, Network, NodeControl, NodeId, Point, TurnControl,
};
use wardrop_scenario::geometry::Surface;
use wardrop_tables::fault::{Fault, Faults, counted, quoted};
use wardrop_tables::limits;

use super::edge::Gate;
use super::network::{centimetres, middle};
use super::options::{Options, Zoning};
use super::vocabulary::ZONE_ACCESS;
use crate::gates;
use crate::matrix::MAX_ZONES;
use crate::polygons;

/// Metres a second.
const CONNECTOR_SPEED: f64 = 30.0 / 3.6;
/// A grid that is left to us has about this many cells with roads in them, of at least this size.
const USUAL_CELLS: usize = 100;
const SMALLEST_CELL: f64 = 50.0;
/// Metres from a zone with no road to the nearest one, beyond which the zones are of another place.
const FAR: f64 = 100_000.0;
/// Up to this many metres, the nearest road is the one that serves such a zone.
const NEAR: f64 = 500.0;
/// The metres of streets that a gate's lane stands for in the synthetic demand. Others have the last.
const HINTERLANDS: [(&str, f64); 6] = [
    ("motorway", 20_000.0),
    ("trunk", 10_000.0),
    ("primary", 5_000.0),
    ("secondary", 2_500.0),
    ("tertiary", 1_000.0),
    ("", 200.0),
];
/// So many gates are named in the note.
const NAMED_GATES: usize = 12;

/// Where a zone is, and how much goes on in it.
pub(super) struct Place {
    pub centre: Point,
    pub size: f64,
    pub is_gate: bool,
}

/// A node at which trips may start and end.
#[derive(Clone, Copy)]
struct Entrance {
    node: NodeId,
    place: Point,
    /// Metres of the links that leave it.
    streets: f64,
    exits: usize,
}

struct Draft {
    id: String,
    entrances: Vec<Entrance>,
    size: Option<f64>,
}

/// Zones are connected to the nodes of the `core`, whose links all reach each other.
pub(super) fn add(
    network: &mut Network,
    core: &[LinkId],
    gates: &[Gate],
    options: &Options,
    notes: &mut Faults,
) -> Result<Vec<Place>, Fault> {
    let mut entering = vec![Vec::new(); network.nodes.len()];
    let mut leaving = entering.clone();
    for (id, link) in LinkId::all(network.links.len()).zip(&network.links) {
        leaving[link.from].push(id);
        entering[link.to].push(id);
    }
    let mut nodes: Vec<NodeId> = core.iter().map(|&link| network.links[link].to).collect();
    if nodes.is_empty() && matches!(options.zoning, Zoning::Polygons { .. }) {
        nodes.extend(NodeId::all(network.nodes.len()));
    }
    nodes.sort_unstable();
    nodes.dedup();
    let entrances = entrances(network, &nodes, &entering, &leaving);
    let drafts = match &options.zoning {
        Zoning::Grid(Some(size)) => grid(&entrances, *size),
        Zoning::Grid(None) => fitting_grid(&entrances),
        Zoning::Polygons { file, id, size } => {
            let areas = polygons::read(file, id.as_deref(), size.as_deref())?;
            limits::at_most(areas.len() as f64, MAX_ZONES as f64, "zones")?;
            in_areas(&entrances, areas, options, notes).map_err(|fault| fault.in_file(file))?
        }
    };
    limits::at_most((drafts.len() + gates.len()) as f64, MAX_ZONES as f64, "zones")?;

    let (mut places, mut all_streets) = (Vec::new(), 0.0);
    for Draft { id, mut entrances, size } in drafts {
        let centre = middle(entrances.iter().map(|entrance| entrance.place));
        let streets: f64 = entrances.iter().map(|entrance| entrance.streets).sum();
        all_streets += streets;
        places.push(Place { centre, size: size.unwrap_or(streets), is_gate: false });
        let centroid = gates::add_zone(network, format!("z{id}"), id, Some(centre));
        for entrance in spread(&mut entrances, options.connectors) {
            let length = centimetres(Surface::Globe.distance(centre, entrance.place));
            let inward = add_connector(network, centroid, entrance.node, length);
            let outward = add_connector(network, entrance.node, centroid, length);
            leaving[entrance.node].iter().for_each(|&to| add_turn(network, inward, to));
            entering[entrance.node].iter().for_each(|&from| add_turn(network, from, outward));
        }
    }
    let all_sizes: f64 = places.iter().map(|place| place.size).sum();
    let size_a_metre = if all_streets > 0.0 { all_sizes / all_streets } else { 1.0 };
    places.extend(add_gates(network, gates, size_a_metre, notes));
    Ok(places)
}

/// The greatest roads come first.
fn add_gates(
    network: &mut Network,
    gates: &[Gate],
    size_a_metre: f64,
    notes: &mut Faults,
) -> Vec<Place> {
    let hinterland = |&link: &LinkId| {
        let Link { facility_type, lanes, .. } = &network.links[link];
        let row = HINTERLANDS.iter().find(|row| row.0 == facility_type || row.0.is_empty());
        row.map_or(0.0, |row| row.1 * lanes.len() as f64)
    };
    let mut sized: Vec<(f64, &Gate)> = gates
        .iter()
        .map(|gate| (gate.entries.iter().chain(&gate.exits).map(hinterland).sum(), gate))
        .collect();
    sized.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut places, mut names) = (Vec::new(), Vec::new());
    for ((metres, Gate { entries, exits }), number) in
        sized.into_iter().zip(gates::numbers(network))
    {
        let starts = entries.iter().map(|&link| (network.links[link].from, link));
        let ends = exits.iter().map(|&link| (network.links[link].to, link));
        let (starts, ends): (Vec<_>, Vec<_>) = (starts.collect(), ends.collect());
        let both = || starts.iter().chain(&ends);
        let centre = middle(both().filter_map(|end| network.nodes[end.0].position));
        places.push(Place { centre, size: metres * size_a_metre, is_gate: true });
        names.extend(both().next().map(|end| match &network.links[end.1] {
            Link { name, facility_type, .. } if name.is_empty() => {
                format!("{number} {facility_type}")
            }
            Link { name, .. } => format!("{number} {}", quoted(name)),
        }));
        let centroid = gates::add(network, number, Some(centre));
        if let Some(&(node, _)) = starts.first() {
            let inward = add_connector(network, centroid, node, 0.0);
            entries.iter().for_each(|&to| add_turn(network, inward, to));
        }
        if let Some(&(node, _)) = ends.first() {
            let outward = add_connector(network, node, centroid, 0.0);
            exits.iter().for_each(|&from| add_turn(network, from, outward));
        }
    }
    if !names.is_empty() {
        let more = if names.len() > NAMED_GATES { " and so on" } else { "" };
        let (count, named) =
            (counted(names.len(), "gate zone"), &names[..names.len().min(NAMED_GATES)]);
        let cause =
            format!("roads cross the extract's edge at {count}: {}{more}", named.join(", "));
        notes.add(Fault::note("gates", cause));
    }
    places
}

/// No one parks on a motorway, and a connector would bypass a signal or a roundabout's priority.
fn entrances(
    network: &Network,
    nodes: &[NodeId],
    entering: &[Vec<LinkId>],
    leaving: &[Vec<LinkId>],
) -> Vec<Entrance> {
    let entrance = |node: NodeId| Entrance {
        node,
        place: network.nodes[node].position.unwrap_or_default(),
        streets: leaving[node].iter().map(|&link| network.links[link].length).sum(),
        exits: leaving[node].len(),
    };
    let is_quiet = |&node: &NodeId| {
        let mut links = entering[node].iter().chain(&leaving[node]);
        !matches!(network.nodes[node].control, NodeControl::Signal | NodeControl::Roundabout)
            && !links.any(|&link| network.links[link].facility_type.starts_with("motorway"))
    };
    let nodes = nodes.iter().copied();
    let quiet: Vec<Entrance> = nodes.clone().filter(is_quiet).map(entrance).collect();
    if quiet.len() < 2 { nodes.map(entrance).collect() } else { quiet }
}

/// Cells with a road in them, numbered from 1, from west to east and then from south to north.
fn grid(entrances: &[Entrance], size: f64) -> Vec<Draft> {
    let [low, high] =
        polygons::bounds(entrances.iter().map(|entrance| entrance.place)).unwrap_or_default();
    let centre = Point { x: low.x, y: low.y.midpoint(high.y) };
    let cell = |degrees: f64, step: Point| {
        let one_degree = Point { x: centre.x + step.x, y: centre.y + step.y };
        (degrees * Surface::Globe.distance(centre, one_degree) / size) as u64
    };
    let mut cells: BTreeMap<(u64, u64), Vec<Entrance>> = BTreeMap::new();
    for entrance in entrances {
        let row = cell(entrance.place.y - low.y, Point { x: 0.0, y: 1.0 });
        let column = cell(entrance.place.x - low.x, Point { x: 1.0, y: 0.0 });
        cells.entry((row, column)).or_default().push(*entrance);
    }
    let draft =
        |(number, entrances): (u32, _)| Draft { id: number.to_string(), entrances, size: None };
    (1..).zip(cells.into_values()).map(draft).collect()
}

/// The finest grid whose cells are few enough, and hold a handful of nodes each.
fn fitting_grid(entrances: &[Entrance]) -> Vec<Draft> {
    let most = (entrances.len() / 4).clamp(4, USUAL_CELLS.max(entrances.len() / 100));
    let sizes = std::iter::successors(Some(SMALLEST_CELL), |size| Some(size * 1.25));
    sizes.map(|size| grid(entrances, size)).find(|cells| cells.len() <= most).unwrap_or_default()
}

fn in_areas(
    entrances: &[Entrance],
    areas: Vec<polygons::Area>,
    options: &Options,
    notes: &mut Faults,
) -> Result<Vec<Draft>, Fault> {
    let mut by_x = entrances.to_vec();
    by_x.sort_by(|a, b| a.place.x.total_cmp(&b.place.x));
    let (mut drafts, mut closest) = (Vec::new(), f64::INFINITY);
    for area in areas {
        let [low, high] = area.bounds;
        let strip = by_x[by_x.partition_point(|entrance| entrance.place.x < low.x)..].iter();
        let mut inside: Vec<Entrance> = (strip.take_while(|entrance| entrance.place.x <= high.x))
            .filter(|entrance| {
                (low.y..=high.y).contains(&entrance.place.y) && area.contains(entrance.place)
            })
            .copied()
            .collect();
        let mut distance = 0.0;
        if inside.is_empty() {
            let centre = middle(area.bounds.into_iter());
            inside.extend(nearest(entrances.iter(), centre));
            distance = inside
                .first()
                .map_or(0.0, |entrance| Surface::Globe.distance(centre, entrance.place));
            let cause = format!(
                "zone {} has no road, and the way to the nearest is {distance:.0} m",
                quoted(&area.id)
            );
            notes.add(match distance > NEAR {
                true => options.leave_out.fault(ZONE_ACCESS.name, cause),
                false => Fault::note("zone-without-road", cause),
            });
        }
        closest = distance.min(closest);
        drafts.push(Draft { id: area.id, entrances: inside, size: area.size });
    }
    if closest > FAR {
        let cause = format!("the nearest zone is {:.0} km from the roads", closest / 1e3);
        return Err(Fault::error("bad-zones", cause, "check that longitude comes before latitude"));
    }
    Ok(drafts)
}

fn nearest<'a>(entrances: impl Iterator<Item = &'a Entrance>, place: Point) -> Option<Entrance> {
    let distance = |entrance: &Entrance| Surface::Globe.distance(place, entrance.place);
    entrances.min_by(|a, b| distance(a).total_cmp(&distance(b))).copied()
}

/// Halves the entrances along their longer side until there are `count` parts, and takes the junction
/// nearest to the middle of each.
fn spread(entrances: &mut [Entrance], count: usize) -> Vec<Entrance> {
    if count == 1 || entrances.len() < 2 {
        let centre = middle(entrances.iter().map(|entrance| entrance.place));
        let junction = nearest(entrances.iter().filter(|entrance| entrance.exits > 1), centre);
        return junction.or(nearest(entrances.iter(), centre)).into_iter().collect();
    }
    let [low, high] =
        polygons::bounds(entrances.iter().map(|entrance| entrance.place)).unwrap_or_default();
    let is_wide = (high.x - low.x) * low.y.to_radians().cos() > high.y - low.y;
    let along = |entrance: &Entrance| if is_wide { entrance.place.x } else { entrance.place.y };
    entrances.sort_by(|a, b| along(a).total_cmp(&along(b)));
    let (first, second) = entrances.split_at_mut((entrances.len() * (count / 2) / count).max(1));
    [spread(first, count / 2), spread(second, count - count / 2)].concat()
}

fn add_connector(network: &mut Network, from: NodeId, to: NodeId, length: f64) -> LinkId {
    network.links.push(Link {
        id: format!("{}_{}", network.nodes[from].id, network.nodes[to].id),
        from,
        to,
        length,
        free_speed: CONNECTOR_SPEED,
        lanes: Lane::plain(1),
        facility_type: Link::CONNECTOR.into(),
        ..Link::default()
    });
    LinkId::new(network.links.len() - 1)
}

fn add_turn(network: &mut Network, from: LinkId, to: LinkId) {
    let (id, control) = ((network.movements.len() + 1).to_string(), Some(TurnControl::None));
    network.movements.push(Movement { id, from, to, control, ..Movement::default() });
}
