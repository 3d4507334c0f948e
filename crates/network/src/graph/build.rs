//! Finds the ways off each link, and the links of each zone.

use std::collections::HashMap;

use super::turn_lanes::unmarked_turn_lanes;
use super::turns::{Graph, Turn};
use crate::settings::Class;
use crate::{
    ClassSet, LaneSet, Link, LinkId, Model, ModelError, Movement, MovementId, Network, NodeId,
    TurnId, Uses, ZoneId,
};

impl Graph {
    /// Ids must be in range, as they are in a scenario that was read from files.
    pub fn new(model: &Model) -> Result<Graph, ModelError> {
        let network = &model.network;
        network.links.iter().try_for_each(check_link)?;
        let mut leaving = vec![Vec::new(); network.nodes.len()];
        let mut entering = vec![Vec::new(); network.nodes.len()];
        for (id, link) in LinkId::all(network.links.len()).zip(&network.links) {
            leaving[link.from].push(id);
            entering[link.to].push(id);
        }
        let zone_nodes = zone_nodes(network);
        let zone_links = |zone: ZoneId, own: &[LinkId], at_node: &[Vec<LinkId>]| match own {
            [] => zone_nodes[zone].iter().flat_map(|&node| &at_node[node]).copied().collect(),
            own => own.to_vec(),
        };
        let (start_links, end_links): (Vec<Vec<LinkId>>, Vec<Vec<LinkId>>) =
            ZoneId::all(network.zones.len())
                .zip(&network.zones)
                .map(|(id, zone)| {
                    let starts = zone_links(id, &zone.start_links, &leaving);
                    (starts, zone_links(id, &zone.end_links, &entering))
                })
                .unzip();

        let mut trips_end = vec![false; network.links.len()];
        let route_ends = model.demand.trips.iter().filter_map(|trip| trip.route.last());
        for &link in end_links.iter().flatten().chain(route_ends) {
            trips_end[link] = true;
        }

        let maker = TurnMaker::new(model, &leaving);
        let mut graph = Graph { start_links, ..Graph::default() };
        for link in LinkId::all(network.links.len()) {
            graph.first_turn.push(graph.turns.len() as u32);
            graph.turns.extend(maker.turns_from(link));
            if trips_end[link] {
                graph.turns.push(maker.turn(link, None, None));
            }
        }
        graph.first_turn.push(graph.turns.len() as u32);

        graph.turns_into = vec![Vec::new(); network.links.len()];
        for (id, turn) in TurnId::all(graph.turns.len()).zip(&graph.turns) {
            if let Some(to) = turn.to {
                graph.turns_into[to].push(id);
            }
        }
        graph.end_turns = end_links
            .iter()
            .map(|links| links.iter().filter_map(|&link| graph.turn(link, None)).collect())
            .collect();
        for (turn, lanes) in unmarked_turn_lanes(model, &graph) {
            graph.turns[turn].from_lanes = lanes;
        }
        graph.mark_lead_ins(model);
        Ok(graph)
    }
}

fn check_link(link: &Link) -> Result<(), ModelError> {
    let fault = if link.lanes.len() > LaneSet::CAPACITY || link.through_lanes().is_empty() {
        format!("1 to {} lanes, one of them over its whole length", LaneSet::CAPACITY)
    } else if !(link.length >= 0.0 && link.free_time().is_finite() && link.free_time() >= 0.0) {
        "a length of 0 or more and a free speed above 0".into()
    } else if link.capacity.is_some_and(|capacity| capacity.is_nan() || capacity <= 0.0) {
        "a capacity above 0, or none".into()
    } else {
        return Ok(());
    };
    Err(ModelError(format!("link \"{}\" cannot be loaded: give it {fault}", link.id)))
}

/// Each zone's centroids, or all its nodes if it has none.
fn zone_nodes(network: &Network) -> Vec<Vec<NodeId>> {
    let mut members: Vec<Vec<NodeId>> = vec![Vec::new(); network.zones.len()];
    for (id, node) in NodeId::all(network.nodes.len()).zip(&network.nodes) {
        if let Some(zone) = node.zone {
            members[zone].push(id);
        }
    }
    for nodes in &mut members {
        if nodes.iter().any(|&node| network.nodes[node].centroid) {
            nodes.retain(|&node| network.nodes[node].centroid);
        }
    }
    members
}

struct TurnMaker<'a> {
    model: &'a Model,
    leaving: &'a [Vec<LinkId>],
    listed: HashMap<LinkId, Vec<MovementId>>,
    node_lists_turns: Vec<bool>,
}

impl<'a> TurnMaker<'a> {
    fn new(model: &'a Model, leaving: &'a [Vec<LinkId>]) -> Self {
        let network = &model.network;
        let mut listed: HashMap<LinkId, Vec<MovementId>> = HashMap::new();
        let mut node_lists_turns = vec![false; network.nodes.len()];
        for (id, movement) in MovementId::all(network.movements.len()).zip(&network.movements) {
            listed.entry(movement.from).or_default().push(id);
            node_lists_turns[network.links[movement.from].to] = true;
        }
        TurnMaker { model, leaving, listed, node_lists_turns }
    }

    fn turns_from(&self, from: LinkId) -> Vec<Turn> {
        let network = &self.model.network;
        let link = &network.links[from];
        if network.nodes[link.to].centroid {
            return Vec::new();
        }
        if !self.node_lists_turns[link.to] {
            let onward = &self.leaving[link.to];
            let turns_back = |to: LinkId| network.links[to].to == link.from;
            let leads_on = |to: LinkId| !network.nodes[network.links[to].to].centroid;
            let dead_end = !onward.iter().any(|&to| leads_on(to) && !turns_back(to));
            let allowed = onward.iter().filter(|&&to| dead_end || !turns_back(to));
            return allowed.map(|&to| self.turn(from, Some(to), None)).collect();
        }
        let mut turns: Vec<Turn> = Vec::new();
        for &id in self.listed.get(&from).into_iter().flatten() {
            let turn = self.turn(from, Some(network.movements[id].to), Some(id));
            match turns.iter_mut().find(|known| known.to == turn.to) {
                Some(known) => {
                    known.from_lanes = known.from_lanes | turn.from_lanes;
                    known.to_lanes = known.to_lanes | turn.to_lanes;
                    known.classes = known.classes | turn.classes;
                }
                None => turns.push(turn),
            }
        }
        turns
    }

    fn turn(&self, from: LinkId, to: Option<LinkId>, id: Option<MovementId>) -> Turn {
        let Model { network, settings, .. } = self.model;
        let unlisted = Movement::default();
        let movement = id.map_or(&unlisted, |id| &network.movements[id]);
        let link = &network.links[from];
        let or_all = |lanes: LaneSet, link: &Link| {
            let all = LaneSet::first(link.lanes.len());
            if (lanes & all).is_empty() { all } else { lanes & all }
        };
        let from_lanes = or_all(movement.from_lanes, link);
        let next = to.map(|to| &network.links[to]);
        let to_lanes = next.map_or(LaneSet::default(), |next| or_all(movement.to_lanes, next));

        let admitted = |uses: &Uses| classes_allowed(&settings.classes, uses);
        let with_a_lane = |lanes: LaneSet| {
            let each = lanes.iter().map(|lane| admitted(&link.lanes[lane].allowed_uses));
            each.fold(ClassSet::default(), |all, some| all | some)
        };
        let classes = admitted(&link.allowed_uses)
            & admitted(&movement.allowed_uses)
            & with_a_lane(from_lanes)
            & with_a_lane(link.through_lanes());

        let crossing_time = next.map_or(0.0, |next| {
            let speed = movement.speed.unwrap_or(link.free_speed.min(next.free_speed));
            let driving = if movement.length > 0.0 { movement.length / speed } else { 0.0 };
            settings.loading.node_crossing_time + driving
        });
        Turn {
            from,
            to,
            from_lanes,
            to_lanes,
            classes,
            movement: id,
            crossing_time,
            penalty: movement.penalty,
            free_time: link.free_time() + crossing_time + movement.penalty,
            is_lead_in: false,
        }
    }
}

pub fn classes_allowed(classes: &[Class], uses: &Uses) -> ClassSet {
    (0..classes.len()).filter(|&class| classes[class].may_use(uses)).collect()
}
