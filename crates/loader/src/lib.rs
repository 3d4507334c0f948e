//! The event-scheduled loader (Linares, chapter 4, with Newell's backward wave).
//!
//! `layout` compiles the network into lanes and hops once. `traffic` then moves vehicles from
//! lane to lane: only a lane's first vehicle is ever on the `agenda`, and one that is blocked
//! sits on a `waitlist` until room is made.

pub mod agenda;
mod conditions;
mod gridlock;
mod junctions;
mod lane;
mod layout;
mod lookahead;
mod ring;
mod traffic;
mod waitlist;

use wardrop_network::{
    Graph, Loader, Loading, Measured, ModelError, RouteFlows, Scenario, Vehicles, loading_end,
};

use crate::traffic::Traffic;

pub struct EventLoader<'a> {
    scenario: &'a Scenario,
    graph: Graph,
    traffic: Traffic,
}

impl<'a> EventLoader<'a> {
    pub fn new(scenario: &'a Scenario, graph: &Graph) -> Result<Self, ModelError> {
        Ok(EventLoader { scenario, graph: graph.clone(), traffic: Traffic::new(scenario, graph)? })
    }
}

impl Loader for EventLoader<'_> {
    fn load(&mut self, vehicles: &Vehicles, routes: &RouteFlows, loading: &mut Loading) {
        let EventLoader { scenario, graph, traffic } = self;
        loading.reset(routes);
        traffic.run(vehicles, routes, loading_end(scenario, vehicles), loading);
        let trajectories = &loading.trajectories;
        let measured = Measured { scenario, graph, vehicles, routes, trajectories };
        loading.turn_times.measure(measured, |turn, bins, row| {
            traffic.conditions.roads.add_lone_delay(graph.turns[turn].from, bins, row);
            traffic.junctions.add_lone_delay(turn, &graph.turns[turn], bins, row);
        });
    }
}
