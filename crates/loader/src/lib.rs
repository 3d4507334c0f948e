//! The event-scheduled loader (Linares, chapter 4, with Newell's backward wave).
//!
//! `layout` compiles the network into lanes and hops once. `traffic` then moves vehicles from
//! lane to lane: only a lane's first vehicle is ever on the `agenda`, and one that is blocked
//! sits on a `waitlist` until room is made. Time passes in windows, within which `clusters` of
//! junctions do not affect each other, so `regions` of them run side by side. Between two windows
//! more drivers can be released, and a `census` can be taken.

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
mod share;
#[cfg(test)]
mod tests;
mod trace;
mod traffic;
mod tuning;
mod waitlist;

use wardrop_costs::{Census, Loading, Measured, Observable, Simulation, TimeSlice};
use wardrop_network::conditions::RoadConditions;
use wardrop_network::{
    Graph, Itineraries, Model, ModelError, Time, Trajectories, Vehicles, loading_end,
};

use crate::census::Counter;
use crate::conditions::Conditions;
use crate::junctions::{Controls, Junctions};
use crate::layout::{Clusters, Layout, Role};
use crate::marks::Marks;
use crate::regions::Regions;
use crate::trace::Trace;
use crate::traffic::Day;

pub struct EventLoader<'a> {
    model: &'a Model,
    graph: Graph,
    layout: Layout,
    regions: Regions,
    marks: Marks,
    counter: Counter,
    free_speeds: Vec<f64>,
    top_speeds: Vec<f64>,
    /// The furthest that any driver looks up the road.
    sight: Time,
    trace: Option<Trace>,
}

impl<'a> EventLoader<'a> {
    pub fn new(model: &'a Model, graph: &Graph) -> Result<Self, ModelError> {
        EventLoader::with_clusters(model, graph, |clusters| clusters)
    }

    /// Any coarser clusters than the `finest` give the same loading.
    fn with_clusters(
        model: &'a Model,
        graph: &Graph,
        from_finest: impl FnOnce(Clusters) -> Clusters,
    ) -> Result<Self, ModelError> {
        let controls = Controls::new(model, graph);
        let roads = RoadConditions::new(&model.settings, &model.network, graph)?;
        let mut layout = Layout::new(model, graph, &controls.approaches, &roads);
        let junctions = Junctions::new(model, graph, &controls, &layout);
        for hop in layout.hops.iter_mut().filter(|hop| hop.role != Role::Aside) {
            if hop.role == Role::Sink && roads.narrows(hop.link) {
                hop.role = Role::Approach;
            }
            let is_road = layout.sections[hop.section].metres > 0.0;
            hop.varies = is_road && (hop.varies || roads.slows(hop.link) || roads.counts(hop.link));
            hop.narrowed = hop.role == Role::Approach && roads.narrows(hop.link);
        }
        for hop in &mut layout.hops {
            hop.controlled = hop.narrowed || junctions.controls(hop);
        }
        let sight = junctions.sight();
        layout.renumber(graph, Clusters::new(&model.network, graph, &layout, &roads, &junctions));
        layout.clusters = from_finest(std::mem::take(&mut layout.clusters));
        let junctions = junctions.renumbered(model, graph, &controls, &layout);
        let regions = Regions::new(&layout, Conditions::new(model, graph, roads), junctions);
        Ok(EventLoader {
            model,
            graph: graph.clone(),
            layout,
            regions,
            marks: Marks::default(),
            counter: Counter::default(),
            free_speeds: model.network.links.iter().map(|link| link.free_speed).collect(),
            top_speeds: model.settings.classes.iter().map(|class| class.top_speed()).collect(),
            sight,
            trace: Trace::from_environment(model)?,
        })
    }

    /// `regions` tells how many to have for so many marks.
    fn start_in(
        &mut self,
        regions: impl FnOnce(usize) -> usize,
        vehicles: &Vehicles,
        itineraries: &Itineraries,
        spent: Trajectories,
    ) {
        let Itineraries { paths, chosen, .. } = itineraries;
        let marks = chosen.iter().map(|&path| paths.span(path).len() + 1).sum();
        let regions = regions(marks);
        tracing::debug!(regions, "the loading starts");
        self.trace.inspect(|trace| trace.warn_if_absent(vehicles));
        self.marks = Marks::reusing(spent, marks);
        self.regions.start(regions, &self.layout, vehicles, itineraries);
        self.counter.forget_regions();
    }

    fn split<'s>(&'s mut self, vehicles: &'s Vehicles) -> (&'s mut Regions, Day<'s>) {
        let EventLoader { model, ref layout, ref mut regions, ref marks, trace, .. } = *self;
        let (free_speeds, top_speeds) = (&self.free_speeds[..], &self.top_speeds[..]);
        (regions, Day { model, layout, vehicles, marks, free_speeds, top_speeds, trace })
    }
}

impl Observable for EventLoader<'_> {
    fn census(&mut self) -> Option<Census<'_>> {
        Some(self.counter.count(&self.graph, &self.layout, &self.regions))
    }
}

impl Simulation for EventLoader<'_> {
    fn start(&mut self, vehicles: &Vehicles, itineraries: &Itineraries, spent: Trajectories) {
        self.start_in(|marks| Regions::worth_having(vehicles, marks), vehicles, itineraries, spent);
    }

    fn release(&mut self, vehicles: &Vehicles, itineraries: &Itineraries, slice: &TimeSlice) {
        self.marks.extend(itineraries, slice.drivers.end);
        let (regions, day) = self.split(vehicles);
        regions.release(&day, itineraries, slice.drivers.clone());
    }

    fn advance(&mut self, vehicles: &Vehicles, slice: &TimeSlice) {
        // Those who give way must see a vehicle coming from its origin in good time.
        let until = slice.next_start.map(|start| start - self.sight);
        let (regions, day) = self.split(vehicles);
        regions.run(&day, until, loading_end(day.model, vehicles));
    }

    fn measure(&mut self, vehicles: &Vehicles, itineraries: &Itineraries, loading: &mut Loading) {
        let EventLoader { model, graph, layout, regions, marks, .. } = self;
        loading.trajectories = std::mem::take(marks).into_trajectories();
        loading.gridlocks = regions.take_gridlocks();
        loading.tables.clear();
        let trajectories = &loading.trajectories;
        let measured = Measured { model, graph, vehicles, itineraries, trajectories };
        loading.turn_times.measure(measured, |turn, bins, row| {
            let section = layout.last_before_junction(turn).section;
            let traffic = &regions.all()[regions.of_head(layout, section)];
            traffic.conditions.roads.add_lone_delay(graph.turns[turn].from, bins, row);
            traffic.junctions.add_lone_delay(turn, &graph.turns[turn], bins, row);
        });
    }
}
