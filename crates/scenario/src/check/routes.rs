//! Fixed routes that cannot be driven.

use wardrop_network::{Graph, Model, Trip};
use wardrop_tables::fault::{Fault, Faults, quoted};

use crate::Places;

pub(super) fn check(model: &Model, places: &Places, faults: &mut Faults) {
    let trips = &model.demand.trips;
    if trips.iter().all(|trip| trip.route.is_empty()) {
        return;
    }
    let Ok(graph) = Graph::new(model) else { return };
    for (position, trip) in trips.iter().enumerate() {
        if let Err(step) = graph.path_along(&trip.route, trip.class) {
            let fault = explain(model, &graph, trip, step).in_column("link_sequence");
            faults.add(places.trips.at(position, fault));
        }
    }
}

fn explain(model: &Model, graph: &Graph, trip: &Trip, step: usize) -> Fault {
    let network = &model.network;
    let (from, to) = (trip.route[step], trip.route.get(step + 1).copied());
    let (link, node) = (&network.links[from], &network.nodes[network.links[from].to]);
    let next = to.map(|to| &network.links[to]);
    let (reason, remedy) = if next.is_some_and(|next| next.from != link.to) {
        ("the links do not meet".into(), "add the links between them")
    } else if graph.turn(from, to).is_some() {
        let class = quoted(&model.settings.classes[trip.class].name);
        (format!("it is closed to the class {class}"), "change allowed_uses, or the route")
    } else if node.centroid {
        (format!("node {} is a centroid", quoted(&node.id)), "lead the route round the centroid")
    } else {
        let reason = format!("node {} has no such turn", quoted(&node.id));
        (reason, "add the turn to movement.csv, or change the route")
    };
    let (vehicle, link) = (quoted(&trip.id), quoted(&link.id));
    let way = next.map_or(format!("end on link {link}"), |next| {
        format!("turn from link {link} to {}", quoted(&next.id))
    });
    Fault::error("missing-turn", format!("vehicle {vehicle} cannot {way}: {reason}"), remedy)
}
