//! A table with no header, as SATURN and Cube write them: a row for each cell, or for each origin.

use wardrop_tables::fault::{Fault, Faults};
use wardrop_tables::input::{Column, Table};

use super::context::Context;
use super::options::Layout;

/// With tabs, if it is spaces that stand between the cells of rows that start with a zone.
pub(super) fn delimited(text: String, context: &Context<'_>) -> String {
    let first: Vec<&str> =
        text.trim_start().lines().take(1).flat_map(str::split_whitespace).collect();
    let is_value = |word: &&str| word.replace(',', ".").parse::<f64>().is_ok();
    match &first[..] {
        [zone, _, .., last]
            if context.zone(zone).is_some()
                && is_value(last)
                && !text.contains([';', '\t', '|']) =>
        {
            let with_tabs =
                |line: &str| line.split_whitespace().collect::<Vec<_>>().join("\t") + "\n";
            text.lines().map(with_tabs).collect()
        }
        _ => text,
    }
}

/// The table under the header that it lacks, if its shape shows which. `table` has taken its first
/// row, which starts with a zone, for one.
pub(super) fn with_header(
    table: Table,
    context: &Context<'_>,
) -> Result<Option<(Table, Layout)>, Fault> {
    let width = table.header().iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
    let table = table.without_header(vec![String::new(); width])?;
    let (mut origins, mut names_destinations) = (Vec::new(), true);
    table.each_row(&mut Faults::default(), |row| {
        origins.push(row.id(Column::at(0)).unwrap_or_default().to_string());
        names_destinations &= context.zone(row.text(Column::at(1))).is_some();
    });
    // The columns are in the order of the rows, which only shows if that is the zones' own.
    let numbers = origins.iter().map(|id| id.parse::<u64>().ok());
    let is_in_order = numbers.is_sorted_by(|one, next| one.is_some() && one < next);
    let is_square = origins.len() + 1 == width;
    let layout = match (context.options.layout, width == 3, is_square && is_in_order) {
        (Some(layout), ..) => layout,
        (None, true, true) if names_destinations => {
            let cause = "there is no header, and a row may be a cell, or an origin with two cells";
            let fault =
                Fault::error("which-layout", cause, "give --layout cells, or --layout rows");
            return Err(fault.in_file(table.name()));
        }
        (None, _, true) => Layout::Rows,
        (None, true, false) => Layout::Cells,
        (None, false, false) => return Ok(None),
    };
    let header = match layout {
        Layout::Cells => ["origin", "destination", "trips"].map(String::from).into(),
        Layout::Rows if is_square => [vec![String::new()], origins].concat(),
        Layout::Rows => return Ok(None),
    };
    Ok(Some((table.without_header(header)?, layout)))
}
