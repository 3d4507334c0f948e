//! Reads the tables in the order in which they refer to each other.
//!
//! A bad row leaves a fault and, where it can, a stand-in, so that the rows which refer to it add
//! no faults of their own.

mod config;
mod demand;
mod demand_times;
mod file_names;
mod kept;
mod lanes;
mod link_gaps;
mod link_periods;
mod links;
mod movements;
mod nodes;
mod periods;
mod phases;
mod register;
mod segments;
mod setting_times;
mod signals;
mod trips;
mod uses;

use std::rc::Rc;

use wardrop_network::settings::Class;
use wardrop_network::{ClassSet, Model, MovementId, NodeId, Settings, ZoneId};

use super::settings::{self, Stack};
use super::{Overrides, Places, Source};
use crate::check;
use crate::leave_out::LeaveOut;
pub(crate) use config::Units;
use demand_times::Untimed;
pub use file_names::table_names;
use kept::KeptTables;
pub use lanes::spread_over_lanes;
use links::Road;
pub use periods::clock_range;
pub use periods::parse_period;
pub(super) use periods::time_day;
use register::Register;
pub use uses::{closed, is_motor_use};
use wardrop_tables::fault::{Checked, Fault, Faults, quoted};
use wardrop_tables::input::{Column, LengthUnit, Row, SpeedUnit, Table};

/// What the tables may hold that a run can be told to go on without.
pub const MAY_LEAVE_OUT: [&str; 10] = [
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

/// How to take the files. The default is a scenario folder, taken at its word.
#[derive(Clone, Debug, Default)]
pub struct Dialect {
    /// Fills the gaps that a scenario may not have, and says so.
    pub imports: bool,
    /// In DTALite's tables, zone 0 is no zone and `dir_flag` gives the direction of travel.
    pub dtalite: bool,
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
}

/// As much of a scenario as could be read.
pub struct Reading {
    pub model: Model,
    /// Without the incidents that stand for the time-of-day tables.
    pub settings: Settings,
    pub tables: KeptTables,
    pub faults: Faults,
    pub places: Places,
    pub units: Units,
    pub untimed: Option<Untimed>,
    /// No link or turn is missing for a fault, so what connects to what can be judged.
    pub is_whole: bool,
}

impl Reading {
    pub fn finish(self) -> Result<Checked<Model>, Faults> {
        self.faults.finish(self.model)
    }
}

/// With the faults that only show when the tables are put together.
pub(crate) fn as_written(source: &Source<'_>, overrides: &Overrides) -> Reading {
    let mut reading = tables(source, overrides, &Dialect::default());
    check::before_run(&mut reading);
    reading.faults.extend(check::unheeded_tolls(&reading.model, &reading.places));
    reading
}

pub fn tables(source: &Source<'_>, overrides: &Overrides, dialect: &Dialect) -> Reading {
    let mut faults = Faults::default();
    let (mut settings, stack) = settings::read(source, overrides, &mut faults);
    if !dialect.classes.is_empty() {
        settings.classes.clone_from(&dialect.classes);
    }
    if !(1..=ClassSet::CAPACITY).contains(&settings.classes.len()) {
        settings.classes = vec![Default::default()];
    }
    let mut dialect = dialect.clone();
    dialect.leave_out.extend(&settings.leave_out);
    if let Err(fault) = LeaveOut::new(&settings.leave_out).check(&MAY_LEAVE_OUT) {
        faults.add(stack.place("leave_out", fault));
    }
    let (dialect, own_incidents) = (&dialect, settings.incidents.len());
    let mut reader = Reader {
        source,
        dialect,
        tables: KeptTables::default(),
        stack,
        faults,
        model: Model { settings, ..Model::default() },
        places: Places::default(),
        is_whole: true,
        units: Units::default(),
        uses: uses::UseTables::default(),
        calendar: periods::Calendar::default(),
        nodes: Register::new("node", "node.csv"),
        zones: Register::new("zone", "node.csv, as some node's zone_id"),
        zoning: nodes::Zoning::Listed,
        roads: Register::new("link", "link.csv"),
        stops: Register::new("stop", "location.csv"),
        movements: Register::new("movement", "movement.csv"),
    };
    reader.check_file_names(overrides);
    reader.read_all();
    let Reader { model, tables, faults, places, units, is_whole, calendar, .. } = reader;
    let mut settings = model.settings.clone();
    settings.incidents.truncate(own_incidents);
    let untimed = calendar.untimed;
    let mut reading = Reading { model, settings, tables, faults, places, units, untimed, is_whole };
    check::mend::signals(&mut reading, dialect);
    reading
}

/// A register's `None` stands for a row that is left out, such as a footway.
struct Reader<'a> {
    source: &'a Source<'a>,
    dialect: &'a Dialect,
    tables: KeptTables,
    stack: Stack,
    faults: Faults,
    model: Model,
    places: Places,
    is_whole: bool,
    units: Units,
    uses: uses::UseTables,
    calendar: periods::Calendar,
    nodes: Register<NodeId>,
    zones: Register<ZoneId>,
    zoning: nodes::Zoning,
    roads: Register<Road>,
    stops: Register<Option<usize>>,
    movements: Register<Option<MovementId>>,
}

impl Reader<'_> {
    fn read_all(&mut self) {
        self.read_config();
        self.read_uses();
        self.read_time_sets();
        let zone_table = self.read_zones();
        self.read_nodes();
        self.read_links();
        self.read_zone_links(zone_table);
        self.read_stops();
        self.read_demand();
        self.read_trips();
        self.review_demand();
        self.check_times_of_settings();
        let mut lanes = self.read_lanes();
        self.read_link_periods();
        self.read_segments(&mut lanes);
        self.read_movements(&lanes);
        self.read_signals();
        self.find_links_of_settings();
        self.check_demand_times();
    }

    /// `None` if the file is absent, or refused.
    fn table(&mut self, file: &str, columns: &[&str]) -> Option<Rc<Table>> {
        let table = self.parse(file, columns)?;
        Some(
            self.tables
                .keep(file, if self.dialect.imports { table.with_nan_as_empty() } else { table }),
        )
    }

    /// For the tables that GMNS does not define, where `NaN` is never an empty cell.
    fn strict_table(&mut self, file: &str, columns: &[&str]) -> Option<Rc<Table>> {
        let table = self.parse(file, columns)?;
        Some(self.tables.keep(file, table))
    }

    fn parse(&mut self, file: &str, columns: &[&str]) -> Option<Table> {
        let name = self.source.path(file).display().to_string();
        let table = self.source.bytes(file)?.and_then(|bytes| Table::parse(&name, bytes, columns));
        self.faults.keep(table)
    }

    fn required_table(&mut self, file: &str, columns: &[&str]) -> Option<Rc<Table>> {
        if !self.source.has(file) {
            self.miss(file);
        }
        let table = self.table(file, columns);
        self.is_whole &= table.is_some();
        table
    }

    fn miss(&mut self, file: &str) {
        let remedy = "a scenario needs node.csv, link.csv, and demand.csv or vehicles.csv; \
                          `wardrop example district -o DIR` writes one to start from";
        self.add(file, Fault::error("missing-file", "there is no such file", remedy));
    }

    /// `visit` leaves its faults with the row.
    fn each_row(&mut self, table: &Table, mut visit: impl FnMut(&mut Self, &Row<'_>)) {
        let mut faults = std::mem::take(&mut self.faults);
        table.each_row(&mut faults, |row| visit(self, row));
        faults.append(std::mem::take(&mut self.faults));
        self.faults = faults;
    }

    /// Looks at a table before its turn, to which its faults are left.
    fn preview<const N: usize>(
        &self,
        file: &str,
        columns: [&'static str; N],
        mut visit: impl FnMut(&Row<'_>, [Column; N]),
    ) {
        let bytes = self.source.bytes(file).and_then(Result::ok);
        if let Some(table) = bytes.and_then(|bytes| Table::parse(file, bytes, &columns[..1]).ok()) {
            let columns = table.columns(columns);
            table.each_row(&mut Faults::default(), |row| visit(row, columns));
        }
    }

    fn add(&mut self, file: &str, fault: Fault) {
        self.faults.add(fault.in_file(self.source.path(file)));
    }

    fn find_links_of_settings(&mut self) {
        let Model { settings, network, .. } = &self.model;
        let find = |id: &str| Some(&network.links[self.roads.get(id)?.forward?]);
        let mut found = Vec::new();
        for (key, id) in settings.link_ids().into_iter().filter(|_| self.is_whole) {
            if find(id).is_none_or(|link| link.id != id) {
                let cause = format!("there is no link {}", quoted(id));
                found.push((
                    key,
                    Fault::error(
                        "unknown-id",
                        cause,
                        "name a road of link.csv, as it is written there",
                    ),
                ));
            }
        }
        for (position, incident) in settings.incidents.iter().enumerate() {
            let lanes = find(&incident.link_id).map(|link| link.through_lanes().len() as u32);
            if let Some((closed, lanes)) = incident.lanes_closed.zip(lanes).filter(|n| n.0 > n.1) {
                let cause = format!("{closed} lanes are closed, and the link has {lanes}");
                let fault = Fault::warning("bad-setting", cause, "close no more lanes than it has");
                found.push((format!("incident.{position}.lanes_closed"), fault));
            }
        }
        self.faults.extend(found.into_iter().map(|(key, fault)| self.stack.place(&key, fault)));
    }
}

/// Takes off the noise that a subtraction leaves in a length.
pub(super) fn to_the_micrometre(metres: f64) -> f64 {
    (metres * 1e6).round() / 1e6
}
