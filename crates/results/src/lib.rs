//! The results folder: tables for people and other tools, and a snapshot from which the run's
//! scenario and final loading are read back exactly.

mod cells;
mod congestion;
pub mod counts;
mod link_performance;
mod packed;
pub mod sealed;
mod snapshot;
pub mod stored;
mod summary;
mod tables;
mod used_paths;

use std::path::Path;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use wardrop_costs::Outcome;
use wardrop_network::{Model, Timing};

pub use cells::{Column, ResultTable, TimeCell, Values};
pub use congestion::{Congestion, LinkDelay, OriginDelay};
pub use link_performance::{LinkPerformance, LinkState, Stay, each_stay};
pub use summary::{DemandBalance, GapSummary, Summary};
pub use tables::Tables;
pub use used_paths::{UsedPath, UsedPaths};

use wardrop_scenario::Scenario;
use wardrop_tables::fault::Fault;
use wardrop_tables::output::{OutputError, write_file};

/// The version of the results folder that this release writes.
pub const FORMAT: u32 = 1;

/// A run, read back.
#[derive(Clone, Debug)]
pub struct Results {
    /// What the run came from, with any signal plans that it made.
    pub scenario: Scenario,
    pub model: Model,
    /// Without `best` and a model's own tables.
    pub outcome: Outcome,
}

/// The content of `timing.json`, the one file that differs between equal runs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct TimingFile {
    pub total_s: f64,
    #[serde(flatten)]
    pub stages: Timing,
    pub writing_s: f64,
    /// Of the whole process; `None` where the system does not tell.
    pub peak_memory_mb: Option<f64>,
    pub threads: usize,
}

impl TimingFile {
    pub fn read(folder: &Path) -> Result<TimingFile, Fault> {
        read_json(&folder.join("timing.json"))
    }

    pub fn write(&self, folder: &Path) -> Result<(), OutputError> {
        write_json(&folder.join("timing.json"), self)
    }
}

/// Writes all but `timing.json` into a folder that exists, such as a
/// [`NewFolder`](wardrop_tables::output::NewFolder).
pub fn write(
    folder: &Path,
    results: &Results,
    summary: &Summary,
    trajectories: bool,
) -> Result<(), OutputError> {
    let Results { model, outcome, .. } = results;
    let write_tables = || {
        let tables = Tables::new(model, outcome);
        let mut names = tables.names();
        names.retain(|&name| trajectories || name != "trajectories");
        let tables = names.par_iter().filter_map(|name| tables.get(name));
        tables
            .try_for_each(|table| table.save(&folder.join(table.name).with_added_extension("csv")))
    };
    let (tables, snapshot) = rayon::join(write_tables, || snapshot::write(folder, results));
    tables.and(snapshot).and_then(|()| write_json(&folder.join("summary.json"), summary))
}

pub fn read(folder: &Path) -> Result<Results, Fault> {
    check_is_results(folder)?;
    let mut results = snapshot::read(folder)?;
    // Timings are often left out of a copy, because they differ from run to run.
    results.outcome.timing = TimingFile::read(folder).unwrap_or_default().stages;
    Ok(results)
}

fn check_is_results(folder: &Path) -> Result<(), Fault> {
    std::fs::read_dir(folder).map_err(|error| Fault::unreadable(folder, &error))?;
    if folder.join("summary.json").exists() || folder.join(snapshot::NAME).exists() {
        return Ok(());
    }
    let (cause, remedy) = if folder.join("link.csv").exists() {
        ("this is a scenario, not the results of a run", "run it, and name the folder after -o")
    } else {
        ("this folder holds no results", "name a folder that `wardrop run -o` wrote")
    };
    Err(Fault::error("not-results", cause, remedy).in_file(folder))
}

fn write_json(file: &Path, value: &impl Serialize) -> Result<(), OutputError> {
    write_file(file, |out| {
        serde_json::to_writer_pretty(&mut *out, value)?;
        std::io::Write::write_all(out, b"\n")
    })
}

fn read_json<T: serde::de::DeserializeOwned>(file: &Path) -> Result<T, Fault> {
    let bytes = std::fs::read(file).map_err(|error| Fault::unreadable(file, &error))?;
    serde_json::from_slice(&bytes).map_err(|error| {
        let cause = format!("this is not a file that this release of wardrop wrote: {error}");
        Fault::error("damaged-file", cause, "run the scenario again").in_file(file)
    })
}
