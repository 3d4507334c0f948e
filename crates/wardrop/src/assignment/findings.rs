//! What the loop knows of the last day: who drove, the loading, the best paths and the gaps.

use wardrop_costs::{BestPaths, CostModel, Gauge, LinkFlows, Loading, Measured, TurnTimes};
use wardrop_network::{Gaps, Iteration, Itineraries, Model, PathId, VehicleId, Vehicles};
use wardrop_paths::Router;
use wardrop_reassign::response::{Response, is_negligible};
use wardrop_reassign::{Evidence, Rule, allow_for_stuck, allow_for_unsampled, measure_gaps};

use super::course::{Best, Course};
use super::stop::looks_done;
use super::stopwatch::{Stage, Stopwatch};

pub struct Findings<'a> {
    model: &'a Model,
    costs: &'a CostModel<'a>,
    router: Router<'a>,
    /// `None` as long as they are the `vehicles`.
    travellers: Option<Vehicles>,
    pub vehicles: Vehicles,
    pub loading: Loading,
    pub best: BestPaths,
    /// As measured, of those who were searched for. That tells a rule more than those of the
    /// iteration do, which allow for the unsampled and the stuck.
    gaps: Gaps,
    pub iterations: Vec<Iteration>,
    pub course: Course,
    /// By vehicle: its path in the last loading. `None` before the first.
    driven: Option<Vec<PathId>>,
    /// An earlier loading, which the first may turn out to repeat.
    pub earlier: Option<Iteration>,
    pub response: Option<Response>,
}

impl<'a> Findings<'a> {
    pub fn new(
        model: &'a Model,
        costs: &'a CostModel<'a>,
        travellers: Vehicles,
        itineraries: &Itineraries,
        gauge: &Gauge,
    ) -> Self {
        let (travellers, vehicles) = match itineraries.departures.vehicles(&travellers) {
            Some(vehicles) => (Some(travellers), vehicles),
            None => (None, travellers),
        };
        Findings {
            model,
            costs,
            router: Router::new(model, costs, &vehicles).watched_by(gauge.clone()),
            travellers,
            vehicles,
            loading: Loading::default(),
            best: BestPaths::default(),
            gaps: Gaps::default(),
            iterations: Vec::new(),
            course: Course::default(),
            driven: None,
            earlier: None,
            response: None,
        }
    }

    /// For each vehicle that has none.
    pub fn find_first_paths(&self, itineraries: &mut Itineraries, has_path: &[bool]) {
        let is_wanted = |id: VehicleId| has_path.get(id.index()) == Some(&false);
        self.router.assign_initial_paths(&self.vehicles, itineraries, is_wanted);
    }

    /// For those who choose when to leave, once they have paths.
    pub fn find_first_departures(&mut self, itineraries: &mut Itineraries) {
        let Some(response) = &self.response else { return };
        let empty = TurnTimes::empty(self.model, self.costs.graph);
        self.course.response = response.start((self.costs, &empty), &self.vehicles, itineraries);
        self.regroup(itineraries);
    }

    /// Lets the demand respond to the last loading.
    pub fn respond(&mut self, itineraries: &mut Itineraries) {
        let Some(mut response) = self.response.take() else { return };
        let mut memory = std::mem::take(&mut self.course.response);
        response.before_day(
            self.evidence().expect("a day has been loaded"),
            itineraries,
            &mut memory,
        );
        (self.response, self.course.response) = (Some(response), memory);
    }

    /// `None` until this run has loaded a day.
    pub fn evidence(&self) -> Option<Evidence<'_>> {
        let Findings { model, costs, vehicles, loading, best, gaps, .. } = self;
        let iteration = self.driven.as_ref().and(self.iterations.last())?.number;
        let (graph, travellers) = (costs.graph, &self.travellers.as_ref().unwrap_or(vehicles).all);
        Some(Evidence { model, graph, costs, travellers, vehicles, loading, best, gaps, iteration })
    }

    /// If departures have changed, makes the vehicles and their groups again.
    pub fn regroup(&mut self, itineraries: &mut Itineraries) {
        if !itineraries.departures.need_regrouping() {
            return;
        }
        let travellers = self.travellers.get_or_insert_with(|| self.vehicles.clone());
        let today = itineraries.departures.vehicles(travellers);
        let today = today.unwrap_or_else(|| travellers.clone());
        let earlier_ids = itineraries.regroup(travellers.len(), [&self.vehicles, &today]);
        if let Some(driven) = &mut self.driven {
            let each = earlier_ids.iter().zip(&itineraries.chosen);
            *driven = each.map(|(id, &own)| id.map_or(own, |id| driven[id])).collect();
            self.best.regroup(&earlier_ids, &itineraries.chosen);
        }
        self.vehicles = today;
        self.router.regroup(&self.vehicles);
    }

    /// Makes the vehicles and the itineraries those of an earlier loading, which is to be repeated.
    pub fn return_to(&mut self, best: Best, itineraries: &mut Itineraries) {
        (itineraries.chosen, itineraries.departures) = (best.chosen, best.departures);
        if let Some(travellers) = self.travellers.take() {
            self.vehicles = itineraries.departures.vehicles(&travellers).unwrap_or(travellers);
            self.router.regroup(&self.vehicles);
        }
    }

    /// Searches the new loading, and records its iteration. A run that `samples` searches for every
    /// vehicle only where a sample will not do.
    pub fn assess(
        &mut self,
        itineraries: &Itineraries,
        rule: &dyn Rule,
        samples: bool,
        watch: &mut Stopwatch,
    ) {
        let settings = &self.model.settings.assignment;
        self.search(itineraries, !samples);
        watch.lap(Stage::Routing);
        self.compare(itineraries, rule);
        if can_be_made_exact(self.last())
            && (self.best.miss_most() || looks_done(settings, self.last()))
        {
            watch.lap(Stage::Other);
            self.search(itineraries, true);
            watch.lap(Stage::Routing);
            self.measure_gaps(self.iterations.len() - 1, itineraries, rule);
        }
        self.course.keep_if_best(settings, &self.iterations, itineraries);
    }

    /// Makes the best paths and the gaps exact for the present loading, the one that is `kept`.
    pub fn end_exactly(&mut self, kept: usize, itineraries: &Itineraries, rule: &dyn Rule) {
        if can_be_made_exact(&self.iterations[kept]) {
            self.search(itineraries, true);
            self.measure_gaps(kept, itineraries, rule);
        } else if kept + 1 < self.iterations.len() {
            self.search(itineraries, self.iterations[kept].gaps.are_exact());
        }
    }

    /// For every vehicle's best path, or else for a sample's good ones.
    fn search(&mut self, itineraries: &Itineraries, is_exact: bool) {
        // A large run has no room for two.
        self.best = BestPaths::default();
        let (vehicles, table) = (&self.vehicles, &self.loading.turn_times);
        self.best = match is_exact {
            true => self.router.best_paths(vehicles, itineraries, table),
            false => {
                let round = self.iterations.len() as u32;
                self.router.sampled_paths(round, vehicles, itineraries, table)
            }
        };
    }

    /// Records the iteration, with its gaps and how far its flows have moved.
    fn compare(&mut self, itineraries: &Itineraries, rule: &dyn Rule) {
        assert!(!itineraries.departures.need_regrouping(), "a departure changed during the day");
        let Findings { model, costs, ref vehicles, ref loading, .. } = *self;
        let (mut arrived, mut seconds) = (0, 0.0);
        for (id, vehicle) in vehicles.ids().zip(&vehicles.all) {
            if let Some(arrival) = loading.trajectories.arrival(id) {
                arrived += 1;
                seconds += (arrival - vehicle.departure).seconds();
            }
        }
        let moved = |driven: Vec<PathId>| {
            driven.iter().zip(&itineraries.chosen).filter(|(old, new)| old != new).count() as u64
        };
        let mut iteration = Iteration::default();
        iteration.number = self.iterations.len() as u32 + 1;
        iteration.mean_travel_time = seconds / arrived.max(1) as f64;
        iteration.interventions = loading.interventions();
        iteration.unfinished = vehicles.len() as u64 - arrived;
        iteration.moved = self.driven.replace(itineraries.chosen.clone()).map_or(0, moved);
        let (graph, trajectories) = (costs.graph, &loading.trajectories);
        let measured = Measured { model, graph, vehicles, itineraries, trajectories };
        iteration.stability = self.course.add(LinkFlows::of(measured));
        let at = self.iterations.len();
        self.iterations.push(iteration);
        self.measure_gaps(at, itineraries, rule);

        // A warm start on the same traffic is not settled if its demand is about to move.
        let mut responses = self.gaps.departure.into_iter().chain(self.gaps.demand);
        let target = model.settings.assignment.target_gap;
        self.earlier.take_if(|_| at == 0 && !responses.all(|gap| is_negligible(gap, target)));
        let iteration = &mut self.iterations[at];
        let is_same = |old: &Iteration| {
            old.mean_travel_time == iteration.mean_travel_time
                && (old.gaps.vehicle == iteration.gaps.vehicle || !iteration.gaps.are_exact())
        };
        if let Some(same) = self.earlier.take().filter(is_same) {
            (iteration.moved, iteration.stability) = (same.moved, same.stability);
        }
    }

    /// Of the last search, for the iteration `at` this position.
    fn measure_gaps(&mut self, at: usize, itineraries: &Itineraries, rule: &dyn Rule) {
        self.gaps = measure_gaps(self.model, &self.vehicles, &self.loading, &self.best);
        self.gaps.own = self.evidence().and_then(|own| rule.own_gap(own, itineraries));
        if let (Some(mut response), Some(evidence)) = (self.response.take(), self.evidence()) {
            let gaps = response.measure(evidence, itineraries, &self.course.response);
            ([self.gaps.departure, self.gaps.demand], self.response) = (gaps, Some(response));
        }

        let iteration = &mut self.iterations[at];
        iteration.gaps = self.gaps.clone();
        allow_for_unsampled(&mut iteration.gaps, &self.vehicles, &self.best);
        if iteration.unfinished > 0 {
            allow_for_stuck(&mut iteration.gaps, &self.vehicles, &self.loading);
        }
    }

    /// Those that this run made itself.
    pub fn own_iterations(&self) -> &[Iteration] {
        &self.iterations[self.iterations.len() - self.course.loadings..]
    }

    pub fn best_iteration(&self) -> &Iteration {
        self.course.best.as_ref().map_or(self.last(), |best| &self.iterations[best.position])
    }

    pub fn last(&self) -> &Iteration {
        self.iterations.last().expect("a day has been loaded")
    }
}

/// If vehicles are stuck the gap has no finite value, which no search can make more exact.
fn can_be_made_exact(iteration: &Iteration) -> bool {
    !iteration.gaps.are_exact() && iteration.unfinished == 0
}
