//! Emme's batch text. `a matrix=mf10 name 0 description` starts a matrix with its default value,
//! and the lines below hold an origin and its `destination: value` pairs.

use std::collections::BTreeMap;

use wardrop_network::ZoneId;
use wardrop_tables::fault::{Fault, Faults, quoted};
use wardrop_tables::limits;

use super::context::{Context, Entry, MAX_CELLS, Matrix, bad_volume, is_volume, unknown_zone};

/// A matrix as it is written.
struct Batch<'a> {
    /// Such as `mf10`.
    id: &'a str,
    name: &'a str,
    default: &'a str,
    line: u64,
    rows: Vec<(u64, &'a str)>,
}

/// Without comments.
fn lines(text: &str) -> impl Iterator<Item = (u64, &str)> {
    let lines = (1..).zip(text.lines().map(|line| line.split('/').next().unwrap_or(line).trim()));
    lines.filter(|(_, line)| !line.is_empty() && !line.starts_with(['c', 'C']))
}

pub(super) fn is_emme(text: &str) -> bool {
    let first = lines(text).next().map_or(String::new(), |line| line.1.to_lowercase());
    let mut words = first.split_whitespace();
    matches!(words.next(), Some("t" | "a" | "d" | "m"))
        && words.next().is_some_and(|word| word.starts_with("matri"))
}

pub(super) fn read(
    file: &str,
    text: &str,
    context: &Context<'_>,
    faults: &mut Faults,
) -> Result<Vec<Matrix>, Fault> {
    let mut batches = batches(text).map_err(|fault| fault.in_file(file))?;
    for other in batches.extract_if(.., |batch| !batch.id.to_lowercase().starts_with("mf")) {
        let cause = format!("{} is no full matrix, and is not read", quoted(other.id));
        faults.add(Fault::note("left-out", cause).in_file(file).at_line(other.line));
    }
    let goes_by_id =
        |batch: &Batch<'_>| batch.name.is_empty() || !context.asked_for(&[batch.id]).is_empty();
    let names: Vec<&str> =
        batches.iter().map(|batch| if goes_by_id(batch) { batch.id } else { batch.name }).collect();
    let mut matrices = Vec::new();
    for at in context.choose(&names).map_err(|fault| fault.in_file(file))? {
        let entries = entries(&batches[at], context).map_err(|fault| fault.in_file(file))?;
        matrices.push(Matrix {
            file: file.into(),
            name: names[at].into(),
            entries,
            ..Matrix::default()
        });
    }
    Ok(matrices)
}

fn malformed(line: u64, cause: &str) -> Fault {
    Fault::error("bad-matrix", cause, "export the matrix again from Emme").at_line(line)
}

fn batches(text: &str) -> Result<Vec<Batch<'_>>, Fault> {
    let mut batches: Vec<Batch<'_>> = Vec::new();
    for (line, row) in lines(text) {
        let words = row.split('=').flat_map(str::split_whitespace);
        let mut words = words.filter(|word| !word.eq_ignore_ascii_case("matrix"));
        match words.next().unwrap_or_default() {
            "t" | "T" | "d" | "D" => {}
            "a" | "A" => {
                let [id, name, default] = ["", "", "0"].map(|usual| words.next().unwrap_or(usual));
                let name = name.trim_matches(['\'', '"']);
                batches.push(Batch { id, name, default, line, rows: Vec::new() });
            }
            "m" | "M" => return Err(malformed(line, "this changes a matrix that the file lacks")),
            _ => match batches.last_mut() {
                Some(batch) => batch.rows.push((line, row)),
                None => {
                    return Err(malformed(line, "no line `a matrix=` stands above these values"));
                }
            },
        }
    }
    Ok(batches)
}

fn volume(word: &str, line: u64) -> Result<f64, Fault> {
    word.parse()
        .ok()
        .filter(|&volume| is_volume(volume))
        .ok_or_else(|| bad_volume(word).at_line(line))
}

/// A later value for a cell takes the place of an earlier one.
fn entries(batch: &Batch<'_>, context: &Context<'_>) -> Result<Vec<Entry>, Fault> {
    let (mut cells, default) = (BTreeMap::new(), volume(batch.default, batch.line)?);
    if default > 0.0 {
        let zones = context.model.network.zones.len();
        limits::at_most((zones as f64).powi(2), MAX_CELLS as f64, "cells")?;
        for origin in ZoneId::all(zones) {
            cells.extend(ZoneId::all(zones).map(|destination| ((origin, destination), default)));
        }
    }
    for &(line, row) in &batch.rows {
        let words: Vec<&str> = row.split(':').flat_map(str::split_whitespace).collect();
        let (Some(origin), (pairs, [])) =
            (words.first(), words.get(1..).unwrap_or_default().as_chunks())
        else {
            return Err(malformed(
                line,
                "the line should hold an origin, then destinations with values",
            ));
        };
        for [destination, value] in pairs {
            let zone = |id: &str| context.zone(id).ok_or_else(|| unknown_zone(id).at_line(line));
            match (
                volume(value, line)?,
                zone(origin).and_then(|from| Ok((from, zone(destination)?))),
            ) {
                (0.0, Err(_)) => {}
                (volume, pair) => drop(cells.insert(pair?, volume)),
            }
        }
    }
    let cells = cells.into_iter().filter(|cell| cell.1 > 0.0);
    Ok(cells
        .map(|((origin, destination), volume)| Entry::new(origin, destination, volume))
        .collect())
}
