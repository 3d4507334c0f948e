//! The tables that a reading went through, so that they can be written again with their gaps
//! filled and nothing else changed.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use wardrop_tables::input::{Amendments, Table};

use crate::source::Files;

#[derive(Default)]
pub struct KeptTables {
    tables: BTreeMap<String, Rc<Table>>,
    amendments: HashMap<&'static str, Amendments>,
}

impl KeptTables {
    pub(super) fn keep(&mut self, file: &str, table: Table) -> Rc<Table> {
        let table = Rc::new(table);
        self.tables.insert(file.into(), Rc::clone(&table));
        table
    }

    /// Each under the name by which it was asked for.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Table)> {
        self.tables.iter().map(|(file, table)| (file.as_str(), &**table))
    }

    /// `column` is one that the table's reader asks for.
    pub fn amend(
        &mut self,
        file: &'static str,
        line: u64,
        column: &'static str,
        cell: impl ToString,
    ) {
        let row = self.amendments.entry(file).or_default().cells.entry(line).or_default();
        row.push((column, cell.to_string()));
    }

    pub(super) fn strike_out(&mut self, file: &'static str, line: u64) {
        self.amendments.entry(file).or_default().struck_out.insert(line);
    }

    pub fn tidied(&self) -> Files {
        let none = Amendments::default();
        let tidy = |(file, table): (&String, &Rc<Table>)| {
            // GMNS gives its own tables' times by the clock.
            let in_seconds = ["demand.csv", "vehicles.csv"].contains(&file.as_str());
            let amendments = self.amendments.get(file.as_str()).unwrap_or(&none);
            (file.clone(), table.tidied(amendments, in_seconds))
        };
        self.tables.iter().map(tidy).collect()
    }
}
