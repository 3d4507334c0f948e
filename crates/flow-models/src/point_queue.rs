//! The point queue: free flow along the link, then a queue without length at its end.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use wardrop_network::{Graph, Loader, Loading, Measured, RouteFlows, Scenario, Time, Vehicles};

pub(crate) struct PointQueue<'a> {
    pub scenario: &'a Scenario,
    pub graph: Graph,
}

impl Loader for PointQueue<'_> {
    fn load(&mut self, vehicles: &Vehicles, routes: &RouteFlows, loading: &mut Loading) {
        let (scenario, graph) = (self.scenario, &self.graph);
        let class = &scenario.settings.classes[0];
        loading.reset(routes);
        let mut free_at = vec![Time::ZERO; graph.link_count()];
        let mut agenda: BinaryHeap<_> =
            vehicles.ids().map(|id| Reverse((vehicles.all[id].departure, id, 0))).collect();
        while let Some(Reverse((now, id, step))) = agenda.pop() {
            let first = loading.trajectories.span(id).start;
            loading.trajectories.marks[first + step] = now;
            let Some(&turn) = routes.path_of(id).get(step) else { continue };
            let turn = &graph.turns[turn];
            let link = &scenario.network.links[turn.from];
            let mut exit = now + Time::from_seconds(turn.free_time);
            if !link.is_connector() {
                let own = class.reaction_time + class.length / link.free_speed;
                let headway = link.capacity.map_or(own, |capacity| 3_600.0 / capacity);
                exit = exit.max(free_at[turn.from]);
                free_at[turn.from] = exit + Time::from_seconds(headway / link.lanes.len() as f64);
            }
            agenda.push(Reverse((exit, id, step + 1)));
        }
        let trajectories = &loading.trajectories;
        let measured = Measured { scenario, graph, vehicles, routes, trajectories };
        loading.turn_times.measure(measured, |_, _, _| {});
    }
}
