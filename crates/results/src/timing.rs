//! `timing.json`.

use std::path::Path;

use serde::{Deserialize, Serialize};
use wardrop_network::Timing;
use wardrop_tables::fault::Fault;
use wardrop_tables::output::OutputError;

use crate::folder::{read_json, write_json};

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
