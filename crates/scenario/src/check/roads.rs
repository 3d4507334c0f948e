//! Links whose figures are hard to believe, and links and lanes that lead nowhere.

use std::ops::RangeInclusive;

use petgraph::unionfind::UnionFind;
use wardrop_network::settings::Class;
use wardrop_network::{ClassSet, Graph, LaneSet, Link, LinkId, Model, Network, ZoneId};
use wardrop_tables::fault::{Fault, Faults, counted, quoted};

use crate::Places;

/// km/h.
const SPEEDS: RangeInclusive<f64> = 5.0..=170.0;
/// Vehicles an hour and lane.
const CAPACITIES: RangeInclusive<f64> = 100.0..=2_800.0;

pub(super) fn review_figures(model: &Model, places: &Places, faults: &mut Faults) {
    let (links, classes) = (&model.network.links, &model.settings.classes);
    for (position, link) in links.iter().enumerate().filter(|(_, link)| !link.is_connector()) {
        let found = [speed(link), capacity(link, &classes[0]), use_by_no_one(link, classes)];
        faults.extend(found.into_iter().flatten().map(|fault| places.links.at(position, fault)));
    }
}

fn speed(link: &Link) -> Option<Fault> {
    let speed = Some(link.free_speed * 3.6).filter(|speed| !SPEEDS.contains(speed))?;
    let cause = format!("link {} has a free speed of {speed:.1} km/h", quoted(&link.id));
    let fault = Fault::warning("implausible-speed", cause, "check it, and the unit in config.csv");
    Some(fault.in_column("free_speed"))
}

fn capacity(link: &Link, first: &Class) -> Option<Fault> {
    let (capacity, id) = (link.capacity?, quoted(&link.id));
    let bumper_to_bumper = 3_600.0 * link.free_speed / first.length;
    let (cause, remedy) = if !CAPACITIES.contains(&capacity) {
        (String::new(), "give the vehicles an hour of one lane, or leave the cell empty")
    } else if capacity > bumper_to_bumper {
        let most = format!(", and at its speed at most {bumper_to_bumper:.0} can pass");
        (most, "raise its free speed, or lower its capacity")
    } else {
        return None;
    };
    let cause =
        format!("link {id} has a capacity of {capacity:.0} vehicles an hour and lane{cause}");
    Some(Fault::warning("implausible-capacity", cause, remedy).in_column("capacity"))
}

fn use_by_no_one(link: &Link, classes: &[Class]) -> Option<Fault> {
    (!classes.iter().any(|class| class.may_use(&link.allowed_uses))).then(|| {
        let (id, uses) = (quoted(&link.id), quoted(&link.allowed_uses.0.join(", ")));
        let cause = format!("link {id} allows {uses}, which no class has");
        let remedy = "if it is to be used, add one of the words to a class's `uses`";
        Fault::warning("closed-link", cause, remedy).in_column("allowed_uses")
    })
}

pub(super) fn review_ways(model: &Model, graph: &Graph, places: &Places, faults: &mut Faults) {
    let network = &model.network;
    let mut starts_trips = vec![false; network.links.len()];
    let from_zones = ZoneId::all(graph.zone_count()).flat_map(|zone| graph.start_links(zone));
    let of_routes = model.demand.trips.iter().filter_map(|trip| trip.route.first());
    from_zones.chain(of_routes).for_each(|&link| starts_trips[link] = true);

    for (id, link) in LinkId::all(network.links.len()).zip(&network.links) {
        let name = quoted(&link.id);
        let mut found = Vec::new();
        let turns = || graph.turns_from(id).map(|turn| &graph.turns[turn]);
        let is_open = turns().any(|turn| turn.classes != ClassSet::default());
        let served = turns().fold(LaneSet::default(), |all, turn| all | turn.from_lanes);
        if turns().next().is_none() {
            let node = quoted(&network.nodes[link.to].id);
            let cause =
                format!("link {name} is a dead end: at node {node} there is no turn and no zone");
            let remedy = "add a link or a movement that leads on, or give the node a zone_id";
            found.push(Fault::warning("dead-end", cause, remedy));
        } else if let Some(lane) =
            (0..link.lanes.len()).find(|&lane| is_open && !served.contains(lane))
        {
            let cause = format!("lane {} of link {name} leads nowhere", link.lanes[lane].number);
            let remedy = "add it to a movement's inbound lanes, unless it really ends here";
            found.push(Fault::warning("lane-leads-nowhere", cause, remedy));
        }
        if graph.turns_into(id).is_empty() && !starts_trips[id] {
            let node = quoted(&network.nodes[link.from].id);
            let cause = format!(
                "no one can enter link {name}: at node {node} there is no turn into it and no zone"
            );
            let remedy = "add a link or a movement that leads to it, or give the node a zone_id";
            found.push(Fault::warning("no-way-in", cause, remedy));
        }
        faults.extend(found.into_iter().map(|fault| places.links.at(id.index(), fault)));
    }
    islands(network, places, faults);
}

/// The parts that no link joins to the largest, in either direction.
fn islands(network: &Network, places: &Places, faults: &mut Faults) {
    let mut parts = UnionFind::new(network.nodes.len());
    for link in &network.links {
        parts.union(link.from.index(), link.to.index());
    }
    let mut sizes = vec![0; network.nodes.len()];
    network.links.iter().for_each(|link| sizes[parts.find_mut(link.from.index())] += 1);
    let largest = (0..sizes.len()).rev().max_by_key(|&part| sizes[part]);
    for (position, link) in network.links.iter().enumerate() {
        let part = parts.find_mut(link.from.index());
        let size = std::mem::take(&mut sizes[part]);
        if size > 0 && Some(part) != largest {
            let cause =
                format!("link {} is on an island of {}", quoted(&link.id), counted(size, "link"));
            let fault = Fault::warning("island", cause, "join it to the rest, or delete it");
            faults.add(places.links.at(position, fault));
        }
    }
}
