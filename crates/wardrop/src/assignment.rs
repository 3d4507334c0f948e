//! The loop: choose, load, search, compare. It prints nothing; it tells an observer.

mod course;
mod findings;
mod progress;
mod stall;
mod stop;
mod stopwatch;
#[cfg(test)]
mod tests;

use std::ops::ControlFlow;

use course::Course;
use findings::Findings;
pub use progress::{Progress, State};
use stopwatch::{Stage, Stopwatch};
use wardrop_costs::{CostModel, Gauge, Outcome, Simulation, TimeSlice, Work, load_day};
use wardrop_network::settings::Method;
use wardrop_network::{
    Graph, Iteration, Itineraries, Model, ModelError, PathId, StopReason, Time, TurnId, VehicleId,
    Vehicles,
};
use wardrop_reassign::response::{Response, Roads};
use wardrop_reassign::{Rule, RuleState};

use crate::MemoryNeeds;
use crate::rerouting::{drive_last_day, with_detours};
use crate::simulation::simulation;

/// One scenario on its way to an equilibrium. It works on the current rayon pool.
pub struct Assignment<'a> {
    model: &'a Model,
    graph: Graph,
    travellers: Vehicles,
    itineraries: Itineraries,
    /// By vehicle. The others get their first path when the run starts.
    has_path: Vec<bool>,
    simulation: Box<dyn Simulation + 'a>,
    rule: Box<dyn Rule + 'a>,
    has_default_rule: bool,
    /// `None` if the demand is fixed.
    response: Option<Response>,
    keep_lanes: bool,
    /// The iterations before the next loading.
    history: Vec<Iteration>,
    /// What the rule and the loop knew at the loading that is made again.
    resumed: Option<(RuleState, Course)>,
    /// The loading that the run starts from.
    earlier: Option<Iteration>,
    watch: Stopwatch,
    gauge: Gauge,
}

impl<'a> Assignment<'a> {
    pub fn new(model: &'a Model) -> Result<Self, ModelError> {
        let (watch, settings) = (Stopwatch::start(), &model.settings);
        if let Some(fault) = settings.faults().first() {
            return Err(ModelError(format!("{}: {}", fault.cause, fault.remedy)));
        }
        let graph = Graph::new(model)?;
        Vehicles::requested(model)?;
        MemoryNeeds::of(model, &graph).check()?;
        let (travellers, simulation) =
            rayon::join(|| Vehicles::generate(model, &graph), || simulation(model, &graph));
        let (travellers, simulation) = (travellers?, simulation?);
        Ok(Assignment {
            model,
            itineraries: fixed_routes(model, &graph, &travellers)?,
            has_path: travellers.all.iter().map(|traveller| traveller.group.is_none()).collect(),
            rule: wardrop_reassign::rule(settings, &travellers),
            response: Response::needed(model, &travellers.all),
            graph,
            travellers,
            simulation,
            has_default_rule: settings.assignment.method == Method::Anticipate,
            keep_lanes: false,
            history: Vec::new(),
            resumed: None,
            earlier: None,
            watch,
            gauge: Gauge::default(),
        })
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The whole demand, each traveller at its wished departure.
    pub fn vehicles(&self) -> &Vehicles {
        &self.travellers
    }

    /// What the scenario holds that the chosen model cannot represent, a sentence each.
    pub fn omissions(&self) -> Vec<String> {
        self.simulation.omissions()
    }

    /// Tells this gauge how far each stage has come.
    pub fn watched_by(&mut self, gauge: Gauge) {
        self.gauge = gauge;
    }

    /// Records the lane of each vehicle on each link.
    pub fn keep_lanes(&mut self) {
        self.keep_lanes = true;
    }

    /// Takes the place of the rule that `assignment.method` names.
    pub fn set_rule(&mut self, rule: Box<dyn Rule + 'a>) {
        (self.rule, self.has_default_rule) = (rule, false);
    }

    /// Starts vehicles on known paths, and returns how many. One that gets no path, or a path
    /// that it cannot drive from its origin to its destination, starts as in a cold run.
    pub fn start_from<'p>(
        &mut self,
        mut path_of: impl FnMut(VehicleId) -> Option<&'p [TurnId]>,
    ) -> usize {
        let mut started = 0;
        for (id, vehicle) in self.travellers.ids().zip(&self.travellers.all) {
            let path = vehicle.group.and_then(|_| path_of(id));
            if let Some(path) = path.filter(|path| self.graph.serves(path, vehicle)) {
                self.itineraries.chosen[id] = self.itineraries.paths.intern(path);
                self.has_path[id] = true;
                started += 1;
            }
        }
        started
    }

    /// Starts those with a wished arrival at known times, by their positions among the travellers.
    pub fn start_at(&mut self, departure_of: impl Fn(usize) -> Option<Time>) {
        self.response.iter_mut().for_each(|response| response.start_at(&departure_of));
    }

    /// Lets the demand respond to the change from the costs on the `base` roads. Returns how many
    /// travellers have no path there, and a checksum of the others' costs.
    pub(crate) fn pivot(&mut self, base: &Roads<'_>) -> (usize, u32) {
        let (model, travellers) = (self.model, &self.travellers.all);
        let response = self.response.get_or_insert_with(|| Response::new(model, travellers));
        let without = response.pivot(model, travellers, base);
        (without, crc32fast::hash(&response.base_costs().to_le_bytes()))
    }

    /// Names the loading whose paths the vehicles start on. If the first loading proves to be the
    /// same, its flows are as settled as they were then.
    pub fn start_after(&mut self, earlier: &Iteration) {
        self.earlier.insert(earlier.clone()).moved = 0;
    }

    /// Goes on from a state of this same scenario, by loading its last iteration again.
    ///
    /// # Panics
    /// If the state is of another number of travellers.
    pub fn resume(&mut self, mut state: State) {
        assert!(state.itineraries.are_of(&self.travellers), "a state of other travellers");
        self.has_path.fill(true);
        self.itineraries = state.itineraries;
        self.history = state.iterations;
        self.earlier = self.history.pop();
        state.course.take_back();
        self.resumed = Some((state.rule, state.course));
    }

    /// Counts on from the iterations of a run with other vehicles. If they leave no room for a
    /// loading of ours, it takes the place of the last.
    pub fn follow(&mut self, mut history: Vec<Iteration>) {
        if history.len() as u32 >= self.model.settings.assignment.max_iterations {
            history.pop();
        }
        self.history = history;
    }

    /// Iterates until the settings or the observer say stop, and keeps the best loading.
    pub fn run(self, mut observe: impl FnMut(Progress<'_>) -> ControlFlow<()>) -> Outcome {
        let Assignment { model, graph, mut itineraries, simulation, mut rule, mut watch, .. } =
            self;
        let (settings, costs) = (&model.settings.assignment, CostModel::new(model, &graph));
        let mut simulation = with_detours(simulation, model, &costs);
        simulation.watched_by(&self.gauge);
        let mut known = Findings::new(model, &costs, self.travellers, &itineraries, &self.gauge);
        known.find_first_paths(&mut itineraries, &self.has_path);
        known.response = self.response;
        known.loading.trajectories.keep_lanes = self.keep_lanes;
        (known.iterations, known.earlier) = (self.history, self.earlier);
        if let Some((state, course)) = self.resumed {
            rule.restore(state);
            known.course = course;
        } else {
            known.find_first_departures(&mut itineraries);
        }
        let samples = rule.takes_samples()
            && known.response.is_none()
            && settings.samples_gaps(graph.link_count(), known.vehicles.len());
        watch.lap(Stage::Setup);

        let stop_reason = loop {
            self.gauge.begin(Work::Loading, known.vehicles.len());
            if let Some(evidence) = known.evidence() {
                rule.before_day(evidence, &mut itineraries);
                if rule.was_interrupted() {
                    break StopReason::Interrupted;
                }
                known.respond(&mut itineraries);
                known.regroup(&mut itineraries);
                watch.lap(Stage::Reassignment);
            }
            let spent = std::mem::take(&mut known.loading.trajectories);
            simulation.start(&known.vehicles, &itineraries, spent);
            for slice in TimeSlice::all(model, &known.vehicles) {
                watch.lap(Stage::Loading);
                rule.before_departure(known.evidence(), &slice, &mut *simulation, &mut itineraries);
                watch.lap(Stage::Reassignment);
                simulation.release(&known.vehicles, &itineraries, &slice);
                simulation.advance(&known.vehicles, &slice);
            }
            simulation.measure(&known.vehicles, &itineraries, &mut known.loading);
            watch.lap(Stage::Loading);
            known.assess(&itineraries, &*rule, samples, &mut watch);
            watch.end_iteration();

            let (own, best) = (known.own_iterations(), known.best_iteration());
            let stop = stop::reason(settings, &known.vehicles, own, best);
            let answer = observe(Progress {
                iteration: known.last(),
                iterations: &known.iterations,
                itineraries: &itineraries,
                timing: &watch.timing,
                is_last: stop.is_some(),
                evidence: known.evidence().expect("a day has been loaded"),
                course: &known.course,
                rule: &*rule,
            });
            watch.lap(Stage::Other);
            if let Some(reason) = stop.or(answer.is_break().then_some(StopReason::Interrupted)) {
                break reason;
            }
        };

        // Who asks another rule for exactly so many iterations studies where they lead.
        let is_studied = !self.has_default_rule && settings.target_gap == 0.0;
        let keeps_last = is_studied || stop::meets_target(settings, known.last());
        let mut kept = known.iterations.len() - 1;
        if let Some(best) = known.course.best.take().filter(|b| b.position < kept && !keeps_last) {
            // Loading it again costs less than holding two loadings all along.
            kept = best.position;
            known.return_to(best, &mut itineraries);
            self.gauge.begin(Work::Loading, known.vehicles.len());
            load_day(&mut *simulation, model, &known.vehicles, &itineraries, &mut known.loading);
            watch.lap(Stage::Other);
        }
        known.end_exactly(kept, &itineraries, &*rule);
        watch.lap(Stage::Routing);

        drop(simulation);
        let Findings { mut vehicles, loading, mut best, iterations, course, response, .. } =
            { known };
        best.doubt =
            wardrop_paths::doubt(&costs, &vehicles, &loading.turn_times, &best, &self.gauge);
        vehicles.responses =
            response.map(|response| response.describe(&vehicles, &course.response));
        let converged =
            stop::meets_target(settings, &iterations[kept]) && !vehicles.loses_too_many();
        let mut outcome = Outcome {
            graph,
            vehicles,
            itineraries,
            rerouted: Default::default(),
            loading,
            best,
            iterations,
            kept,
            stop_reason,
            stall: None,
            converged,
            timing: watch.timing,
        };
        if stop_reason == StopReason::Stalled {
            outcome.stall = Some(stall::diagnose(model, &outcome, &course));
        }
        if model.settings.has_surprises() {
            drive_last_day(model, &mut outcome, &self.gauge);
        }
        outcome.adopt_detours();
        outcome
    }
}

/// The paths of the other vehicles are yet to be set.
fn fixed_routes(
    model: &Model,
    graph: &Graph,
    vehicles: &Vehicles,
) -> Result<Itineraries, ModelError> {
    let mut itineraries =
        Itineraries { chosen: vec![PathId::default(); vehicles.len()], ..Itineraries::default() };
    for (id, vehicle) in vehicles.ids().zip(&vehicles.all) {
        let (None, Some(trip)) = (vehicle.group, vehicle.trip()) else { continue };
        let trip = &model.demand.trips[trip];
        let path = graph.path_along(&trip.route, trip.class).map_err(|step| {
            ModelError(format!(
                "the route of vehicle \"{}\" has no turn for its class off link \"{}\": \
                 correct the route, or allow the turn",
                trip.id, model.network.links[trip.route[step]].id
            ))
        })?;
        itineraries.chosen[id] = itineraries.paths.intern(&path);
    }
    Ok(itineraries)
}
