//! The event-scheduled loader (Linares, chapter 4, with Newell's backward wave).
//!
//! `layout` compiles the network into lanes and hops once. `traffic` then moves vehicles from
//! lane to lane: only a lane's first vehicle is ever on the `agenda`, and one that is blocked
//! sits on a `waitlist` until room is made. Time passes in windows, within which `clusters` of
//! junctions do not affect each other, so `regions` of them run side by side. Before the
//! drivers of each minute leave, a `census` tells how the traffic differs from the last loading's.

pub mod agenda;
mod census;
mod clusters;
mod conditions;
mod gridlock;
mod ids;
mod junctions;
mod lane;
mod layout;
mod marks;
mod regions;
#[cfg(test)]
mod tests;
mod trace;
mod traffic;
mod tuning;
mod waitlist;

use std::borrow::Borrow;
use std::ops::Range;

use wardrop_network::{
    Graph, Guide, Loader, Loading, Measured, ModelError, RouteFlows, Scenario, Step, Stepwise,
    Time, Trajectories, Vehicles, loading_end,
};

use crate::census::Census;
use crate::conditions::Conditions;
use crate::junctions::{Controls, Junctions};
use crate::layout::{Clusters, Layout, Role};
use crate::marks::Marks;
use crate::regions::Regions;
use crate::trace::Trace;
use crate::traffic::{Day, Traffic};

pub struct EventLoader<'a> {
    scenario: &'a Scenario,
    graph: Graph,
    layout: Layout,
    regions: Regions,
    census: Census,
    /// The furthest that any driver looks up the road.
    sight: Time,
    trace: Option<Trace>,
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
        let sight = junctions.sight();
        layout.clusters =
            from_finest(Clusters::new(&scenario.network, graph, &layout, roads, &junctions));
        let regions = Regions::new(Traffic::new(scenario, &layout, conditions, junctions));
        Ok(EventLoader {
            scenario,
            graph: graph.clone(),
            layout,
            regions,
            census: Census::default(),
            sight,
            trace: Trace::from_environment(scenario)?,
        })
    }

    /// `regions` tells how many to have for so many marks. `guide` is as for `Stepwise::drive`.
    fn drive_in<R: Borrow<RouteFlows>>(
        &mut self,
        regions: impl FnOnce(usize) -> usize,
        (vehicles, mut routes): (&Vehicles, R),
        trajectories: &mut Trajectories,
        mut guide: impl FnMut(Step<'_>, &mut R),
    ) {
        let RouteFlows { paths, chosen } = routes.borrow();
        let count = chosen.iter().map(|&path| paths.span(path).len() + 1).sum();
        let mut marks = Marks::reusing(std::mem::take(trajectories), count);
        let region_count = regions(count);
        let EventLoader {
            scenario,
            ref graph,
            ref layout,
            ref mut regions,
            ref mut census,
            sight,
            trace,
        } = *self;
        trace.inspect(|trace| trace.warn_if_absent(vehicles));
        let end = loading_end(scenario, vehicles);
        regions.start(region_count, layout, vehicles, routes.borrow());
        census.start(graph, layout, regions);
        for (step, (start, drivers)) in steps(scenario, vehicles).enumerate() {
            // Those who give way must see a vehicle coming from its origin in good time.
            let day = Day { scenario, layout, vehicles, marks: &marks, trace };
            regions.run(&day, Some(start - sight), end);
            let news = census.take(step, start, regions);
            guide(Step { drivers: drivers.clone(), news }, &mut routes);
            marks.extend(routes.borrow(), drivers.end);
            let day = Day { scenario, layout, vehicles, marks: &marks, trace };
            regions.release(&day, routes.borrow(), drivers);
        }
        regions.run(&Day { scenario, layout, vehicles, marks: &marks, trace }, None, end);
        *trajectories = marks.into_trajectories();
    }
}

/// Each step in which someone leaves: its start, and its drivers. A step is whole bins of the table.
fn steps(scenario: &Scenario, vehicles: &Vehicles) -> impl Iterator<Item = (Time, Range<usize>)> {
    let bin = Time::from_seconds(scenario.settings.loading.cost_bin);
    let (width, mut next) = (Time(bin.0 * (Step::LENGTH.0 / bin.0).max(1)), 0);
    std::iter::from_fn(move || {
        let start = Time(vehicles.all.get(next)?.departure.0 / width.0 * width.0);
        let last = vehicles.all.partition_point(|vehicle| vehicle.departure < start + width);
        Some((start, std::mem::replace(&mut next, last)..last))
    })
}

impl Loader for EventLoader<'_> {
    fn load(&mut self, vehicles: &Vehicles, routes: &RouteFlows, loading: &mut Loading) {
        let regions = |marks| Regions::worth_having(vehicles, marks);
        self.drive_in(regions, (vehicles, routes), &mut loading.trajectories, |_, _| ());
        self.measure(vehicles, routes, loading);
    }

    fn stepwise(&mut self) -> Option<&mut dyn Stepwise> {
        Some(self)
    }
}

impl Stepwise for EventLoader<'_> {
    fn drive(
        &mut self,
        vehicles: &Vehicles,
        routes: &mut RouteFlows,
        trajectories: &mut Trajectories,
        guide: &mut Guide<'_>,
    ) {
        let regions = |marks| Regions::worth_having(vehicles, marks);
        self.drive_in(regions, (vehicles, routes), trajectories, |step, routes| {
            guide(step, routes)
        });
    }

    fn measure(&mut self, vehicles: &Vehicles, routes: &RouteFlows, loading: &mut Loading) {
        let EventLoader { scenario, graph, layout, regions, .. } = self;
        loading.gridlocks = regions.take_gridlocks();
        loading.tables.clear();
        let trajectories = &loading.trajectories;
        let measured = Measured { scenario, graph, vehicles, routes, trajectories };
        loading.turn_times.measure(measured, |turn, bins, row| {
            let section = layout.last_before_junction(turn).section;
            let traffic = &regions.all()[regions.of_head(layout, section)];
            traffic.conditions.roads.add_lone_delay(graph.turns[turn].from, bins, row);
            traffic.junctions.add_lone_delay(turn, &graph.turns[turn], bins, row);
        });
    }
}
