//! Runs the source papers' experiments, and writes the figures into the manual.

mod anaheim;
mod control;
mod crossroads;
mod freeway;
mod packet;
mod whole_link;

use std::ops::ControlFlow;

use anyhow::Result;
use clap::ValueEnum;
use wardrop::Assignment;
use wardrop::run::{Overrides, Run};
use wardrop_costs::Outcome;
use wardrop_network::{Model, Turn};

const FLOW_MODELS: &str = "docs/flow-models.md";

#[derive(clap::Subcommand)]
pub enum Task {
    /// Renew the figures in docs/flow-models.md and docs/control.md
    Papers {
        /// [default: all]
        experiments: Vec<Experiment>,
    },
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Experiment {
    Packet,
    WholeLink,
    Freeway,
    Crossroads,
    Anaheim,
    Control,
}

impl Task {
    pub fn execute(self) -> Result<()> {
        let Task::Papers { experiments } = self;
        let chosen =
            if experiments.is_empty() { Experiment::value_variants() } else { &experiments };
        chosen.iter().try_for_each(|experiment| match experiment {
            Experiment::Packet => packet::measure(),
            Experiment::WholeLink => whole_link::measure(),
            Experiment::Freeway => freeway::measure(),
            Experiment::Crossroads => crossroads::measure(),
            Experiment::Anaheim => anaheim::measure(),
            Experiment::Control => control::measure(),
        })
    }
}

/// An embedded scenario, with settings as for `--set`.
fn example(name: &str, settings: &[&str]) -> Result<Model> {
    let overrides = settings.iter().fold(Overrides::default(), |all, &setting| all.set(setting));
    Ok(Run::example(name, &overrides)?.value.scenario().model()?.value)
}

struct Loaded {
    model: Model,
    outcome: Outcome,
}

/// One vehicle on one link, in seconds.
struct Crossing<'a> {
    turn: &'a Turn,
    departure: f64,
    enter: f64,
    exit: f64,
}

impl Loaded {
    /// The papers' networks have one route for each trip, so one loading is all.
    fn new(mut model: Model) -> Result<Loaded> {
        model.settings.assignment.max_iterations = 1;
        let outcome = Assignment::new(&model)?.run(|_| ControlFlow::Continue(()));
        anyhow::ensure!(outcome.last().unfinished == 0, "not every vehicle arrived");
        Ok(Loaded { model, outcome })
    }

    /// In order of departure.
    fn crossings(&self, link: &str) -> Vec<Crossing<'_>> {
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
    fn peak_outflow(&self, link: &str, seconds: f64) -> f64 {
        let counted = self.crossings(link).into_iter().map(|it| (it.exit, it.exit + seconds));
        most_at_once(counted) * 3_600.0 / seconds
    }
}

/// The most periods, each a start and an end, that hold one moment.
fn most_at_once(periods: impl IntoIterator<Item = (f64, f64)>) -> f64 {
    let changes = periods.into_iter().flat_map(|(start, end)| [(start, 1.0), (end, -1.0)]);
    let mut changes: Vec<(f64, f64)> = changes.collect();
    changes.sort_by(|a, b| a.partial_cmp(b).expect("times are numbers"));
    let levels = changes.iter().scan(0.0, |level, change| {
        *level += change.1;
        Some(*level)
    });
    greatest(levels)
}

fn greatest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, f64::max)
}

fn row(label: &str, cells: impl IntoIterator<Item = String>) -> Vec<String> {
    [label.to_owned()].into_iter().chain(cells).collect()
}
