//! Fixed routes, which are found and checked once the classes are known.

use wardrop_network::{Graph, LinkId, Model, Network, Trip};
use wardrop_tables::fault::{Fault, Faults, quoted};
use wardrop_tables::input::Element;

use super::routes::{cut_to_driven_part, drives_a_part};
use super::via::Router;
use super::zones::Zones;

pub struct Pending {
    pub trip: usize,
    /// For a trip with no route yet. It passes one link of each list.
    pub via: Vec<Vec<LinkId>>,
    pub element: Element,
}

/// As in SUMO, a route that was given and cannot be driven is an error unless such errors are
/// ignored. Otherwise the trip stays, and a run counts it as unroutable.
pub fn undrivable(trip: &Trip, obstacle: &str, is_error: bool, element: &Element) -> Fault {
    let cause = format!("the vehicle {} {obstacle}", quoted(&trip.id));
    let remedy = "mend its route, or connect the edges for its class";
    element.place(match is_error {
        true => {
            Fault::error("broken-route", cause, remedy.to_owned() + ", or set ignore-route-errors")
        }
        false => {
            Fault::warning("unroutable", cause + ", and will be counted as unroutable", remedy)
        }
    })
}

pub fn settle(
    model: &mut Model,
    zones: &mut Zones,
    pending: Vec<Pending>,
    ignores_errors: bool,
    faults: &mut Faults,
) {
    let graph = match Graph::new(model) {
        Ok(graph) => graph,
        Err(error) => return faults.add(Fault::error("unloadable", error.0, "")),
    };
    let Model { network, demand, .. } = model;
    let mut router = Router::new(&graph, network.links.len());
    for Pending { trip, via, element } in pending {
        let trip = &mut demand.trips[trip];
        let was_given = !trip.route.is_empty();
        if !was_given {
            let ends = &network.zones[trip.destination].end_links;
            let found = router.route(trip.class, graph.start_links(trip.origin), &via, ends);
            trip.route = found.unwrap_or_default();
        }
        let mut found = obstacle(network, &graph, trip);
        if found.is_none() && !was_given && drives_a_part(&element) {
            faults.keep(cut_to_driven_part(&mut trip.route, &element, &trip.id));
            trip.origin = zones.of_link(network, trip.route[0]);
            trip.destination = zones.of_link(network, trip.route[trip.route.len() - 1]);
        }
        found = found.or_else(|| order_stops(network, trip));
        if let Some(obstacle) = found {
            faults.add(undrivable(trip, &obstacle, was_given && !ignores_errors, &element));
            (trip.route, trip.dwells) = Default::default();
            trip.destination = zones.out_of_reach(network);
        }
    }
}

fn obstacle(network: &Network, graph: &Graph, trip: &Trip) -> Option<String> {
    if trip.route.is_empty() {
        return Some("has no route by way of the places that it names".into());
    }
    let name = |link: &LinkId| quoted(&network.links[*link].id);
    graph.path_along(&trip.route, trip.class).err().map(|step| match &trip.route[step..] {
        [from, to, ..] => format!("has no turn from {} to {}", name(from), name(to)),
        rest => format!("may not use {}", name(&rest[0])),
    })
}

/// A route's stops and its vehicle's are two lists, which may interleave. Gives the obstacle, if a
/// stop is not on the route.
fn order_stops(network: &Network, Trip { route, dwells, .. }: &mut Trip) -> Option<String> {
    let (mut placed, mut passed) = (Vec::new(), 0);
    for &dwell in &*dwells {
        let stop = &network.stops[dwell.stop];
        let step_from =
            |first: usize| Some(first + route[first..].iter().position(|&l| l == stop.link)?);
        let Some(step) = step_from(passed).or_else(|| step_from(0)) else {
            return Some(format!("does not pass its stop {}", quoted(&stop.id)));
        };
        passed = step;
        placed.push((step, dwell));
    }
    placed.sort_by_key(|own| own.0);
    *dwells = placed.into_iter().map(|own| own.1).collect();
    None
}
