//! A matrix as a table: long, with a row for each cell, or square, with a row for each origin.

use super::{Context, Entry, Matrix, Period, Side, repeated_zone, unknown_zone};
use crate::fault::{Fault, Faults, quoted};
use crate::input::{Column, Row, Table, simplified};
use crate::limits;

const ORIGIN: &str = "o_zone_id|origin|origin_zone|origin_id|orig|orig_taz|o_taz|o_zone|\
                      from_zone_id|from_zone|from_taz|from_no|from|o|i";
const DESTINATION: &str = "d_zone_id|destination|destination_zone|destination_id|dest|dest_taz|\
                           d_taz|d_zone|to_zone_id|to_zone|to_taz|to_no|to|d|j";
const KEYS: [&str; 5] = [ORIGIN, DESTINATION, "class", "start|start_time", "end|end_time"];
const VOLUME: &str = "volume|trips|demand|flow|vehicles|value|total";

pub(super) fn read(
    name: &str,
    text: String,
    context: &Context<'_>,
    faults: &mut Faults,
) -> Result<Vec<Matrix>, Fault> {
    let not_long = match Table::parse(name, text.clone().into(), &[ORIGIN, DESTINATION]) {
        Ok(table) => return long(&table, context, faults),
        Err(fault) => fault,
    };
    let table = Table::parse(name, without_margin(text).into(), &[])?;
    let [corner, labels @ ..] = table.header() else { return Err(not_long) };
    let is_zone = |label: &String| context.zone(label).is_some();
    if is_zone(corner) || !labels.iter().any(is_zone) {
        let first: Vec<String> = table.header().iter().take(4).map(|cell| quoted(cell)).collect();
        let cause = format!("the header, which starts {}, is not a matrix's", first.join(", "));
        let remedy = "name the columns o_zone_id, d_zone_id, volume; or put the scenario's zone \
                      ids in the first row and column, with an empty corner";
        return Err(Fault::error("not-a-matrix", cause, remedy).in_file(name));
    }
    Ok(vec![square(&table, context, faults).map_err(|fault| fault.in_file(name))?])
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

fn volume(row: &Row<'_>, column: Column) -> Option<f64> {
    // Spreadsheets show a zero as a dash.
    let column = Some(column).filter(|&column| row.text(column) != "-")?;
    row.within(column, 0.0..=limits::VEHICLES as f64).filter(|&volume| volume > 0.0)
}

fn is_total(label: &str, context: &Context<'_>) -> bool {
    let words = ["total", "totals", "sum", "grandtotal", "all", "summe"];
    words.contains(&&*simplified(label)) && context.zone(label).is_none()
}

fn long(table: &Table, context: &Context<'_>, faults: &mut Faults) -> Result<Vec<Matrix>, Fault> {
    let [origin, destination, class, start, end] = table.columns(KEYS);
    let values = value_columns(table, context).map_err(|f| f.in_file(table.name()))?;
    let matrix =
        |name: &str| Matrix { file: table.name().into(), name: name.into(), ..Matrix::default() };
    let mut matrices: Vec<Matrix> = values.iter().map(|&(name, _)| matrix(name)).collect();
    table.each_row(faults, |row| {
        if is_total(row.text(origin), context) {
            return;
        }
        row.require(&[origin, destination]);
        let zone = |column| {
            let found = context.zone(row.text(column));
            if found.is_none() && !row.is_empty(column) {
                row.add_at(column, unknown_zone(row.text(column)));
            }
            found
        };
        let class = row.id(class).and_then(|name| {
            context.known_class(name).map_err(|fault| row.add_at(class, fault)).ok()
        });
        let period = Period::of_row(row, start, end);
        for (matrix, &(_, column)) in matrices.iter_mut().zip(&values) {
            if let Some(volume) = volume(row, column)
                && let (Some(origin), Some(destination)) = (zone(origin), zone(destination))
            {
                matrix.entries.push(Entry { origin, destination, volume, class, period });
            }
        }
    });
    Ok(matrices)
}

/// Those asked for; else those named after classes; else the volume.
fn value_columns<'t>(
    table: &'t Table,
    context: &Context<'_>,
) -> Result<Vec<(&'t str, Column)>, Fault> {
    let same = |one: &str, other: &str| simplified(one) == simplified(other);
    let named = table.header().iter().enumerate().filter(|(_, name)| !name.is_empty());
    let others = named.filter(|(_, name)| !KEYS.join("|").split('|').any(|key| same(key, name)));
    let has_classes = table.header().iter().any(|name| context.class(name).is_some());
    let others = others.filter(|(_, name)| !(has_classes && is_total(name, context)));
    let (positions, names): (Vec<usize>, Vec<&str>) =
        others.map(|(at, name)| (at, &**name)).unzip();
    let volume = VOLUME.split('|').find_map(|word| names.iter().position(|name| same(word, name)));
    let chosen = match volume {
        Some(volume) if !has_classes && context.asked_for(&names).is_empty() => vec![volume],
        _ => context.choose(&names)?,
    };
    if volume.is_some_and(|volume| chosen.contains(&volume)) {
        // Asking for it by name makes the table refuse a second column of that name.
        table.column(VOLUME);
    }
    Ok(chosen.into_iter().map(|at| (names[at], Column::at(positions[at]))).collect())
}

fn square(table: &Table, context: &Context<'_>, faults: &mut Faults) -> Result<Matrix, Fault> {
    let labels = &table.header()[1..];
    let destinations = Side::new(labels.iter().map(String::as_str), context)?;
    let columns: Vec<usize> =
        (0..labels.len()).filter(|&at| !is_total(&labels[at], context)).collect();
    let (mut entries, mut seen) = (Vec::new(), vec![false; context.zones.len()]);
    table.each_row(faults, |row| {
        let label = row.text(Column::at(0));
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
    Ok(Matrix { file: table.name().into(), entries, ..Matrix::default() })
}
