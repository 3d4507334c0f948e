//! GMNS folders from other tools.
//!
//! The tables are read as a scenario's are. An import also fills the gaps that GMNS allows and a
//! run does not, and says each time what it assumed.

mod signals;
mod zones;

use std::path::Path;

use wardrop_network::{Lane, Link, Scenario};

use crate::fault::{Checked, Faults};
use crate::geometry::recognise_degrees;
use crate::input::{LengthUnit, SpeedUnit};
use crate::scenario::read::{self, Dialect, Reading};
use crate::scenario::{Overrides, Source};
use crate::{check, limits};

/// Vehicles an hour that one lane is taken to carry at most.
const LANE_CAPACITY: f64 = 2_000.0;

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
            ..Dialect::default()
        }
    }
}

pub fn import(folder: &Path, options: &Options) -> Result<Checked<Scenario>, Faults> {
    finish(read::tables(&Source::folder(folder)?, &options.settings, &options.dialect()))
}

pub(crate) fn finish(mut reading: Reading) -> Result<Checked<Scenario>, Faults> {
    recognise_degrees(&mut reading.scenario.network, reading.length_unit);
    signals::mend(&mut reading);

    check::before_run(&mut reading);
    zones::make_at_the_edge(&mut reading);
    zones::drop_unused(&mut reading.scenario);
    reading.finish()
}

/// Gives a link enough lanes for its whole capacity, which stays the same.
pub(crate) fn spread_over_lanes(link: &mut Link, lane_capacity: Option<f64>) {
    let Some(capacity) = link.capacity else { return };
    let whole = capacity * link.lanes.len() as f64;
    let lanes = (whole / lane_capacity.unwrap_or(LANE_CAPACITY)).ceil() as usize;
    link.lanes = Lane::plain(lanes.clamp(1, limits::LANES));
    link.capacity = Some(whole / link.lanes.len() as f64);
}
