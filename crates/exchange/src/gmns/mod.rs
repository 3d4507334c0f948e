//! GMNS folders from other tools.
//!
//! The tables are read as a scenario's are. An import also fills the gaps that GMNS allows and a
//! run does not, where the files or the user say how. All else stays as it was written.

mod zones;

use std::path::Path;

use wardrop_network::{Model, Network};

use wardrop_scenario::check;
use wardrop_scenario::geometry::recognise_degrees;
use wardrop_scenario::leave_out::LeaveOut;
use wardrop_scenario::read::{self, Dialect, Reading};
use wardrop_scenario::{COUNTS, Files, Overrides, Places, Scenario, Source};
use wardrop_tables::fault::{Checked, Faults, Severity};
use wardrop_tables::input::{LengthUnit, SpeedUnit};
use wardrop_tables::limits;

/// What `--leave-out` may name.
pub(crate) fn may_leave_out() -> Vec<&'static str> {
    [&["class-size"][..], &read::MAY_LEAVE_OUT].concat()
}

/// The units win over those of `config.csv`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Of links.
    pub length_unit: Option<LengthUnit>,
    /// Of places along a link.
    pub short_length_unit: Option<LengthUnit>,
    pub speed_unit: Option<SpeedUnit>,
    /// Seconds from midnight, for demand with no times.
    pub period: Option<(f64, f64)>,
    /// For the links that have no number of lanes.
    pub missing_lanes: Option<usize>,
    /// km/h, for the links that have no speed.
    pub missing_speed: Option<f64>,
    pub leave_out: LeaveOut,
    pub settings: Overrides,
}

impl Options {
    pub(crate) fn dialect(&self) -> Dialect {
        Dialect {
            imports: true,
            long_length: self.length_unit,
            short_length: self.short_length_unit,
            speed: self.speed_unit,
            period: self.period,
            missing_lanes: self.missing_lanes.map(|lanes| lanes.clamp(1, limits::LANES)),
            missing_speed: self.missing_speed.map(|speed| speed / 3.6),
            leave_out: self.leave_out.clone(),
            ..Dialect::default()
        }
    }
}

/// The scenario, and its model for the day of the settings.
pub fn import(folder: &Path, options: &Options) -> Result<Checked<(Scenario, Model)>, Faults> {
    options.leave_out.check(&may_leave_out())?;
    let (source, dialect) = (Source::folder(folder)?, options.dialect());
    finish(read::tables(&source, &options.settings, &dialect), &source, &dialect)
}

/// The user's own tables, with what the import has worked out written into them.
pub(crate) fn finish(
    mut reading: Reading,
    source: &Source<'_>,
    dialect: &Dialect,
) -> Result<Checked<(Scenario, Model)>, Faults> {
    name_degrees(&mut reading.model.network, reading.units.long);
    check::before_run(&mut reading);
    warn_of_tolls(&reading.model, &reading.places, &mut reading.faults);
    zones::make_at_the_edge(&mut reading);
    if reading.faults.has_errors() {
        return Err(reading.faults);
    }
    zones::write_down(&mut reading);
    let config = write_down_units(&mut reading);
    let mut tables = reading.tables.tidied();
    tables.retain(|name, _| wardrop_scenario::table_names().any(|table| table == name));
    tables.extend(config);
    if dialect.demand_files.is_some() || !tables.contains_key("demand.csv") {
        tables.extend(wardrop_scenario::demand_table(&reading.model));
    }
    tables.extend(source.bytes(COUNTS).transpose()?.map(|bytes| (COUNTS.into(), bytes)));
    let left_out = read::MAY_LEAVE_OUT.iter().filter(|kind| dialect.leave_out.has(kind));
    reading.settings.leave_out.extend(left_out.map(|kind| kind.to_string()));
    reading.settings.leave_out.sort();
    reading.settings.leave_out.dedup();

    let scenario = Scenario::new(reading.settings, tables);
    let files = scenario.files();
    let again = read::tables(&Source::memory(&files), &Overrides::default(), &Dialect::default());
    reading.faults.finish((scenario, again.finish()?.value))
}

/// Into the user's `config.csv`, or else into the new one that it returns.
fn write_down_units(Reading { model, tables, places, units, .. }: &mut Reading) -> Files {
    let Some(line) = places.config else {
        return wardrop_scenario::config_table(&model.network, *units);
    };
    tables.amend("config.csv", line, "long_length", units.long);
    tables.amend("config.csv", line, "short_length", units.short);
    tables.amend("config.csv", line, "speed", units.speed);
    tables.amend("config.csv", line, "crs", &model.network.crs);
    Files::new()
}

/// Names the coordinate system if the lengths, in their unit, show the coordinates to be degrees.
pub(crate) fn name_degrees(network: &mut Network, unit: LengthUnit) {
    if network.crs.is_empty() {
        recognise_degrees(network, unit);
        if check::lengths::wrong_unit(network, unit).is_some() {
            network.crs.clear();
        }
    }
}

/// The import holds the tolls whole. It is the run that is refused until the classes weigh them.
pub(crate) fn warn_of_tolls(model: &Model, places: &Places, faults: &mut Faults) {
    let unheeded = check::unheeded_tolls(model, places).into_iter();
    faults.extend(unheeded.map(|fault| {
        let remedy = format!("before it can run, {}", fault.remedy);
        fault.with_severity(Severity::Warning).with_remedy(remedy)
    }));
}
