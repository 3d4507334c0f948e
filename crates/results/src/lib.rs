//! The results folder: tables for people and other tools, and a snapshot from which the run's
//! scenario and loading are read back exactly.

mod cells;
mod congestion;
pub mod counts;
mod folder;
pub mod journeys;
mod last_day;
mod layout;
mod link_performance;
mod packed;
mod responses;
pub mod sealed;
mod snapshot;
mod stall;
pub mod stored;
mod summary;
mod tables;
mod timing;
mod used_paths;

use std::path::Path;

use rayon::prelude::*;
use wardrop_costs::{Gauge, Work};
use wardrop_tables::fault::Fault;
use wardrop_tables::output::OutputError;

pub use cells::{Column, ResultTable, TimeCell, Values};
pub use congestion::{Congestion, LinkDelay, OriginDelay};
pub use folder::{FORMAT, SNAPSHOT};
use folder::{check_is_results, write_json};
pub use last_day::LastDay;
pub use layout::Layout;
pub use link_performance::{LinkPerformance, LinkState, Stay, each_stay};
pub use responses::{DepartureProfile, Punctuality, lateness};
pub use snapshot::{PackedRoutes, Results};
pub use stall::StallSummary;
pub use summary::{DemandBalance, GapSummary, Summary};
pub use tables::Tables;
pub use timing::TimingFile;
pub use used_paths::{UsedPath, UsedPaths};

/// Writes all but `timing.json` into a folder that exists, such as a
/// [`NewFolder`](wardrop_tables::output::NewFolder).
pub fn write(
    folder: &Path,
    results: &Results,
    summary: &Summary,
    layout: &Layout,
    gauge: &Gauge,
) -> Result<(), OutputError> {
    let Results { model, outcome, .. } = results;
    gauge.begin(Work::Writing, 0);
    let write_tables = || {
        let tables = Tables::new(model, outcome);
        let names = tables.of_folder().into_iter();
        let files: Vec<_> = names.filter_map(|name| Some((name, layout.file_of(name)?))).collect();
        let files: Vec<_> =
            files.par_iter().filter_map(|(name, file)| Some((tables.get(name)?, file))).collect();
        gauge.begin(Work::Writing, files.iter().map(|(table, _)| table.items()).sum());
        files.par_iter().try_for_each(|(table, file)| table.save_watched(&folder.join(file), gauge))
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
