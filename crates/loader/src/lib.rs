//! The event-scheduled loader (Linares, chapter 4, with Newell's backward wave).
//!
//! `layout` compiles the network into lanes and hops once. `traffic` then moves vehicles from
//! lane to lane: only a lane's first vehicle is ever on the `agenda`, and one that is blocked
//! sits on a `waitlist` until room is made. Time passes in windows, within which `clusters` of
//! junctions do not affect each other, so `regions` of them run side by side.

pub mod agenda;
mod clusters;
mod conditions;
mod gridlock;
mod junctions;
mod lane;
mod layout;
mod marks;
mod regions;
mod ring;
#[cfg(test)]
mod tests;
mod traffic;
mod waitlist;

use wardrop_network::{
    Graph, Loader, Loading, Measured, ModelError, RouteFlows, Scenario, Vehicles, loading_end,
};

use crate::clusters::Clusters;
use crate::conditions::Conditions;
use crate::junctions::{Controls, Junctions};
use crate::layout::{Layout, Role};
use crate::regions::Regions;
use crate::traffic::Traffic;

pub struct EventLoader<'a> {
    scenario: &'a Scenario,
    graph: Graph,
    layout: Layout,
    regions: Regions,
}

impl<'a> EventLoader<'a> {
    pub fn new(scenario: &'a Scenario, graph: &Graph) -> Result<Self, ModelError> {
        EventLoader::with_clusters(scenario, graph, |clusters| clusters)
    }

    /// Any coarser clusters than the `finest` give the same loading.
    fn with_clusters(
        scenario: &'a Scenario,
        graph: &Graph,
        from_finest: impl FnOnce(Clusters) -> Clusters,
    ) -> Result<Self, ModelError> {
        let controls = Controls::new(scenario, graph);
        let mut layout = Layout::new(scenario, graph, &controls.approaches);
        let conditions = Conditions::new(scenario, graph, layout.section_of.len())?;
        let roads = &conditions.roads;
        let junctions = Junctions::new(scenario, graph, controls, &layout);
        for hop in layout.hops.iter_mut().filter(|hop| hop.role != Role::Aside) {
            if hop.role == Role::Sink && roads.narrows(hop.link) {
                hop.role = Role::Approach;
            }
            hop.varies |= hop.metres > 0.0 && (roads.slows(hop.link) || roads.counts(hop.link));
            hop.narrowed = hop.role == Role::Approach && roads.narrows(hop.link);
        }
        for hop in &mut layout.hops {
            hop.controlled = hop.narrowed || junctions.controls(hop);
            hop.lanes_differ = junctions.lane_choice.concerns(hop);
        }
        let (sight, ties) = (junctions.sight(), junctions.ties(&layout));
        layout.clusters =
            from_finest(Clusters::new((scenario, graph, &layout), roads, sight, ties));
        let regions = Regions::new(Traffic::new(scenario, &layout, conditions, junctions));
        Ok(EventLoader { scenario, graph: graph.clone(), layout, regions })
    }

    fn load_in(
        &mut self,
        count: usize,
        (vehicles, routes): (&Vehicles, &RouteFlows),
        loading: &mut Loading,
    ) {
        let EventLoader { scenario, graph, layout, regions } = self;
        regions.run(count, (layout, vehicles, routes), loading_end(scenario, vehicles), loading);
        let trajectories = &loading.trajectories;
        let measured = Measured { scenario, graph, vehicles, routes, trajectories };
        loading.turn_times.measure(measured, |turn, bins, row| {
            let traffic = regions.at_head(layout, layout.last_before_junction(turn).section);
            traffic.conditions.roads.add_lone_delay(graph.turns[turn].from, bins, row);
            traffic.junctions.add_lone_delay(turn, &graph.turns[turn], bins, row);
        });
    }
}

impl Loader for EventLoader<'_> {
    fn load(&mut self, vehicles: &Vehicles, routes: &RouteFlows, loading: &mut Loading) {
        loading.reset(routes);
        self.load_in(Regions::worth_having(vehicles, loading), (vehicles, routes), loading);
    }
}
