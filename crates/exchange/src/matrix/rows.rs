//! What the rows of long and of square tables have in common.

use wardrop_tables::fault::{Fault, Faults, counted};
use wardrop_tables::input::{Column, Row, Table, simplified};
use wardrop_tables::limits;

use super::context::Context;

/// Those that end before the `needed` cells.
pub(super) fn refuse_short_rows(
    table: &Table,
    rows: &[(u64, usize)],
    needed: usize,
    faults: &mut Faults,
) {
    faults.extend(rows.iter().filter(|row| row.1 < needed).map(|&(line, cells)| {
        let cause = format!(
            "the row has {}, and the header {}",
            counted(cells, "cell"),
            table.header().len()
        );
        let remedy = "export the file again if it was cut short, or write 0 for no trips";
        Fault::error("row-too-short", cause, remedy).in_file(table.name()).at_line(line)
    }));
}

pub(super) fn volume(row: &Row<'_>, column: Column) -> Option<f64> {
    // Spreadsheets show a zero as a dash.
    let column = Some(column).filter(|&column| row.text(column) != "-")?;
    row.within(column, 0.0..=limits::VEHICLES as f64).filter(|&volume| volume > 0.0)
}

pub(super) fn is_total(label: &str, context: &Context<'_>) -> bool {
    let words = ["total", "totals", "sum", "grandtotal", "all", "summe"];
    words.contains(&&*simplified(label)) && context.zone(label).is_none()
}
