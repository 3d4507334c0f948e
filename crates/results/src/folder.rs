//! What marks a results folder, and its JSON files.

use std::path::Path;

use serde::Serialize;
use wardrop_tables::fault::Fault;
use wardrop_tables::output::{OutputError, write_file};

pub const SNAPSHOT: &str = "snapshot.bin";

/// The version of the results folder that this release writes.
pub const FORMAT: u32 = 1;

pub fn check_is_results(folder: &Path) -> Result<(), Fault> {
    std::fs::read_dir(folder).map_err(|error| Fault::unreadable(folder, &error))?;
    if folder.join("summary.json").exists() || folder.join(SNAPSHOT).exists() {
        return Ok(());
    }
    let (cause, remedy) = if folder.join("link.csv").exists() {
        ("this is a scenario, not the results of a run", "run it, and name the folder after -o")
    } else {
        ("this folder holds no results", "name a folder that `wardrop run -o` wrote")
    };
    Err(Fault::error("not-results", cause, remedy).in_file(folder))
}

pub fn write_json(file: &Path, value: &impl Serialize) -> Result<(), OutputError> {
    write_file(file, |out| {
        serde_json::to_writer_pretty(&mut *out, value)?;
        std::io::Write::write_all(out, b"\n")
    })
}

pub fn read_json<T: serde::de::DeserializeOwned>(file: &Path) -> Result<T, Fault> {
    let bytes = std::fs::read(file).map_err(|error| Fault::unreadable(file, &error))?;
    serde_json::from_slice(&bytes).map_err(|error| {
        let cause = format!("this is not a file that this release of wardrop wrote: {error}");
        Fault::error("damaged-file", cause, "run the scenario again").in_file(file)
    })
}
