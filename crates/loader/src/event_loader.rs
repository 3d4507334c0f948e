//! Compiles a model once, and drives it day after day.

use wardrop_costs::{Census, Gauge, Loading, Measured, Observable, Simulation, TimeSlice};
use wardrop_network::conditions::{RoadConditions, named_links};
use wardrop_network::{
    Graph, Itineraries, LinkId, Model, ModelError, Time, Trajectories, TurnId, Vehicles,
};

use crate::barriers::Barriers;
use crate::census::Counter;
use crate::changes::Changes;
use crate::conditions::Conditions;
use crate::junctions::{Controls, Junctions};
use crate::layout::{Clusters, Control, Layout, Role};
use crate::marks::Marks;
use crate::regions::Regions;
use crate::trace::Trace;
use crate::traffic::Day;

pub struct EventLoader<'a> {
    pub(crate) model: &'a Model,
    graph: Graph,
    pub(crate) layout: Layout,
    pub(crate) regions: Regions,
    pub(crate) marks: Marks,
    pub(crate) barriers: Barriers,
    pub(crate) changes: Changes,
    counter: Counter,
    free_speeds: Vec<f64>,
    top_speeds: Vec<f64>,
    /// The furthest that any driver looks up the road.
    sight: Time,
    trace: Option<Trace>,
}

impl<'a> EventLoader<'a> {
    /// For ordinary days. Driven as a `Simulation`, it lets drivers wait for the end of any ban.
    pub fn new(model: &'a Model, graph: &Graph) -> Result<Self, ModelError> {
        EventLoader::with_clusters(model, graph, false, |clusters| clusters)
    }

    /// For the day on which the incidents happen that were not foreseen.
    pub fn with_surprises(model: &'a Model, graph: &Graph) -> Result<Self, ModelError> {
        EventLoader::with_clusters(model, graph, true, |clusters| clusters)
    }

    /// Any coarser clusters than the `finest` give the same loading.
    pub(crate) fn with_clusters(
        model: &'a Model,
        graph: &Graph,
        has_surprises: bool,
        from_finest: impl FnOnce(Clusters) -> Clusters,
    ) -> Result<Self, ModelError> {
        let controls = Controls::new(model, graph);
        // The layout is the usual one, so that the day is the same until a surprise begins.
        let usual = RoadConditions::new(&model.settings, &model.network, graph)?;
        let mut layout = Layout::new(model, graph, &controls.approaches, &usual);
        let (roads, closures) = match has_surprises {
            true => (
                RoadConditions::of_day(&model.settings, &model.network, graph, true)?,
                sudden_closures(model)?,
            ),
            false => (usual.clone(), Vec::new()),
        };
        let barriers = Barriers::new(model, graph, closures);
        let junctions = Junctions::new(model, graph, &controls, &layout);
        for hop in layout.hops.iter_mut().filter(|hop| hop.role != Role::Aside) {
            if hop.role == Role::Sink && roads.narrows(hop.link) {
                hop.role = Role::Approach;
            }
            let is_road = layout.sections[hop.section].metres > 0.0;
            hop.varies = is_road && (hop.varies || roads.slows(hop.link) || roads.counts(hop.link));
            hop.narrowed = hop.role == Role::Approach && roads.narrows(hop.link);
        }
        for at in 0..layout.hops.len() {
            let hop = &layout.hops[at];
            layout.hops[at].control = match hop.narrowed {
                narrowed if narrowed && usual.narrows(hop.link) || junctions.controls(hop) => {
                    Control::Usual
                }
                narrowed if narrowed || !barriers.signs(&layout, hop).is_empty() => Control::Timed,
                _ => Control::None,
            };
        }
        let sight = junctions.sight();
        layout.renumber(graph, Clusters::new(&model.network, graph, &layout, &roads, &junctions));
        layout.clusters = from_finest(std::mem::take(&mut layout.clusters));
        let junctions = junctions.renumbered(model, graph, &controls, &layout);
        let regions = Regions::new(&layout, Conditions::new(model, graph, roads), junctions);
        Ok(EventLoader {
            model,
            graph: graph.clone(),
            changes: Changes::new(model, graph, &layout, &barriers),
            barriers,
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
    pub(crate) fn start_in(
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
        if regions != self.regions.all().len() {
            // Traffic shifts too little between loadings to be worth moving the borders.
            self.regions.share_out(regions, &self.layout, vehicles, itineraries);
            self.counter.forget_regions();
        }
        self.regions.clear();
        self.barriers.forget_answers();
        self.changes.start();
        self.make_changes(vehicles);
    }

    pub(crate) fn split<'s>(&'s mut self, vehicles: &'s Vehicles) -> (&'s mut Regions, Day<'s>) {
        let EventLoader { model, ref layout, ref marks, ref barriers, trace, .. } = *self;
        let (free_speeds, top_speeds) = (&self.free_speeds[..], &self.top_speeds[..]);
        let day = Day { model, layout, vehicles, marks, barriers, free_speeds, top_speeds, trace };
        (&mut self.regions, day)
    }

    /// Those who give way must see a vehicle coming from its origin in good time.
    pub(crate) fn limit_of(&self, slice: &TimeSlice) -> Option<Time> {
        slice.next_start.map(|start| start - self.sight)
    }
}

fn sudden_closures(
    Model { settings, network, .. }: &Model,
) -> Result<Vec<(Time, Time, LinkId)>, ModelError> {
    let named = named_links(settings, network)?;
    let closures = settings.surprises().filter_map(|incident| {
        let link = named[incident.link_id.as_str()];
        let [start, end] = [incident.start, incident.end].map(Time::from_seconds);
        (incident.open_share(network.links[link].through_lanes().len()) == 0.0)
            .then_some((start, end, link))
    });
    Ok(closures.collect())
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

    fn watched_by(&mut self, gauge: &Gauge) {
        self.regions.gauge = gauge.clone();
    }

    fn advance(&mut self, vehicles: &Vehicles, slice: &TimeSlice) {
        while self.run_window(vehicles, slice).is_some() {
            while !self.drivers_at_barriers(vehicles).is_empty() {}
            self.end_window(vehicles);
        }
    }

    fn measure(&mut self, vehicles: &Vehicles, itineraries: &Itineraries, loading: &mut Loading) {
        let EventLoader { model, graph, layout, regions, marks, .. } = self;
        loading.trajectories = std::mem::take(marks).into_trajectories(itineraries);
        loading.gridlocks = regions.take_gridlocks();
        loading.tables.clear();
        let trajectories = &loading.trajectories;
        let measured = Measured { model, graph, vehicles, itineraries, trajectories };
        let at = |turn| {
            &regions.all()[regions.of_head(layout, layout.last_before_junction(turn).section)]
        };
        let lone_delay = |turn: TurnId, bins, row: &mut [f32]| {
            // A large table takes seconds to fill, in which the run may be interrupted.
            if turn.0.is_multiple_of(256) {
                regions.gauge.advance(0);
            }
            at(turn).conditions.roads.add_lone_delay(graph.turns[turn].from, bins, row);
            at(turn).junctions.add_lone_delay(turn, &graph.turns[turn], bins, row);
        };
        let next_chance = |turn| {
            let headway = layout.last_on_road(turn).spacing.usual_headway(model);
            at(turn).junctions.next_chance(turn, Time::from_seconds(headway))
        };
        loading.turn_times.measure_with_junctions(measured, lone_delay, next_chance);
    }
}
