//! What the readers of the tables share. Each table's own file adds its methods.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use wardrop_network::{LinkId, Model, MovementId, NodeId, ZoneId};
use wardrop_tables::fault::{Fault, Faults};
use wardrop_tables::input::{Column, Row, Table};

use super::calendar::Calendar;
use super::dialect::Dialect;
use super::kept::KeptTables;
use super::reading::Units;
use super::register::Register;
use crate::places::Places;
use crate::settings::Stack;
use crate::source::Source;

/// A register's `None` stands for a row that is left out, such as a footway.
pub(super) struct Reader<'a> {
    pub source: &'a Source<'a>,
    pub dialect: &'a Dialect,
    pub tables: KeptTables,
    pub stack: Stack,
    pub faults: Faults,
    pub model: Model,
    pub places: Places,
    pub is_whole: bool,
    pub units: Units,
    pub uses: UseTables,
    pub calendar: Calendar,
    pub nodes: Register<NodeId>,
    pub zones: Register<ZoneId>,
    pub zoning: Zoning,
    pub roads: Register<Road>,
    pub stops: Register<Option<usize>>,
    pub movements: Register<Option<MovementId>>,
}

impl Reader<'_> {
    /// `None` if the file is absent, or refused.
    pub fn table(&mut self, file: &str, columns: &[&str]) -> Option<Rc<Table>> {
        let table = self.parse(file, columns)?;
        Some(
            self.tables
                .keep(file, if self.dialect.imports { table.with_nan_as_empty() } else { table }),
        )
    }

    /// For the tables that GMNS does not define, where `NaN` is never an empty cell.
    pub fn strict_table(&mut self, file: &str, columns: &[&str]) -> Option<Rc<Table>> {
        let table = self.parse(file, columns)?;
        Some(self.tables.keep(file, table))
    }

    fn parse(&mut self, file: &str, columns: &[&str]) -> Option<Table> {
        let name = self.source.path(file).display().to_string();
        let table = self.source.bytes(file)?.and_then(|bytes| Table::parse(&name, bytes, columns));
        self.faults.keep(table)
    }

    pub fn required_table(&mut self, file: &str, columns: &[&str]) -> Option<Rc<Table>> {
        if !self.source.has(file) {
            self.miss(file);
        }
        let table = self.table(file, columns);
        self.is_whole &= table.is_some();
        table
    }

    pub fn miss(&mut self, file: &str) {
        let remedy = "a scenario needs node.csv, link.csv, and demand.csv or vehicles.csv; \
                          `wardrop example district -o DIR` writes one to start from";
        self.add(file, Fault::error("missing-file", "there is no such file", remedy));
    }

    /// `visit` leaves its faults with the row.
    pub fn each_row(&mut self, table: &Table, mut visit: impl FnMut(&mut Self, &Row<'_>)) {
        let mut faults = std::mem::take(&mut self.faults);
        table.each_row(&mut faults, |row| visit(self, row));
        faults.append(std::mem::take(&mut self.faults));
        self.faults = faults;
    }

    /// Looks at a table before its turn, to which its faults are left.
    pub fn preview<const N: usize>(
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

    pub fn add(&mut self, file: &str, fault: Fault) {
        self.faults.add(fault.in_file(self.source.path(file)));
    }
}

/// A row of `link.csv`: no link if it carries no traffic, two if it is undirected.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Road {
    pub forward: Option<LinkId>,
    pub reverse: Option<LinkId>,
    /// `None` for an empty cell. 0 on a road that only opens at some times.
    pub lanes: Option<usize>,
    /// It carries no traffic, as against having a fault.
    pub is_left_out: bool,
}

impl Road {
    pub fn links(self) -> impl Iterator<Item = LinkId> + Clone {
        self.forward.into_iter().chain(self.reverse)
    }
}

/// What the zone ids of the demand name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Zoning {
    Listed,
    /// No node has a zone, so they name nodes.
    Nodes,
    /// They name nodes, through which no path runs.
    Centroids,
}

#[derive(Debug, Default)]
pub(super) struct UseTables {
    /// Passenger car equivalents.
    pub sizes: HashMap<String, f64>,
    pub groups: BTreeMap<String, Vec<String>>,
    /// AequilibraE gives each use a letter, and writes `allowed_uses` as a string of them.
    pub letters: HashMap<char, String>,
}
