//! A scenario as files, in metres. Each GMNS table has all the fields of its schema; what GMNS has
//! no field for goes in columns that start with `opt_`, as it asks.

mod demand;
mod junctions;
mod lanes;
mod roads;
mod settings;
mod sheet;

use std::path::Path;

use wardrop_network::Scenario;

use super::Files;
use crate::output::{Contents, NewFolder, OutputError};

/// Writes the folder whole or not at all, and never over one that holds the user's own work.
pub fn write(scenario: &Scenario, folder: &Path) -> Result<(), OutputError> {
    let draft = NewFolder::begin(folder, Contents::SCENARIO)?;
    write_into(scenario, draft.path())?;
    draft.commit()
}

/// Writes the files with none of the care of [`write()`], for a folder that is itself a draft.
pub fn write_into(scenario: &Scenario, folder: &Path) -> Result<(), OutputError> {
    std::fs::create_dir_all(folder).map_err(OutputError::at(folder))?;
    to_files(scenario).into_iter().try_for_each(|(name, bytes)| {
        let path = folder.join(name);
        std::fs::write(&path, bytes).map_err(OutputError::at(&path))
    })
}

pub fn to_files(scenario: &Scenario) -> Files {
    let network = &scenario.network;
    let mut files = signal_tables(scenario);
    let speed_unit = roads::speed_unit(network);
    roads::write(network, speed_unit, &mut files);
    lanes::write(network, &mut files);
    junctions::write_movements(scenario, speed_unit, &mut files);
    demand::write_trips(scenario, &mut files);
    if !scenario.demand.cells.is_empty() || scenario.demand.trips.is_empty() {
        files.append(&mut demand_table(scenario));
    }
    files.insert(super::settings::FILE.into(), settings::text(&scenario.settings).into());
    files
}

/// Only `demand.csv`.
pub fn demand_table(scenario: &Scenario) -> Files {
    Files::from([("demand.csv".into(), demand::cells(scenario))])
}

/// Only the `signal_*.csv` tables.
pub fn signal_tables(scenario: &Scenario) -> Files {
    let mut files = Files::new();
    junctions::write_signals(&scenario.network, &mut files);
    files
}
