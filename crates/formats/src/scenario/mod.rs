//! The scenario folder: GMNS tables, demand and `scenario.toml`.
//!
//! Reading goes on after a fault, so that all are listed in one go. What is written reads back as
//! the same [`Scenario`].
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
pub mod wkt;
mod words;
mod write;

use std::collections::BTreeMap;
use std::path::Path;

use wardrop_network::Scenario;

use crate::fault::{Checked, Faults};

pub(crate) use places::Places;
pub use read::parse_period;
pub use settings::{Overrides, apply, from_toml};
pub(crate) use source::Source;
pub use write::{demand_table, signal_tables, to_files, write, write_into};

/// A scenario folder in memory: each file's bytes under its name, such as `link.csv`.
pub type Files = BTreeMap<String, Vec<u8>>;

/// The scenario and its warnings, or all that stands in the way of running it.
pub fn read(folder: &Path, overrides: &Overrides) -> Result<Checked<Scenario>, Faults> {
    read::as_written(&Source::folder(folder)?, overrides).finish()
}

/// As [`read()`], from memory.
pub fn read_files(files: &Files, overrides: &Overrides) -> Result<Checked<Scenario>, Faults> {
    read::as_written(&Source::memory(files), overrides).finish()
}
