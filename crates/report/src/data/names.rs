//! The names of nodes and zones, which only the scenario's tables hold.

use std::collections::HashMap;

use wardrop_scenario::Scenario;
use wardrop_tables::fault::Faults;
use wardrop_tables::input::Table;

/// By id. The run has read the table already, so it has no faults to tell.
pub(super) fn names(scenario: &Scenario, file: &str, id: &'static str) -> HashMap<String, String> {
    let mut names = HashMap::new();
    let table = scenario.tables().get(file).map(|bytes| Table::parse(file, bytes.to_vec(), &[id]));
    if let Some(Ok(table)) = table {
        let [id, name] = table.columns([id, "name"]);
        table.each_row(&mut Faults::default(), |row| {
            names.extend(row.id(id).map(|id| (id.to_owned(), row.text(name).to_owned())));
        });
    }
    names
}
