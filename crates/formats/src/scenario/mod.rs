//! The scenario folder: GMNS tables, demand and `scenario.toml`.
//!
//! A [`UserScenario`] keeps them whole. A run makes a [`Scenario`] of it for one day, which is never
//! written back. Reading goes on after a fault, so that all are listed in one go.
//!
//! ```
//! use wardrop_formats::scenario::{self, Files, Overrides};
//! let files = Files::from([
//!     ("node.csv", "node_id,zone_id\n1,west\n2,east\n"),
//!     ("link.csv", "link_id,from_node_id,to_node_id,length,free_speed,lanes\na,1,2,900,54,2\n"),
//!     ("demand.csv", "o_zone_id,d_zone_id,volume\nwest,east,600\n"),
//! ].map(|(name, text)| (name.to_string(), text.into())));
//! let scenario = scenario::read_files(&files, &Overrides::default().set("seed=7"))?.value;
//! assert_eq!((scenario.network.links[0].free_time(), scenario.settings.seed), (60.0, 7));
//! # Ok::<(), wardrop_formats::fault::Faults>(())
//! ```

mod places;
pub(crate) mod read;
mod settings;
mod source;
mod whole;
pub mod wkt;
mod words;
mod write;

use std::path::Path;

use wardrop_network::Scenario;

use crate::fault::{Checked, Faults};

pub(crate) use places::Places;
pub use read::parse_period;
pub(crate) use read::table_names;
pub use settings::{Overrides, apply, from_toml};
pub(crate) use source::Source;
pub use source::{Files, find_table, find_table_in};
pub use whole::{UserScenario, write_folder};
pub(crate) use write::config_table;
pub use write::demand_table;

/// The name of the counts in a scenario's folder.
pub const COUNTS: &str = "counts.csv";

/// Only the model of a folder, for those who will not write the scenario again.
pub fn read(folder: &Path, overrides: &Overrides) -> Result<Checked<Scenario>, Faults> {
    read::as_written(&Source::folder(folder)?, overrides).finish()
}

/// As [`read()`], from memory.
pub fn read_files(files: &Files, overrides: &Overrides) -> Result<Checked<Scenario>, Faults> {
    read::as_written(&Source::memory(files), overrides).finish()
}

/// Refuses a folder whose demand does not say when it leaves, for a caller that has other input
/// with times of day, such as counts. Messages call that input `by_the_clock`.
pub fn require_demand_times(folder: &Path, by_the_clock: &str) -> Result<(), Faults> {
    let (source, dialect) = (Source::folder(folder)?, read::Dialect::default());
    let untimed = read::tables(&source, &Overrides::default(), &dialect).untimed;
    untimed.map_or(Ok(()), |rows| Err(rows.fault(by_the_clock, &dialect).into()))
}
