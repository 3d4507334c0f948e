//! From streets and junctions to nodes, links and movements.

use std::collections::BTreeMap;

use wardrop_network::{Lane, Link, LinkId, Movement, Network, Node, NodeId, Point, TurnKind, Uses};

use super::control::{self, Approach};
use super::junctions::{Junctions, Turn};
use super::lanes;
use super::restrictions::OsmId;
use super::streets::{Street, angle_between};

/// Degrees: a turn below the first can be the way ahead, and one above the second turns back.
const AHEAD: f64 = 40.0;
const BACK: f64 = 155.0;
/// Seconds for entering a road that is closed to through traffic: more than any short cut saves.
const LOCAL_PENALTY: f64 = 600.0;

pub(super) fn build(streets: &[Street<'_>], junctions: &Junctions, left_hand: bool) -> Network {
    let kept = &junctions.links;
    let link_of = |street: usize| LinkId::new(kept.partition_point(|&at| at < street));
    let mut approaches: BTreeMap<OsmId, Vec<usize>> = BTreeMap::new();
    let mut starts: BTreeMap<OsmId, Point> = BTreeMap::new();
    for &at in kept {
        // No street enters the node at which a one-way road comes in over the edge.
        approaches.entry(junctions.of(streets[at].from())).or_default();
        starts.insert(junctions.of(streets[at].from()), streets[at].shape[0]);
        approaches.entry(junctions.of(streets[at].to())).or_default().push(at);
    }
    let leaders: Vec<OsmId> = approaches.keys().copied().collect();
    let node_of = |node| NodeId::new(leaders.partition_point(|&at| at < junctions.of(node)));

    let mut network = Network { crs: "EPSG:4326".into(), ..Network::default() };
    network.links.extend(kept.iter().map(|&at| &streets[at]).map(|street| Link {
        id: street.id.clone(),
        name: street.road.name.clone(),
        from: node_of(street.from()),
        to: node_of(street.to()),
        length: centimetres(street.length).max(0.01),
        free_speed: street.carriageway.speed / 3.6,
        lanes: Lane::plain(street.carriageway.lanes.len()),
        facility_type: street.road.facility_type().into(),
        allowed_uses: uses(street.carriageway.bans_trucks),
        geometry: street.shape.clone(),
        ..Link::default()
    }));
    let mut signs = vec![Vec::new(); leaders.len()];
    for street in streets {
        if let Ok(node) = leaders.binary_search(&junctions.of(street.to())) {
            signs[node].extend(street.sign());
        }
    }

    for ((leader, entering), signs) in approaches.iter().zip(signs) {
        let mut approaches = Vec::new();
        for &from in entering.iter().filter(|&&from| !junctions.turns[from].is_empty()) {
            let (street, turns) = (&streets[from], &junctions.turns[from]);
            let kinds = kinds(street, turns, streets);
            let lanes = lanes::allot(&street.carriageway.lanes, &kinds, left_hand);
            let first = network.movements.len();
            for ((turn, kind), from_lanes) in turns.iter().zip(kinds).zip(lanes) {
                network.movements.push(Movement {
                    id: (network.movements.len() + 1).to_string(),
                    from: link_of(from),
                    to: link_of(turn.to),
                    from_lanes,
                    kind: Some(kind),
                    length: centimetres(turn.length),
                    allowed_uses: uses(turn.bans_trucks),
                    penalty: if street.leads_into_local(&streets[turn.to]) {
                        LOCAL_PENALTY
                    } else {
                        0.0
                    },
                    ..Movement::default()
                });
            }
            approaches.push(Approach { street, movements: first..network.movements.len() });
        }
        let ends = entering.iter().filter_map(|&at| streets[at].shape.last().copied());
        let control = control::set(&approaches, &signs, &mut network.movements);
        let position = if entering.is_empty() { starts[leader] } else { middle(ends) };
        let (id, position) = (leader.to_string(), Some(position));
        network.nodes.push(Node { id, position, control, ..Node::default() });
    }
    network
}

fn uses(bans_trucks: bool) -> Uses {
    Uses(if bans_trucks { vec!["car".into(), "bus".into()] } else { Vec::new() })
}

pub(super) fn centimetres(metres: f64) -> f64 {
    (metres * 100.0).round() / 100.0
}

/// The mean, to the seven decimals of the map.
pub(super) fn middle(points: impl Iterator<Item = Point>) -> Point {
    let add = |(x, y, count), point: Point| (x + point.x, y + point.y, count + 1.0);
    let (x, y, count) = points.fold((0.0, 0.0, 0.0), add);
    let mean = |sum: f64| (sum / count * 1e7).round() / 1e7;
    Point { x: mean(x), y: mean(y) }
}

/// One turn at most is the way ahead, and the others lie to its left or right.
fn kinds(from: &Street<'_>, turns: &[Turn], streets: &[Street<'_>]) -> Vec<TurnKind> {
    let exits: Vec<&Street<'_>> = turns.iter().map(|turn| &streets[turn.to]).collect();
    let angle = |to: &Street<'_>| angle_between(from.last_heading(), to.first_heading());
    let turns_back = |to: &Street<'_>| to.is_reverse_of(from) || angle(to).abs() > BACK;
    let bend = |to: &Street<'_>| match (from.road.roundabout, to.road.roundabout) {
        (true, true) => 0.0,
        // At a fork the road of the same kind goes on, even where the other is straighter.
        _ if from.road.highway == to.road.highway => angle(to).abs() * 0.5 + 1.0,
        _ => angle(to).abs() + 10.0,
    };
    let may_be_ahead = |to: &Street<'_>| {
        let stays_on_ring = from.road.roundabout && to.road.roundabout;
        !turns_back(to) && (stays_on_ring || angle(to).abs() < AHEAD)
    };
    let candidates = (0..exits.len()).filter(|&at| may_be_ahead(exits[at]));
    let ahead = candidates.min_by(|&a, &b| bend(exits[a]).total_cmp(&bend(exits[b])));
    let divide = ahead.map_or(0.0, |at| angle(exits[at]));
    let kind = |(at, &to): (usize, &&Street<'_>)| match to {
        _ if Some(at) == ahead => TurnKind::Through,
        _ if turns_back(to) => TurnKind::UTurn,
        _ if angle(to) > divide => TurnKind::Left,
        _ => TurnKind::Right,
    };
    exits.iter().enumerate().map(kind).collect()
}
