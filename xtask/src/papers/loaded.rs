//! An example loaded once, and what is measured on it.

use std::ops::ControlFlow;

use anyhow::Result;
use wardrop::Assignment;
use wardrop::run::{Overrides, Run};
use wardrop_costs::Outcome;
use wardrop_network::{Model, Turn};

/// An embedded scenario, with settings as for `--set`.
pub fn example(name: &str, settings: &[&str]) -> Result<Model> {
    let overrides = settings.iter().fold(Overrides::default(), |all, &setting| all.set(setting));
    Ok(Run::example(name, &overrides)?.value.scenario().model()?.value)
}

pub struct Loaded {
    pub model: Model,
    pub outcome: Outcome,
}

/// One vehicle on one link, in seconds.
pub struct Crossing<'a> {
    pub turn: &'a Turn,
    pub departure: f64,
    pub enter: f64,
    pub exit: f64,
}

impl Loaded {
    /// The papers' networks have one route for each trip, so one loading is all.
    pub fn new(mut model: Model) -> Result<Loaded> {
        model.settings.assignment.max_iterations = 1;
        let outcome = Assignment::new(&model)?.run(|_| ControlFlow::Continue(()));
        anyhow::ensure!(outcome.last().unfinished == 0, "not every vehicle arrived");
        Ok(Loaded { model, outcome })
    }

    /// In order of departure.
    pub fn crossings(&self, link: &str) -> Vec<Crossing<'_>> {
        let Outcome { vehicles, loading, itineraries, graph, .. } = &self.outcome;
        let of_vehicle = |id| {
            loading.trajectories.of(id, itineraries).filter_map(move |traversal| {
                let (turn, departure) = (&graph.turns[traversal.turn], vehicles.all[id].departure);
                let [departure, enter, exit] =
                    [departure, traversal.enter, traversal.exit?].map(|time| time.seconds());
                let is_wanted = self.model.network.links[turn.from].id == link;
                is_wanted.then_some(Crossing { turn, departure, enter, exit })
            })
        };
        vehicles.ids().flat_map(of_vehicle).collect()
    }

    /// The highest outflow of a link over any period of `seconds`, in vehicles an hour.
    pub fn peak_outflow(&self, link: &str, seconds: f64) -> f64 {
        let counted = self.crossings(link).into_iter().map(|it| (it.exit, it.exit + seconds));
        most_at_once(counted) * 3_600.0 / seconds
    }
}

/// The most periods, each a start and an end, that hold one moment.
pub fn most_at_once(periods: impl IntoIterator<Item = (f64, f64)>) -> f64 {
    let changes = periods.into_iter().flat_map(|(start, end)| [(start, 1.0), (end, -1.0)]);
    let mut changes: Vec<(f64, f64)> = changes.collect();
    changes.sort_by(|a, b| a.partial_cmp(b).expect("times are numbers"));
    let levels = changes.iter().scan(0.0, |level, change| {
        *level += change.1;
        Some(*level)
    });
    greatest(levels)
}

pub fn greatest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, f64::max)
}
