//! GMNS folders from other tools.
//!
//! The tables are read as a scenario's are. An import also fills the gaps that GMNS allows and a
//! run does not, where the files or the user say how.

mod signals;
mod zones;

use std::path::Path;

use wardrop_network::{Lane, Link, Network, Scenario};

use crate::fault::{Checked, Faults, Severity};
use crate::geometry::recognise_degrees;
use crate::input::{LengthUnit, SpeedUnit};
use crate::leave_out::LeaveOut;
use crate::scenario::read::{self, Dialect, Reading};
use crate::scenario::{Overrides, Places, Source};
use crate::{check, limits};

/// Vehicles an hour that one lane is taken to carry at most.
const LANE_CAPACITY: f64 = 2_000.0;

/// What `--leave-out` may name.
pub(crate) const MAY_LEAVE_OUT: [&str; 11] = [
    "class-size",
    "idle-signal",
    "lane-count",
    "never-green",
    "off-the-link",
    "part-time-row",
    "unknown-lane",
    "unknown-use",
    "unknown-word",
    "wrong-cycle",
    "zero-capacity",
];

/// The units win over those of `config.csv`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Of links.
    pub length_unit: Option<LengthUnit>,
    /// Of places along a link.
    pub short_length_unit: Option<LengthUnit>,
    pub speed_unit: Option<SpeedUnit>,
    /// Seconds from midnight, for demand with no times and for the time-of-day tables.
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

pub fn import(folder: &Path, options: &Options) -> Result<Checked<Scenario>, Faults> {
    options.leave_out.check(&MAY_LEAVE_OUT)?;
    let dialect = options.dialect();
    finish(read::tables(&Source::folder(folder)?, &options.settings, &dialect), &dialect)
}

pub(crate) fn finish(mut reading: Reading, dialect: &Dialect) -> Result<Checked<Scenario>, Faults> {
    name_degrees(&mut reading.scenario.network, reading.length_unit);
    signals::mend(&mut reading, dialect);

    check::before_run(&mut reading);
    warn_of_tolls(&reading.scenario, &reading.places, &mut reading.faults);
    zones::make_at_the_edge(&mut reading);
    zones::drop_unused(&mut reading.scenario);
    reading.finish()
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
pub(crate) fn warn_of_tolls(scenario: &Scenario, places: &Places, faults: &mut Faults) {
    let unheeded = check::unheeded_tolls(scenario, places).into_iter();
    faults.extend(unheeded.map(|fault| {
        let remedy = format!("before it can run, {}", fault.remedy);
        fault.with_severity(Severity::Warning).with_remedy(remedy)
    }));
}

/// Gives a link enough lanes for its whole capacity, which stays the same.
pub(crate) fn spread_over_lanes(link: &mut Link, lane_capacity: Option<f64>) {
    let Some(capacity) = link.capacity else { return };
    let whole = capacity * link.lanes.len() as f64;
    let lanes = (whole / lane_capacity.unwrap_or(LANE_CAPACITY)).ceil() as usize;
    link.lanes = Lane::plain(lanes.clamp(1, limits::LANES));
    link.capacity = Some(whole / link.lanes.len() as f64);
}
