//! Turn lanes and a fixed-time plan for each signalled junction.

use wardrop_network::{
    Lane, LaneSet, Link, LinkId, Movement, MovementId, Network, NodeControl, NodeId, Phase, Plan,
    Protection, Signal, TurnKind,
};

use super::streets::direction;

const CYCLE: f64 = 60.0;
const CLEARANCE: f64 = 4.0;
/// The seconds of green that a wider road takes from a narrower one.
const WIDE_ROAD_BONUS: f64 = 3.0;
const POCKET_LENGTH: f64 = 80.0;
/// The cosine of the widest angle that still counts as straight on.
const STRAIGHT: f64 = 0.7;
/// Offsets make a green wave from west to east at this speed, in metres a second.
const WAVE_SPEED: f64 = 13.9;

pub fn install(network: &mut Network) {
    for node in NodeId::all(network.nodes.len()) {
        if network.nodes[node].control == NodeControl::Signal {
            let signal = signal(network, node);
            network.signals.push(signal);
        }
    }
}

/// Two stages: the major road, and the rest.
fn signal(network: &mut Network, node: NodeId) -> Signal {
    let approaches: Vec<LinkId> =
        LinkId::all(network.links.len()).filter(|&id| network.links[id].to == node).collect();
    let first = &network.links[approaches[0]];
    let in_line = |&id: &LinkId| {
        id == approaches[0] || kind(first, &network.links[way_back(id)]) == TurnKind::Through
    };
    let (major, minor): (Vec<LinkId>, Vec<LinkId>) = approaches.iter().copied().partition(in_line);
    let width = |stage: &[LinkId]| stage.iter().map(|&id| network.links[id].lanes.len()).max();
    let green = CYCLE - 2.0 * CLEARANCE;
    let major_green =
        green / 2.0 + if width(&major) > width(&minor) { WIDE_ROAD_BONUS } else { 0.0 };

    let mut phase = |number, min_green, stage: &[LinkId]| Phase {
        number,
        ring: 1,
        barrier: 1,
        position: number,
        min_green,
        clearance: CLEARANCE,
        movements: stage.iter().flat_map(|&from| add_turns(network, from, &approaches)).collect(),
        ..Phase::default()
    };
    let phases = vec![phase(1, major_green, &major), phase(2, green - major_green, &minor)];
    let east = network.nodes[node].position.map_or(0.0, |position| position.x);
    let offset = (east / WAVE_SPEED).rem_euclid(CYCLE).floor();
    let id = network.nodes[node].id.clone();
    let plan = Plan { id: id.clone(), period: None, cycle: Some(CYCLE), offset, phases };
    Signal { id, plans: vec![plan] }
}

/// The two directions of a road lie side by side in the list of links.
fn way_back(link: LinkId) -> LinkId {
    LinkId(link.0 ^ 1)
}

fn kind(from: &Link, to: &Link) -> TurnKind {
    let end = from.geometry.len() - 1;
    let before = direction(from.geometry[end - 1], from.geometry[end]);
    let after = direction(to.geometry[0], to.geometry[1]);
    if before.x * after.x + before.y * after.y > STRAIGHT {
        TurnKind::Through
    } else if before.x * after.y > before.y * after.x {
        TurnKind::Left
    } else {
        TurnKind::Right
    }
}

/// Left turns wait for gaps in a pocket of their own, and right turns keep to the kerb.
fn add_turns(
    network: &mut Network,
    from: LinkId,
    approaches: &[LinkId],
) -> Vec<(MovementId, Protection)> {
    let Network { links, movements, .. } = network;
    let exits = approaches.iter().filter(|&&other| other != from).map(|&other| way_back(other));
    let exits: Vec<_> = exits.map(|to| (to, kind(&links[from], &links[to]))).collect();
    let link = &mut links[from];
    if exits.iter().any(|exit| exit.1 == TurnKind::Left) {
        link.lanes.insert(0, Lane { number: -1, pocket: Some(POCKET_LENGTH), ..Lane::default() });
    }
    let add = |(to, kind)| {
        let (from_lanes, protection) = match kind {
            TurnKind::Left => (LaneSet::first(1), Protection::Permitted),
            TurnKind::Right => (LaneSet::from_iter([link.lanes.len() - 1]), Protection::Protected),
            _ => (link.through_lanes(), Protection::Protected),
        };
        let (id, kind) = ((movements.len() + 1).to_string(), Some(kind));
        movements.push(Movement { id, from, to, from_lanes, kind, ..Movement::default() });
        (MovementId::new(movements.len() - 1), protection)
    };
    exits.into_iter().map(add).collect()
}
