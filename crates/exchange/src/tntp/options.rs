//! What the user chooses about an import from TNTP.

use std::path::PathBuf;

use wardrop_scenario::leave_out::LeaveOut;
use wardrop_tables::input::{LengthUnit, TimeUnit};

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Coordinates, as a TNTP node file or as GeoJSON points.
    pub nodes: Option<PathBuf>,
    /// Where `None`, the unit that the file's header names, or else kilometres.
    pub length_unit: Option<LengthUnit>,
    /// Where `None`, the unit that the file's header names, or else minutes.
    pub time_unit: Option<TimeUnit>,
    /// The seconds over which the trips leave; by default the first hour.
    pub period: Option<(f64, f64)>,
    /// Vehicles an hour on every road, in place of the file's capacities.
    pub capacity: Option<f64>,
    /// km/h on every road, in place of the file's free times.
    pub speed: Option<f64>,
    /// The most vehicles an hour on one lane, from which lanes are counted.
    pub lane_capacity: Option<f64>,
    /// In the tolls' money an hour. Where `None`, what the header's toll factor gives.
    pub value_of_time: Option<f64>,
    pub leave_out: LeaveOut,
    /// Only warns of capacities and speeds that cannot be real.
    pub as_is: bool,
}
