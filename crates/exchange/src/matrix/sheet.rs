//! A matrix as a table: long, with a row for each cell, or square, with a row for each origin.

use wardrop_tables::fault::{Fault, Faults, quoted};
use wardrop_tables::input::{Column, Table, parse_number};

use super::context::{Context, Entry, Matrix, Side, repeated_zone, unknown_zone};
use super::headless;
use super::long::{self, DESTINATION, ORIGIN};
use super::options::Layout;
use super::rows::{is_total, refuse_short_rows, volume};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Text,
    /// It leaves empty cells out, and cannot be cut short unnoticed.
    Workbook,
}

pub(super) fn read(
    name: &str,
    text: String,
    origin: Origin,
    context: &Context<'_>,
    faults: &mut Faults,
) -> Result<Vec<Matrix>, Fault> {
    let may_be_cut = origin == Origin::Text;
    let short_rows = |table: &Table, text: &str| {
        if may_be_cut { short_rows(table, text, context) } else { Vec::new() }
    };
    let not_long = match Table::parse(name, text.clone().into(), &[ORIGIN, DESTINATION]) {
        Ok(table) => return long::read(&table, &short_rows(&table, &text), context, faults),
        Err(fault) if fault.kind == "cut-short" => return Err(fault),
        Err(fault) => fault,
    };
    let text = headless::delimited(without_margin(text), context);
    let mut table = Table::parse(name, text.clone().into(), &[])?;
    let [corner, labels @ ..] = table.header() else { return Err(not_long) };
    let first: Vec<String> = table.header().iter().take(4).map(|cell| quoted(cell)).collect();
    let cause = format!("the header, which starts {}, is not a matrix's", first.join(", "));
    let remedy = "name the columns o_zone_id, d_zone_id, volume; or put the scenario's zone ids \
                  in the first row and column, with an empty corner";
    let not_a_matrix = Fault::error("not-a-matrix", cause, remedy).in_file(name);
    let is_zone = |label: &String| context.zone(label).is_some();
    if is_zone(corner) {
        let layout;
        (table, layout) = headless::with_header(table, context)?.ok_or(not_a_matrix)?;
        if layout == Layout::Cells {
            return long::read(&table, &short_rows(&table, &text), context, faults);
        }
    } else if !labels.iter().any(is_zone) {
        return Err(not_a_matrix);
    }
    let labels = &table.header()[1..];
    let width = labels.iter().rposition(is_zone).map_or(0, |last| last + 2);
    refuse_short_rows(&table, &short_rows(&table, &text), width, faults);
    Ok(vec![square(&table, may_be_cut, context, faults).map_err(|fault| fault.in_file(name))?])
}

/// Whether a sheet is plainly no matrix, not even one with the wrong zones.
pub(super) fn is_notes(text: &str, context: &Context<'_>) -> bool {
    let mut builder = csv::ReaderBuilder::new();
    let rows =
        builder.has_headers(false).flexible(true).from_reader(text.as_bytes()).into_records();
    let is_figure = |cell: &&str| parse_number(cell).is_some() || context.zone(cell).is_some();
    let figures = rows.flatten().map(|row| row.iter().filter(is_figure).count());
    let (rows, most) =
        figures.fold((0, 0), |(rows, most), own| (rows + usize::from(own > 1), own.max(most)));
    let is_long = Table::parse("", format!("{text}\n").into(), &[ORIGIN, DESTINATION]).is_ok();
    !is_long && rows < 2 && most < 3
}

/// The line and the number of cells of each zone's row that has fewer than the header. The table
/// itself reads missing cells as empty, which here would be no trips.
fn short_rows(table: &Table, text: &str, context: &Context<'_>) -> Vec<(u64, usize)> {
    let header = table.header();
    let with = |delimiter: u8| {
        let mut builder = csv::ReaderBuilder::new();
        builder.delimiter(delimiter).has_headers(false).flexible(true).trim(csv::Trim::All);
        let all = || builder.from_reader(text.as_bytes()).into_records().flatten();
        // A file with no header starts with a zone's row.
        let is_headless =
            |row: &csv::StringRecord| row.len() > 2 && context.zone(&row[0]).is_some();
        let start = all().position(|row| &row == header || is_headless(&row))?;
        let rows = all().skip(start + 1);
        let is_cut = |row: &csv::StringRecord| {
            row.len() < header.len() && row.iter().any(|cell| context.zone(cell).is_some())
        };
        let short = rows.filter(is_cut);
        Some(short.map(|row| (row.position().map_or(0, csv::Position::line), row.len())).collect())
    };
    b",;\t|".iter().copied().find_map(with).unwrap_or_default()
}

/// Takes off the empty columns to the left of a matrix that does not start in the first.
fn without_margin(text: String) -> String {
    let mut lines = text.lines().filter(|line| !line.trim_matches([',', ';', '\t']).is_empty());
    let margin_of = |line: &str| line.len() - line.trim_start_matches([',', ';', '\t']).len();
    // The last line is one of the matrix, whereas a title may stand anywhere.
    let margin = lines.next_back().map_or(0, margin_of);
    let mut widths = lines.rev().take(2).map(margin_of);
    if margin == 0 || widths.any(|width| width < margin) {
        return text;
    }
    text.split_inclusive('\n').map(|line| &line[margin_of(line).min(margin)..]).collect()
}

fn square(
    table: &Table,
    may_be_cut: bool,
    context: &Context<'_>,
    faults: &mut Faults,
) -> Result<Matrix, Fault> {
    let labels = &table.header()[1..];
    let destinations = Side::new(labels.iter().map(String::as_str), context)?;
    let columns: Vec<usize> =
        (0..labels.len()).filter(|&at| !is_total(&labels[at], context)).collect();
    let (mut entries, mut seen) = (Vec::new(), vec![false; context.zones.len()]);
    let mut origins = Vec::new();
    table.each_row(faults, |row| {
        let label = row.text(Column::at(0));
        origins.push(context.zone(label));
        if is_total(label, context) {
            return;
        }
        let origin = context.zone(label);
        if origin.is_some_and(|origin| std::mem::replace(&mut seen[origin], true)) {
            return row.add(repeated_zone(label));
        }
        for &at in &columns {
            let Some(volume) = volume(row, Column::at(at + 1)) else { continue };
            let Some(origin) = origin else { return row.add(unknown_zone(label)) };
            match destinations.zone(at) {
                Ok(destination) => entries.push(Entry::new(origin, destination, volume)),
                Err(fault) => row.add(fault),
            }
        }
    });
    // A table with other origins than destinations is whole, and so is one that ends in totals.
    let is_start = origins.iter().all(Option::is_some) && destinations.zones.starts_with(&origins);
    if may_be_cut
        && is_start
        && let Some(Some(_)) = destinations.zones.get(origins.len())
    {
        let zone = quoted(&labels[origins.len()]);
        let cause = format!("the rows end before that of zone {zone}, as if cut short");
        let remedy = "export it again; or give each zone with no trips a row of zeros";
        faults.add(Fault::error("cut-short", cause, remedy).in_file(table.name()));
    }
    Ok(Matrix { file: table.name().into(), entries, ..Matrix::default() })
}
