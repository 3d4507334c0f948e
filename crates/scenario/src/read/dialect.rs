//! How to take the tables: as a scenario, or as another tool wrote them.

use wardrop_network::settings::Class;
use wardrop_tables::fault::Fault;
use wardrop_tables::input::{LengthUnit, SpeedUnit};

use crate::leave_out::LeaveOut;
use crate::period::Period;

/// What the tables may hold that a run can be told to go on without.
pub const MAY_LEAVE_OUT: [&str; 11] = [
    "idle-signal",
    "lane-count",
    "never-green",
    "off-the-link",
    "part-time-row",
    "unknown-lane",
    "unknown-use",
    "unknown-word",
    "unread-demand",
    "wrong-cycle",
    "zero-capacity",
];

/// How to take the files. The default is a scenario folder, taken at its word.
#[derive(Clone, Debug, Default)]
pub struct Dialect {
    /// Fills the gaps that a scenario may not have, and says so.
    pub imports: bool,
    /// In DTALite's tables, zone 0 is no zone and `dir_flag` gives the direction of travel.
    pub dtalite: bool,
    /// A link's `capacity` is that of all its lanes together.
    pub capacity_is_whole: bool,
    /// These win over `config.csv`.
    pub long_length: Option<LengthUnit>,
    pub short_length: Option<LengthUnit>,
    pub speed: Option<SpeedUnit>,
    /// For demand rows with no times of their own.
    pub period: Option<(f64, f64)>,
    /// In place of those in `scenario.toml`.
    pub classes: Vec<Class>,
    /// In place of `demand.csv`.
    pub demand_files: Option<Vec<DemandFile>>,
    /// For links with none of their own. The speed is in metres a second.
    pub missing_lanes: Option<usize>,
    pub missing_speed: Option<f64>,
    pub leave_out: LeaveOut,
}

impl Dialect {
    /// An error, unless `--leave-out` or the setting `leave_out` names its kind.
    pub fn refusal(&self, kind: &'static str, cause: String, remedy: &str) -> Fault {
        match self.imports {
            _ if self.leave_out.has(kind) => self.leave_out.fault(kind, cause),
            false => Fault::error(kind, cause, remedy),
            true => Fault::error(kind, cause, format!("{remedy}; or give --leave-out {kind}")),
        }
    }
}

#[derive(Clone, Debug)]
pub struct DemandFile {
    pub name: String,
    pub period: Option<(f64, f64)>,
    pub class: Option<String>,
    pub scale: f64,
    /// Parts of the period, each with its share. Empty for an even flow.
    pub profile: Vec<(Period, f64)>,
}
