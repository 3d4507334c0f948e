//! Zones from polygons or a grid, each with a centroid that is connected to a few of its nodes.

use std::collections::BTreeMap;

use wardrop_network::{
    Lane, Link, LinkId, Movement, Network, Node, NodeControl, NodeId, Point, TurnControl, Zone,
    ZoneId,
};
use wardrop_scenario::geometry::Surface;
use wardrop_tables::fault::{Fault, Faults, quoted};
use wardrop_tables::limits;

use super::network::{centimetres, middle};
use super::options::{Options, Zoning};
use super::polygons;
use crate::matrix::MAX_ZONES;

/// Metres a second.
const CONNECTOR_SPEED: f64 = 30.0 / 3.6;
/// A grid that is left to us has about this many cells with roads in them, of at least this size.
const USUAL_CELLS: usize = 100;
const SMALLEST_CELL: f64 = 50.0;
/// Metres from a zone with no road to the nearest one, beyond which the zones are of another place.
const FAR: f64 = 100_000.0;
/// Up to this many metres, the nearest road is the one that serves such a zone.
const NEAR: f64 = 500.0;

/// Where a zone is, and how much goes on in it.
pub(super) struct Place {
    pub centre: Point,
    pub size: f64,
}

/// A node at which trips may start and end.
#[derive(Clone, Copy)]
struct Gate {
    node: NodeId,
    place: Point,
    /// Metres of the links that leave it.
    streets: f64,
    exits: usize,
}

struct Draft {
    id: String,
    gates: Vec<Gate>,
    size: Option<f64>,
}

pub(super) fn add(
    network: &mut Network,
    options: &Options,
    notes: &mut Faults,
) -> Result<Vec<Place>, Fault> {
    let mut entering = vec![Vec::new(); network.nodes.len()];
    let mut leaving = entering.clone();
    for (id, link) in LinkId::all(network.links.len()).zip(&network.links) {
        leaving[link.from].push(id);
        entering[link.to].push(id);
    }
    let gates = gates(network, &entering, &leaving);
    let drafts = match &options.zoning {
        Zoning::Grid(Some(size)) => grid(&gates, *size),
        Zoning::Grid(None) => fitting_grid(&gates),
        Zoning::Polygons { file, id, size } => {
            let areas = polygons::read(file, id.as_deref(), size.as_deref())?;
            limits::at_most(areas.len() as f64, MAX_ZONES as f64, "zones")?;
            in_areas(&gates, areas, options, notes).map_err(|fault| fault.in_file(file))?
        }
    };
    limits::at_most(drafts.len() as f64, MAX_ZONES as f64, "zones")?;

    let mut places = Vec::new();
    for Draft { id, mut gates, size } in drafts {
        let centre = middle(gates.iter().map(|gate| gate.place));
        let size = size.unwrap_or_else(|| gates.iter().map(|gate| gate.streets).sum());
        places.push(Place { centre, size });
        let (centroid, zone) = (NodeId::new(network.nodes.len()), ZoneId::new(network.zones.len()));
        let (position, zone) = (Some(centre), Some(zone));
        let node = Node { id: format!("z{id}"), position, zone, centroid: true, ..Node::default() };
        network.nodes.push(node);
        network.zones.push(Zone { id, ..Zone::default() });
        for gate in spread(&mut gates, options.connectors) {
            let length = centimetres(Surface::Globe.distance(centre, gate.place));
            let inward = add_connector(network, centroid, gate.node, length);
            let outward = add_connector(network, gate.node, centroid, length);
            leaving[gate.node].iter().for_each(|&to| add_turn(network, inward, to));
            entering[gate.node].iter().for_each(|&from| add_turn(network, from, outward));
        }
    }
    Ok(places)
}

/// No one parks on a motorway, and a connector would bypass a signal or a roundabout's priority.
fn gates(network: &Network, entering: &[Vec<LinkId>], leaving: &[Vec<LinkId>]) -> Vec<Gate> {
    let gate = |node: NodeId| Gate {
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
    let nodes = NodeId::all(network.nodes.len());
    let quiet: Vec<Gate> = nodes.clone().filter(is_quiet).map(gate).collect();
    if quiet.len() < 2 { nodes.map(gate).collect() } else { quiet }
}

/// Cells with a road in them, numbered from 1, from west to east and then from south to north.
fn grid(gates: &[Gate], size: f64) -> Vec<Draft> {
    let [low, high] = polygons::bounds(gates.iter().map(|gate| gate.place)).unwrap_or_default();
    let centre = Point { x: low.x, y: low.y.midpoint(high.y) };
    let cell = |degrees: f64, step: Point| {
        let one_degree = Point { x: centre.x + step.x, y: centre.y + step.y };
        (degrees * Surface::Globe.distance(centre, one_degree) / size) as u64
    };
    let mut cells: BTreeMap<(u64, u64), Vec<Gate>> = BTreeMap::new();
    for gate in gates {
        let row = cell(gate.place.y - low.y, Point { x: 0.0, y: 1.0 });
        let column = cell(gate.place.x - low.x, Point { x: 1.0, y: 0.0 });
        cells.entry((row, column)).or_default().push(*gate);
    }
    let draft = |(number, gates): (u32, _)| Draft { id: number.to_string(), gates, size: None };
    (1..).zip(cells.into_values()).map(draft).collect()
}

/// The finest grid whose cells are few enough, and hold a handful of nodes each.
fn fitting_grid(gates: &[Gate]) -> Vec<Draft> {
    let most = (gates.len() / 4).clamp(4, USUAL_CELLS.max(gates.len() / 100));
    let sizes = std::iter::successors(Some(SMALLEST_CELL), |size| Some(size * 1.25));
    sizes.map(|size| grid(gates, size)).find(|cells| cells.len() <= most).unwrap_or_default()
}

fn in_areas(
    gates: &[Gate],
    areas: Vec<polygons::Area>,
    options: &Options,
    notes: &mut Faults,
) -> Result<Vec<Draft>, Fault> {
    let mut by_x = gates.to_vec();
    by_x.sort_by(|a, b| a.place.x.total_cmp(&b.place.x));
    let (mut drafts, mut closest) = (Vec::new(), f64::INFINITY);
    for area in areas {
        let [low, high] = area.bounds;
        let strip = by_x[by_x.partition_point(|gate| gate.place.x < low.x)..].iter();
        let mut inside: Vec<Gate> = (strip.take_while(|gate| gate.place.x <= high.x))
            .filter(|gate| (low.y..=high.y).contains(&gate.place.y) && area.contains(gate.place))
            .copied()
            .collect();
        let mut distance = 0.0;
        if inside.is_empty() {
            let centre = middle(area.bounds.into_iter());
            inside.extend(nearest(gates.iter(), centre));
            distance =
                inside.first().map_or(0.0, |gate| Surface::Globe.distance(centre, gate.place));
            let cause = format!(
                "zone {} has no road, and the way to the nearest is {distance:.0} m",
                quoted(&area.id)
            );
            notes.add(match distance > NEAR {
                true => options.leave_out.fault("zone-access", cause),
                false => Fault::note("zone-without-road", cause),
            });
        }
        closest = distance.min(closest);
        drafts.push(Draft { id: area.id, gates: inside, size: area.size });
    }
    if closest > FAR {
        let cause = format!("the nearest zone is {:.0} km from the roads", closest / 1e3);
        return Err(Fault::error("bad-zones", cause, "check that longitude comes before latitude"));
    }
    Ok(drafts)
}

fn nearest<'a>(gates: impl Iterator<Item = &'a Gate>, place: Point) -> Option<Gate> {
    let distance = |gate: &Gate| Surface::Globe.distance(place, gate.place);
    gates.min_by(|a, b| distance(a).total_cmp(&distance(b))).copied()
}

/// Halves the gates along their longer side until there are `count` parts, and takes the junction
/// nearest to the middle of each.
fn spread(gates: &mut [Gate], count: usize) -> Vec<Gate> {
    if count == 1 || gates.len() < 2 {
        let centre = middle(gates.iter().map(|gate| gate.place));
        let junction = nearest(gates.iter().filter(|gate| gate.exits > 1), centre);
        return junction.or(nearest(gates.iter(), centre)).into_iter().collect();
    }
    let [low, high] = polygons::bounds(gates.iter().map(|gate| gate.place)).unwrap_or_default();
    let is_wide = (high.x - low.x) * low.y.to_radians().cos() > high.y - low.y;
    let along = |gate: &Gate| if is_wide { gate.place.x } else { gate.place.y };
    gates.sort_by(|a, b| along(a).total_cmp(&along(b)));
    let (first, second) = gates.split_at_mut((gates.len() * (count / 2) / count).max(1));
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
