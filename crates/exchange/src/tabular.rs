//! Shows the account the columns of tables and the files of folders.

use wardrop_scenario::Source;
use wardrop_tables::fault::Faults;
use wardrop_tables::input::{Column, Table, parse_number};

use crate::account::{Account, Meaning};

/// How a vocabulary calls the place of files.
pub(crate) const FOLDER: &str = "folder";

/// Counts the cells of these columns that hold something.
pub(crate) fn meet_columns(
    account: &mut Account,
    within: &str,
    table: &Table,
    columns: Vec<(&str, Column)>,
) {
    let with_meaning = |(name, column)| (name, column, account.meaning_as_typed(within, name));
    let mut columns: Vec<_> = columns.into_iter().map(with_meaning).collect();
    columns.retain(|column| matches!(column.2, Meaning::Unknown | Meaning::Unheld(_)));
    if columns.is_empty() {
        return;
    }
    // The table's faults are its reader's to tell.
    table.each_row(&mut Faults::default(), |row| {
        for &(name, column, meaning) in &columns {
            if has_effect(row.text(column), meaning) {
                account.meet_as_typed(within, name, |fault| row.place(column, fault));
            }
        }
    });
}

/// A penalty or a cycle of 0 is none.
pub(crate) fn has_effect(value: &str, meaning: Meaning) -> bool {
    !value.is_empty() && (meaning == Meaning::Unknown || parse_number(value) != Some(0.0))
}

/// Those that are not among `read`. A table that cannot be held does no harm if it has no rows.
pub(crate) fn meet_files<'a>(
    account: &mut Account,
    source: &Source<'_>,
    read: impl Iterator<Item = &'a str>,
) {
    let read: Vec<_> = read.map(|name| source.path(name)).collect();
    for name in source.names().filter(|name| !name.starts_with('.')) {
        let is_unheld = matches!(account.meaning_as_typed(FOLDER, name), Meaning::Unheld(_));
        if !read.contains(&source.path(name)) && (!is_unheld || has_active_rows(source, name)) {
            account.meet_as_typed(FOLDER, name, |fault| fault.in_file(source.path(name)));
        }
    }
}

fn has_active_rows(source: &Source<'_>, name: &str) -> bool {
    match source.bytes(name).map(|bytes| Table::parse(name, bytes?, &[])) {
        Some(Ok(table)) => {
            let (switch, mut is_active) = (table.column("activate"), false);
            table.each_row(&mut Faults::default(), |row| is_active |= row.text(switch) != "0");
            is_active
        }
        Some(Err(fault)) => fault.kind != "empty-file",
        None => false,
    }
}
