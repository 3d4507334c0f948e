//! A scenario as files, in metres. Each GMNS table has all the fields of its schema; what GMNS has
//! no field for goes in columns that start with `opt_`, as it asks.

mod demand;
mod junctions;
mod lanes;
mod roads;
mod settings;
mod sheet;

use wardrop_network::Scenario;

use super::source::Files;
pub(super) use demand::write_trips;
pub(super) use junctions::added_signals;
pub(crate) use roads::config_table;
pub(super) use settings::text as settings_text;

pub(super) fn tables(scenario: &Scenario) -> Files {
    let (network, mut files) = (&scenario.network, Files::new());
    let speed_unit = roads::speed_unit(network);
    roads::write(network, speed_unit, &mut files);
    lanes::write(network, &mut files);
    junctions::write(scenario, speed_unit, &mut files);
    write_trips(scenario, &mut files);
    if !scenario.demand.cells.is_empty() || scenario.demand.trips.is_empty() {
        files.append(&mut demand_table(scenario));
    }
    files
}

/// Only `demand.csv`.
pub fn demand_table(scenario: &Scenario) -> Files {
    Files::from([("demand.csv".into(), demand::cells(scenario))])
}
