//! The loop: load, search, measure the gaps, reassign. It prints nothing; it tells an observer.

use std::ops::ControlFlow;
use std::time::Instant;

use wardrop_loader::EventLoader;
use wardrop_network::settings::{GapKind, Method, Model};
use wardrop_network::{
    BestPaths, Gaps, Graph, Iteration, Loader, Loading, ModelError, Outcome, PathId, RouteFlows,
    Scenario, Settings, Step, StopReason, Timing, TurnId, VehicleId, Vehicles,
};
use wardrop_paths::Router;
use wardrop_reassign::{Anticipate, Evidence, Memory, Rule, measure_gaps};

/// The path of a vehicle that has none yet.
const NO_PATH: PathId = PathId(u32::MAX);

/// One scenario on its way to an equilibrium. It works on the current rayon pool.
pub struct Assignment<'a> {
    scenario: &'a Scenario,
    graph: Graph,
    vehicles: Vehicles,
    loader: Box<dyn Loader + 'a>,
    rule: Box<dyn Rule + 'a>,
    loading: Loading,
    routes: RouteFlows,
    /// The iterations before the next loading.
    history: Vec<Iteration>,
    /// What the rule knew at the loading that is made again, and how many had moved for it.
    resumed: Option<(Memory, u64)>,
    started: Instant,
}

/// What a checkpoint holds: the routes of the last of `iterations`, and what the rule knew then.
#[derive(Clone, Debug, Default)]
pub struct State {
    pub routes: RouteFlows,
    pub iterations: Vec<Iteration>,
    pub memory: Memory,
}

/// What an observer sees once an iteration's gaps are known.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Progress<'a> {
    pub iteration: &'a Iteration,
    /// All so far, this one included.
    pub iterations: &'a [Iteration],
    pub routes: &'a RouteFlows,
    pub timing: &'a Timing,
    /// Whether the run ends here whatever the observer says.
    pub is_last: bool,
    rule: &'a dyn Rule,
}

impl Progress<'_> {
    pub fn memory(&self) -> Memory {
        self.rule.memory()
    }

    pub fn state(&self) -> State {
        let (routes, iterations) = (self.routes.clone(), self.iterations.to_vec());
        State { routes, iterations, memory: self.memory() }
    }
}

impl<'a> Assignment<'a> {
    pub fn new(scenario: &'a Scenario) -> Result<Self, ModelError> {
        let (started, settings) = (Instant::now(), &scenario.settings);
        if let Some(fault) = settings.faults().first() {
            return Err(ModelError(format!("{}: {}", fault.cause, fault.remedy)));
        }
        let graph = Graph::new(scenario)?;
        let loader = || match settings.loading.model {
            Model::Event => Ok(Box::new(EventLoader::new(scenario, &graph)?) as Box<dyn Loader>),
            _ => wardrop_flow_models::loader(scenario, &graph),
        };
        let (vehicles, loader) = rayon::join(|| Vehicles::generate(scenario, &graph), loader);
        let (vehicles, loader) = (vehicles?, loader?);
        let rule: Box<dyn Rule> = match settings.assignment.method {
            Method::Anticipate => Box::new(Anticipate::default()),
            _ => wardrop_reassign::flows::rule(settings),
        };
        let routes = fixed_routes(scenario, &graph, &vehicles)?;
        let (loading, resumed) = (Loading::default(), None);
        Ok(Assignment {
            scenario,
            graph,
            vehicles,
            loader,
            rule,
            loading,
            routes,
            history: Vec::new(),
            resumed,
            started,
        })
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    pub fn vehicles(&self) -> &Vehicles {
        &self.vehicles
    }

    /// What the scenario holds that the chosen model cannot represent, a sentence each.
    pub fn omissions(&self) -> Vec<String> {
        self.loader.omissions()
    }

    /// Records the lane of each vehicle on each link.
    pub fn keep_lanes(&mut self) {
        self.loading.trajectories.keep_lanes = true;
    }

    /// Takes the place of the rule that `assignment.method` names.
    pub fn set_rule(&mut self, rule: Box<dyn Rule + 'a>) {
        self.rule = rule;
    }

    /// Starts vehicles on known paths, and returns how many. One that gets no path, or a path
    /// that it cannot drive from its origin to its destination, starts as in a cold run.
    pub fn start_from<'p>(
        &mut self,
        mut path_of: impl FnMut(VehicleId) -> Option<&'p [TurnId]>,
    ) -> usize {
        let mut started = 0;
        for (id, vehicle) in self.vehicles.ids().zip(&self.vehicles.all) {
            let path = vehicle.group.and_then(|_| path_of(id));
            if let Some(path) = path.filter(|path| self.graph.serves(path, vehicle)) {
                self.routes.chosen[id] = self.routes.paths.intern(path);
                started += 1;
            }
        }
        started
    }

    /// Goes on from a state of this same scenario, by loading its last iteration again.
    ///
    /// # Panics
    /// If the state is of another number of vehicles.
    pub fn resume(&mut self, state: State) {
        assert_eq!(state.routes.chosen.len(), self.vehicles.len(), "a state of other vehicles");
        self.routes = state.routes;
        self.history = state.iterations;
        self.resumed = Some((state.memory, self.history.pop().map_or(0, |again| again.moved)));
    }

    /// Counts on from the iterations of a run with other vehicles. If they leave no room for a
    /// loading of ours, it takes the place of the last.
    pub fn follow(&mut self, mut history: Vec<Iteration>) {
        if history.len() as u32 >= self.scenario.settings.assignment.max_iterations {
            history.pop();
        }
        self.history = history;
    }

    /// Iterates until the settings or the observer say stop.
    pub fn run(self, mut observe: impl FnMut(Progress<'_>) -> ControlFlow<()>) -> Outcome {
        let Assignment { scenario, graph, vehicles, mut loader, mut rule, started, .. } = self;
        let (mut loading, mut routes) = (self.loading, self.routes);
        let router = Router::new(scenario, &graph, &vehicles);
        let mut before = routes.chosen.clone();
        router.assign_initial_paths(&mut routes, |id| before[id] == NO_PATH);
        let mut iterations = self.history;
        let mut moved = self.resumed.map_or(0, |(memory, moved)| {
            rule.recall(memory);
            moved
        });
        let mut timing = Timing::default();
        timing.setup_s = started.elapsed().as_secs_f64();

        stage("loading", &mut timing.loading_s, || loader.load(&vehicles, &routes, &mut loading));
        let (best, stop_reason) = loop {
            let number = iterations.len() as u32 + 1;
            let search = || router.best_paths(&loading.turn_times, &routes);
            let best = stage("routing", &mut timing.routing_s, search);
            let gaps = measure_gaps(scenario, &vehicles, &loading, &best);
            let (graph, vehicles) = (&graph, &vehicles);
            let findings = Findings { scenario, graph, vehicles, best: &best, gaps: &gaps, number };
            let evidence = findings.on(&loading);
            iterations.push(record(evidence, rule.own_gap(evidence, &routes), moved));
            timing.iteration_ends_s.push(started.elapsed().as_secs_f64());

            let iteration = &iterations[iterations.len() - 1];
            let stop = stop_reason(&scenario.settings, vehicles, iteration);
            let (is_last, iterations) = (stop.is_some(), &iterations);
            let progress = Progress {
                iteration,
                iterations,
                routes: &routes,
                timing: &timing,
                is_last,
                rule: &*rule,
            };
            let interrupted = observe(progress).break_value().map(|()| StopReason::Interrupted);
            if let Some(reason) = stop.or(interrupted) {
                break (best, reason);
            }
            before.clone_from(&routes.chosen);
            reload(findings, (&mut *rule, &mut *loader), (&mut routes, &mut loading), &mut timing);
            moved =
                before.iter().zip(&routes.chosen).filter(|(old, new)| old != new).count() as u64;
        };
        let converged = has_settled(&scenario.settings, &iterations[iterations.len() - 1])
            && !vehicles.loses_too_many();
        drop(router);
        Outcome {
            graph,
            vehicles,
            routes,
            loading,
            best,
            iterations,
            stop_reason,
            converged,
            timing,
        }
    }
}

/// The evidence but for the loading, which the next one overwrites.
#[derive(Clone, Copy)]
struct Findings<'a> {
    scenario: &'a Scenario,
    graph: &'a Graph,
    vehicles: &'a Vehicles,
    best: &'a BestPaths,
    gaps: &'a Gaps,
    number: u32,
}

impl<'a> Findings<'a> {
    fn on(self, loading: &'a Loading) -> Evidence<'a> {
        let Findings { scenario, graph, vehicles, best, gaps, number: iteration } = self;
        Evidence { scenario, graph, vehicles, loading, best, gaps, iteration }
    }
}

/// Chooses the next routes and loads them: step by step, if both the rule and the model can.
fn reload(
    findings: Findings<'_>,
    (rule, loader): (&mut dyn Rule, &mut dyn Loader),
    (routes, loading): (&mut RouteFlows, &mut Loading),
    Timing { loading_s, reassignment_s, .. }: &mut Timing,
) {
    let vehicles = findings.vehicles;
    if let Some(stepwise) = loader.stepwise() {
        let (mut trajectories, mut choosing) = (std::mem::take(&mut loading.trajectories), 0.0);
        let driven = rule.guide(findings.on(loading)).map(|mut guide| {
            let mut timed = |step: Step<'_>, routes: &mut RouteFlows| {
                clocked(&mut choosing, || guide(step, routes));
            };
            let drive = || stepwise.drive(vehicles, routes, &mut trajectories, &mut timed);
            stage("loading and reassignment", loading_s, drive);
        });
        loading.trajectories = trajectories;
        if driven.is_some() {
            (*loading_s, *reassignment_s) = (*loading_s - choosing, *reassignment_s + choosing);
            return stage("turn times", loading_s, || stepwise.measure(vehicles, routes, loading));
        }
    }
    stage("reassignment", reassignment_s, || rule.reassign(findings.on(loading), routes));
    stage("loading", loading_s, || loader.load(vehicles, routes, loading));
}

fn stage<T>(name: &'static str, seconds: &mut f64, work: impl FnOnce() -> T) -> T {
    clocked(seconds, || tracing::debug_span!("stage", name).in_scope(work))
}

fn clocked<T>(seconds: &mut f64, work: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    let result = work();
    *seconds += started.elapsed().as_secs_f64();
    result
}

fn fixed_routes(
    scenario: &Scenario,
    graph: &Graph,
    vehicles: &Vehicles,
) -> Result<RouteFlows, ModelError> {
    let mut routes = RouteFlows { chosen: vec![NO_PATH; vehicles.len()], ..RouteFlows::default() };
    for (id, vehicle) in vehicles.ids().zip(&vehicles.all) {
        let (None, Some(trip)) = (vehicle.group, vehicle.trip()) else { continue };
        let trip = &scenario.demand.trips[trip];
        let path = graph.path_along(&trip.route, trip.class).map_err(|step| {
            ModelError(format!(
                "the route of vehicle \"{}\" has no turn for its class off link \"{}\": \
                 correct the route, or allow the turn",
                trip.id, scenario.network.links[trip.route[step]].id
            ))
        })?;
        routes.chosen[id] = routes.paths.intern(&path);
    }
    Ok(routes)
}

fn record(evidence: Evidence<'_>, own_gap: Option<f64>, moved: u64) -> Iteration {
    let Evidence { vehicles, loading, .. } = evidence;
    let (mut arrived, mut seconds) = (0, 0.0);
    for (id, vehicle) in vehicles.ids().zip(&vehicles.all) {
        if let Some(arrival) = loading.trajectories.arrival(id) {
            arrived += 1;
            seconds += (arrival - vehicle.departure).seconds();
        }
    }
    let mut iteration = Iteration::default();
    iteration.number = evidence.iteration;
    iteration.gaps = evidence.gaps.clone();
    iteration.gaps.own = own_gap;
    iteration.mean_travel_time = seconds / arrived.max(1) as f64;
    iteration.moved = moved;
    iteration.interventions = loading.interventions();
    iteration.unfinished = vehicles.len() as u64 - arrived;
    iteration
}

fn meets_target(settings: &Settings, iteration: &Iteration) -> bool {
    let gap = iteration.gaps.own.unwrap_or(match settings.assignment.stop_on {
        GapKind::Path => iteration.gaps.path_worst_interval,
        _ => iteration.gaps.vehicle_worst_interval,
    });
    gap <= settings.assignment.target_gap
}

fn has_settled(settings: &Settings, iteration: &Iteration) -> bool {
    meets_target(settings, iteration) && iteration.interventions == 0 && iteration.unfinished == 0
}

fn stop_reason(
    settings: &Settings,
    vehicles: &Vehicles,
    iteration: &Iteration,
) -> Option<StopReason> {
    // Where no one chooses a route, every later loading would be the same.
    let settled = has_settled(settings, iteration) || vehicles.groups.is_empty();
    if settled && settings.assignment.target_gap > 0.0 {
        Some(StopReason::TargetGap)
    } else {
        (iteration.number >= settings.assignment.max_iterations)
            .then_some(StopReason::MaxIterations)
    }
}
