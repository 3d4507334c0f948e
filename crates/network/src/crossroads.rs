//! The shape of junctions: which way each turn goes, and which turns are in each other's way.
//!
//! Left-hand traffic is mirrored, so that left, right and the kerb are always those of right-hand
//! traffic.

use std::f64::consts::{PI, TAU};

use crate::{Graph, LaneSet, Link, LinkId, Model, Network, NodeId, Point, TurnId, TurnKind};

/// Radians by which each direction of a road lies to its own side of the road's axis.
const KEEP_RIGHT: f64 = 0.05;

pub struct Crossroads<'a> {
    network: &'a Network,
    graph: &'a Graph,
    mirrored: bool,
    /// By node.
    approaches: Vec<Vec<LinkId>>,
}

impl<'a> Crossroads<'a> {
    pub fn new(model: &'a Model, graph: &'a Graph) -> Self {
        let network = &model.network;
        let mut approaches = vec![Vec::new(); network.nodes.len()];
        for (id, link) in LinkId::all(network.links.len()).zip(&network.links) {
            approaches[link.to].push(id);
        }
        let mirrored = model.settings.junctions.left_hand_traffic;
        Crossroads { network, graph, mirrored, approaches }
    }

    /// The roads that lead to a node, without connectors.
    pub fn approaches(&self, node: NodeId) -> impl Iterator<Item = LinkId> + Clone {
        let links = &self.network.links;
        self.approaches[node].iter().copied().filter(move |&link| !links[link].is_connector())
    }

    /// The turns through a node, also those on and off connectors.
    pub fn turns(&self, node: NodeId) -> impl Iterator<Item = TurnId> + Clone {
        let graph = self.graph;
        let all = self.approaches[node].iter().flat_map(move |&link| graph.turns_from(link));
        all.filter(move |&turn| graph.turns[turn].to.is_some())
    }

    /// As listed, or else by its angle.
    pub fn kind(&self, id: TurnId) -> TurnKind {
        let turn = &self.graph.turns[id];
        match turn.movement.and_then(|movement| self.network.movements[movement].kind) {
            Some(TurnKind::Left) if self.mirrored => TurnKind::Right,
            Some(TurnKind::Right) if self.mirrored => TurnKind::Left,
            Some(kind) => kind,
            None if turn.to.is_some_and(|to| self.is_reverse(turn.from, to)) => TurnKind::UTurn,
            None => match self.angle(id) {
                Some(..0.75) => TurnKind::Right,
                Some(1.9..) => TurnKind::UTurn,
                Some(1.25..) => TurnKind::Left,
                _ => TurnKind::Through,
            },
        }
    }

    /// Where a turn leads, as its driver sees it: 0.5 to the right, 1 ahead, 1.5 to the left.
    pub fn angle(&self, turn: TurnId) -> Option<f64> {
        self.ends(turn).map(|(from, to)| (to - from).rem_euclid(TAU) / PI)
    }

    pub fn crosses_traffic(&self, turn: TurnId) -> bool {
        matches!(self.kind(turn), TurnKind::Left | TurnKind::UTurn)
    }

    /// Whether two turns at one node cross or merge. Without coordinates they are taken to.
    pub fn conflict(&self, a: TurnId, b: TurnId) -> bool {
        let (one, other) = (&self.graph.turns[a], &self.graph.turns[b]);
        let on_roads = [Some(one.from), one.to, Some(other.from), other.to]
            .iter()
            .all(|link| link.is_some_and(|link| !self.network.links[link].is_connector()));
        if !on_roads || one.from == other.from {
            return false;
        }
        if one.to == other.to {
            return !(one.to_lanes & other.to_lanes).is_empty();
        }
        match self.ends(a).zip(self.ends(b)) {
            Some((arc, (from, to))) => on_arc(arc, from) != on_arc(arc, to),
            None => {
                !one.to.is_some_and(|to| self.is_reverse(other.from, to))
                    || !other.to.is_some_and(|to| self.is_reverse(one.from, to))
            }
        }
    }

    /// Whether a turn round a central island drives past the entry of `approach`.
    pub fn circles_past(&self, turn: TurnId, approach: LinkId) -> bool {
        self.graph.turns[turn].from != approach
            && self.ends(turn).zip(self.entry(approach)).is_some_and(|(arc, at)| on_arc(arc, at))
    }

    /// Where a driver on `own` sees `other` come from: 0.5 on the right, 1 ahead, 1.5 on the left.
    pub fn side(&self, own: LinkId, other: LinkId) -> Option<f64> {
        Some((self.entry(other)? - self.entry(own)?).rem_euclid(TAU) / PI)
    }

    pub fn are_opposite(&self, own: LinkId, other: LinkId) -> bool {
        self.side(own, other).is_some_and(|side| (0.75..=1.25).contains(&side))
    }

    pub fn kerb_lane(&self, lanes: LaneSet) -> LaneSet {
        if self.mirrored { lanes.iter().next() } else { lanes.iter().last() }.into_iter().collect()
    }

    /// Whether `link` lies on a short one-way ring of links that are all admitted.
    pub fn is_on_ring(&self, link: LinkId, admits: &impl Fn(&Link) -> bool) -> bool {
        // Room for a roundabout of 80 m across, with a node every few metres.
        let (metres, mut tries) = (250.0, 200);
        let mut open = vec![(link, 0.0, 1)];
        while let Some((at, behind, count)) = open.pop().filter(|_| tries > 0) {
            tries -= 1;
            let own = &self.network.links[at];
            let is_one_way = !self.approaches(own.from).any(|other| self.is_reverse(at, other));
            if is_one_way && admits(own) && behind + own.length <= metres {
                if own.to == self.network.links[link].from && count >= 3 {
                    return true;
                }
                let onward = self.graph.turns_from(at).filter_map(|turn| self.graph.turns[turn].to);
                open.extend(onward.map(|next| (next, behind + own.length, count + 1)));
            }
        }
        false
    }

    fn is_reverse(&self, a: LinkId, b: LinkId) -> bool {
        let (a, b) = (&self.network.links[a], &self.network.links[b]);
        (a.from, a.to) == (b.to, b.from)
    }

    /// Where a turn enters and leaves the circle round its node.
    fn ends(&self, turn: TurnId) -> Option<(f64, f64)> {
        let turn = &self.graph.turns[turn];
        let to = &self.network.links[turn.to?];
        let exit = self.bearing(to.geometry.iter().copied(), to.from, to.to)?;
        Some((self.entry(turn.from)?, exit - KEEP_RIGHT))
    }

    /// The direction from which a link comes to its end.
    pub fn entry(&self, link: LinkId) -> Option<f64> {
        let link = &self.network.links[link];
        Some(self.bearing(link.geometry.iter().rev().copied(), link.to, link.from)? + KEEP_RIGHT)
    }

    /// The direction in which a link leads away from its `near` node, anticlockwise from east.
    fn bearing(
        &self,
        mut shape: impl Iterator<Item = Point>,
        near: NodeId,
        far: NodeId,
    ) -> Option<f64> {
        let nodes = &self.network.nodes;
        let shaped =
            shape.next().and_then(|start| Some((start, shape.find(|&next| next != start)?)));
        let (start, next) = shaped.or(nodes[near].position.zip(nodes[far].position))?;
        let in_degrees = self.network.crs.ends_with("4326");
        let east = (next.x - start.x) * if in_degrees { start.y.to_radians().cos() } else { 1.0 };
        let north = (next.y - start.y) * if self.mirrored { -1.0 } else { 1.0 };
        (start != next).then(|| north.atan2(east))
    }
}

/// Whether an angle lies on the way anticlockwise from one end of an arc to the other.
fn on_arc((from, to): (f64, f64), angle: f64) -> bool {
    (angle - from).rem_euclid(TAU) < (to - from).rem_euclid(TAU)
}
