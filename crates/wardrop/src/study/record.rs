//! What a study keeps of one run: `run.json`.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use wardrop_network::{Iteration, Outcome};

use crate::run::Finished;

pub const FILE: &str = "run.json";
pub const RELEASE: &str = env!("CARGO_PKG_VERSION");
const FORMAT: u32 = 1;

/// A number that each iteration has.
#[derive(Debug)]
pub struct Measure {
    pub name: &'static str,
    pub title: &'static str,
    pub is_gap: bool,
    of: fn(&Iteration) -> Option<f64>,
}

const fn gap(
    name: &'static str,
    title: &'static str,
    of: fn(&Iteration) -> Option<f64>,
) -> Measure {
    Measure { name, title, is_gap: true, of }
}

/// The first is the one that a study plots unless told otherwise.
pub static MEASURES: [Measure; 9] = [
    gap("vehicle_gap", "Vehicle gap", |it| Some(it.gaps.vehicle)),
    gap("vehicle_gap_worst_interval", "Vehicle gap, worst interval", |it| {
        Some(it.gaps.vehicle_worst_interval)
    }),
    gap("path_gap", "Path gap", |it| Some(it.gaps.path)),
    gap("path_gap_worst_interval", "Path gap, worst interval", |it| {
        Some(it.gaps.path_worst_interval)
    }),
    gap("own_gap", "The rule's own gap", |it| it.gaps.own),
    Measure {
        name: "mean_travel_time",
        title: "Mean travel time (s)",
        is_gap: false,
        of: |it| Some(it.mean_travel_time),
    },
    Measure { name: "moved", title: "Moved", is_gap: false, of: |it| Some(it.moved as f64) },
    Measure {
        name: "interventions",
        title: "Interventions",
        is_gap: false,
        of: |it| Some(it.interventions as f64),
    },
    Measure {
        name: "unfinished",
        title: "Unfinished",
        is_gap: false,
        of: |it| Some(it.unfinished as f64),
    },
];

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Record {
    format: u32,
    pub error: Option<String>,
    pub converged: bool,
    /// The target gap was missed, or vehicles did not arrive.
    pub missed: bool,
    /// The mean number in use, over pairs, classes and intervals.
    pub paths: Option<f64>,
    pub threads: usize,
    /// By iteration, from the start of the run.
    pub seconds: Vec<f64>,
    /// By measure, then iteration.
    series: BTreeMap<String, Vec<Option<f64>>>,
}

impl Record {
    pub fn of(finished: &Finished) -> Record {
        let outcome = &finished.results.outcome;
        let series = |measure: &Measure| outcome.iterations.iter().map(measure.of).collect();
        Record {
            format: FORMAT,
            error: None,
            converged: outcome.converged,
            missed: finished.summary.missed(),
            paths: paths_in_use(outcome),
            threads: finished.timing.threads,
            seconds: outcome.timing.iteration_ends_s.clone(),
            series: MEASURES.iter().map(|measure| (measure.name.into(), series(measure))).collect(),
        }
    }

    pub fn failure(cause: &str) -> Record {
        Record { format: FORMAT, error: Some(cause.into()), ..Record::default() }
    }

    /// `None` for a damaged record or one of another format, whose run is then done again.
    pub fn from_json(bytes: &[u8]) -> Option<Record> {
        serde_json::from_slice(bytes).ok().filter(|record: &Record| record.format == FORMAT)
    }

    pub fn to_json(&self) -> Vec<u8> {
        serde_json::to_vec(self).expect("its keys are text")
    }

    pub fn iterations(&self) -> usize {
        self.seconds.len()
    }

    /// At a position from 0. A run that has stopped keeps its last value.
    pub fn at(&self, measure: &Measure, iteration: usize) -> Option<f64> {
        let series = self.series.get(measure.name)?;
        *series.get(iteration).or(series.last())?
    }

    pub fn last(&self, measure: &Measure) -> Option<f64> {
        self.at(measure, usize::MAX)
    }
}

fn paths_in_use(Outcome { vehicles, routes, .. }: &Outcome) -> Option<f64> {
    let choosers = vehicles.all.iter().zip(&routes.chosen);
    let mut used: Vec<_> = choosers.filter_map(|(one, path)| Some((one.group?, path))).collect();
    used.sort_unstable();
    used.dedup();
    (!used.is_empty()).then(|| used.len() as f64 / vehicles.groups.len() as f64)
}
