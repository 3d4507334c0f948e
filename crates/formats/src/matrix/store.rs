//! Puts imported cells into a scenario's `demand.csv`, and touches as little else as it can.

use std::io::Write;
use std::path::{Path, PathBuf};

use wardrop_network::{ClassSet, DemandCell, Scenario};

use super::Options;
use crate::fault::{Checked, Fault, Faults};
use crate::limits;
use crate::osm::SYNTHETIC_MARK;
use crate::output::{OutputError, write_file};
use crate::scenario::{self, Files, Overrides, Source};

const FILE: &str = "demand.csv";

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stored {
    pub imported_trips: f64,
    /// Of the earlier demand.
    pub kept_trips: f64,
    pub replaced_trips: f64,
    /// A copy of the earlier file, if that held any cell.
    pub backup: Option<PathBuf>,
}

pub fn import(
    files: &[PathBuf],
    folder: &Path,
    options: &Options,
) -> Result<Checked<Stored>, Faults> {
    let source = Source::folder(folder)?;
    let mut scenario = open(folder, &source)?;
    let Checked { value: new, warnings } = super::read(files, &scenario, options)?;
    let trips = |cells: &[DemandCell]| cells.iter().fold(0.0, |sum, cell| sum + cell.volume);
    let is_synthetic = scenario.network.name.ends_with(SYNTHETIC_MARK);
    let classes: ClassSet = new.iter().map(|cell| cell.class.index()).collect();
    let cells = &mut scenario.demand.cells;
    let (had_cells, earlier_trips) = (!cells.is_empty(), trips(cells));
    cells.retain(|cell| options.append || !(is_synthetic || classes.contains(cell.class.index())));
    let (kept_trips, imported_trips) = (trips(cells), trips(&new));
    limits::at_most(kept_trips + imported_trips, limits::VEHICLES as f64, "vehicles")?;
    cells.extend(new);

    let write = || {
        let backup = had_cells.then(|| back_up(&source.path(FILE))).transpose()?;
        let bytes = &scenario::demand_table(&scenario)[FILE];
        write_file(&source.path(FILE).with_file_name(FILE), |file| file.write_all(bytes))?;
        if is_synthetic && !options.append {
            unmark(&source.path("config.csv"))?;
        }
        Ok(backup)
    };
    let backup =
        write().map_err(|error: OutputError| Fault::error("unwritable", error.to_string(), ""))?;
    warnings.finish(Stored {
        imported_trips,
        kept_trips,
        replaced_trips: earlier_trips - kept_trips,
        backup,
    })
}

/// A scenario that has no demand yet is read as if it had an empty one.
fn open(folder: &Path, source: &Source<'_>) -> Result<Scenario, Faults> {
    if source.has(FILE) {
        return Ok(scenario::read(folder, &Overrides::default())?.value);
    }
    let mut files = Files::from([(FILE.into(), "o_zone_id,d_zone_id,volume\n".into())]);
    let is_table =
        |name: &&str| [".csv", ".toml"].iter().any(|end| name.to_lowercase().contains(end));
    for name in source.names().filter(is_table) {
        files.extend(source.bytes(name).transpose()?.map(|bytes| (name.into(), bytes)));
    }
    Ok(scenario::read_files(&files, &Overrides::default())?.value)
}

/// To `demand.csv.bak`, or the first of `demand.csv.bak2` and so on that is free.
fn back_up(file: &Path) -> Result<PathBuf, OutputError> {
    let mut copy = file.with_added_extension("bak");
    for number in 2.. {
        if copy.symlink_metadata().is_err() {
            break;
        }
        copy.set_extension(format!("bak{number}"));
    }
    std::fs::copy(file, &copy).map_err(OutputError::at(&copy))?;
    Ok(copy)
}

fn unmark(config: &Path) -> Result<(), OutputError> {
    // If it was saved again in another encoding, the mark is the user's to remove.
    let Ok(text) = std::fs::read_to_string(config) else { return Ok(()) };
    write_file(config, |file| file.write_all(text.replace(SYNTHETIC_MARK, "").as_bytes()))
}
