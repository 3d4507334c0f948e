//! Open Matrix: an HDF5 file with its tables under `/data` and its zone ids under `/lookup`.

use std::ops::Range;

use hdf5_reader::error::Error;
use hdf5_reader::{Dataset, Datatype, H5Type, Hdf5File, OpenOptions, SliceInfo, SliceInfoElem};
use wardrop_tables::fault::{Fault, quoted};
use wardrop_tables::limits;

use super::context::{Context, MAX_CELLS, MAX_ZONES, Matrix, Side, bad_volume, is_volume};

/// Bytes of one chunk or lookup, unpacked.
const MAX_CHUNK: usize = 1 << 28;
/// Values unpacked at a time.
const WINDOW: usize = 1 << 21;
/// For `--lookup`: the rows are zones 1 to n.
const NO_LOOKUP: &str = "none";

fn damaged(error: Error) -> Fault {
    let cause = format!("this is not an OMX file that can be read: {error}");
    Fault::error("bad-omx", cause, "check that the file is whole, and packed with zlib if at all")
}

pub(super) fn read(
    path: &str,
    bytes: Vec<u8>,
    context: &Context<'_>,
) -> Result<Vec<Matrix>, Fault> {
    let options =
        OpenOptions::default().with_max_chunk_bytes(MAX_CHUNK).with_max_read_bytes(MAX_CHUNK);
    let file = Hdf5File::from_vec_with_options(bytes, options).map_err(damaged)?;
    let (root, data) = (file.root_group().map_err(damaged)?, file.group("data").map_err(damaged)?);
    let meet = |within, name: &str| {
        context.account.borrow_mut().meet_as_typed(within, name, |fault| fault)
    };
    let (groups, strays) = root.member_names().map_err(damaged)?;
    for name in groups.iter().chain(&strays) {
        meet("groups", name);
    }
    let (_, mut names) = data.member_names().map_err(damaged)?;
    names.sort();
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let mut matrices = Vec::new();
    for name in context.choose(&names)?.into_iter().map(|at| names[at]) {
        let table = data.dataset(name).map_err(damaged)?;
        let size = side_length(&table).map_err(|fault| fault.in_column(name))?;
        for attribute in table.attributes().iter().chain(&root.attributes().map_err(damaged)?) {
            meet("attributes", &attribute.name);
        }
        let missing = missing_value(&table).map_err(|fault| fault.in_column(name))?;
        let ids = zone_ids(&file, size, context)?.map_or_else(|| numbered(size, context), Ok)?;
        let side = Side::new(ids.iter().map(String::as_str), context)?;
        let mut matrix = Matrix { file: path.into(), name: name.into(), ..Matrix::default() };
        let is_missing =
            |value: f64| missing.is_some_and(|na| value == na || value.is_nan() && na.is_nan());
        let rows = WINDOW / size.max(1);
        for first in (0..size).step_by(rows) {
            let values = numbers(&table, first..size.min(first + rows)).map_err(damaged)?;
            let cells = (first * size..size * size).zip(values);
            for (cell, volume) in cells.filter(|cell| cell.1 != 0.0 && !is_missing(cell.1)) {
                let (row, column) = (cell / size, cell % size);
                if !is_volume(volume) {
                    let place = format!("{name}, from {} to {}", ids[row], ids[column]);
                    return Err(bad_volume(&volume.to_string()).in_column(place));
                }
                matrix.entries.push(side.entry(row, column, volume)?);
            }
            limits::at_most(matrix.entries.len() as f64, MAX_CELLS as f64, "cells")?;
        }
        matrices.push(matrix);
    }
    Ok(matrices)
}

/// What stands in the cells that have no value, as the table's own type holds it.
fn missing_value(table: &Dataset) -> Result<Option<f64>, Fault> {
    let Ok(attribute) = table.attribute("NA") else { return Ok(None) };
    let written = || attribute.read_string().ok()?.trim().parse().ok();
    let value = attribute.read_as_f64().ok().or_else(written).ok_or_else(|| {
        Fault::error("bad-omx", "the attribute NA is not a number", "correct it, or take it out")
    })?;
    let is_single = matches!(table.dtype(), Datatype::FloatingPoint { size: 4, .. });
    Ok(Some(if is_single { f64::from(value as f32) } else { value }))
}

/// Those of some rows, whatever their type.
fn numbers(dataset: &Dataset, rows: Range<usize>) -> Result<Vec<f64>, Error> {
    fn read<T: H5Type + Copy>(
        dataset: &Dataset,
        part: &SliceInfo,
        widen: fn(T) -> f64,
    ) -> Result<Vec<f64>, Error> {
        Ok(dataset.read_slice::<T>(part)?.iter().copied().map(widen).collect())
    }
    let mut part = SliceInfo::all(dataset.ndim());
    part.selections[0] =
        SliceInfoElem::Slice { start: rows.start as u64, end: rows.end as u64, step: 1 };
    match *dataset.dtype() {
        Datatype::FloatingPoint { size: 4, .. } => read::<f32>(dataset, &part, f64::from),
        Datatype::FixedPoint { size, signed, .. } => match (size, signed) {
            (1, true) => read::<i8>(dataset, &part, f64::from),
            (1, false) => read::<u8>(dataset, &part, f64::from),
            (2, true) => read::<i16>(dataset, &part, f64::from),
            (2, false) => read::<u16>(dataset, &part, f64::from),
            (4, true) => read::<i32>(dataset, &part, f64::from),
            (4, false) => read::<u32>(dataset, &part, f64::from),
            (_, true) => read::<i64>(dataset, &part, |value| value as f64),
            (_, false) => read::<u64>(dataset, &part, |value| value as f64),
        },
        _ => read::<f64>(dataset, &part, f64::from),
    }
}

/// Without a lookup the rows are zones 1 to n, unless the scenario counts its zones otherwise.
fn numbered(size: usize, context: &Context<'_>) -> Result<Vec<String>, Fault> {
    let ids: Vec<String> = (1..=size).map(|number| number.to_string()).collect();
    let known = ids.iter().filter(|id| context.zone(id).is_some()).count();
    let fits = known == context.zones.len() || known == size && context.zone("0").is_none();
    if fits || context.options.lookup.is_some() {
        return Ok(ids);
    }
    let cause = format!("there is no lookup, and the scenario's zones are not 1 to {size}");
    let remedy = format!("add a lookup; or give --lookup {NO_LOOKUP} if the rows are 1 to {size}");
    Err(Fault::error("no-lookup", cause, remedy))
}

fn side_length(table: &Dataset) -> Result<usize, Fault> {
    match *table.shape() {
        [rows, columns] if rows == columns => {
            limits::at_most(rows as f64, MAX_ZONES as f64, "zones")?;
            Ok(rows as usize)
        }
        _ => Err(Fault::error("not-square", "the table is not square", "give an OD matrix")),
    }
}

/// The lookup that was asked for, or else the only one that can hold zone ids.
fn zone_ids(
    file: &Hdf5File,
    size: usize,
    context: &Context<'_>,
) -> Result<Option<Vec<String>>, Fault> {
    let mut lookups = Vec::new();
    if let Ok(group) = file.group("lookup") {
        for name in group.member_names().map_err(damaged)?.1 {
            let lookup = group.dataset(&name).map_err(damaged)?;
            if lookup.shape() == [size as u64] {
                lookups.push((name, ids_of(&lookup, size).map_err(damaged)?));
            }
        }
    }
    lookups.retain(|lookup| lookup.1.len() == size);
    lookups.sort();
    let names: Vec<String> = lookups.iter().map(|lookup| quoted(&lookup.0)).collect();
    let known = |ids: &[String]| {
        let side = Side::new(ids.iter().map(String::as_str), context);
        side.map_or(0, |side| side.zones.iter().flatten().count())
    };
    match &context.options.lookup {
        Some(asked) if asked == NO_LOOKUP => return Ok(None),
        Some(asked) => lookups.retain(|lookup| lookup.0 == *asked),
        None if lookups.is_empty() => return Ok(None),
        None => {
            let most = lookups.iter().map(|lookup| known(&lookup.1)).max();
            lookups.retain(|lookup| Some(known(&lookup.1)) == most);
            lookups.dedup_by(|a, b| a.1 == b.1);
        }
    }
    match <[_; 1]>::try_from(lookups) {
        Ok([(_, ids)]) => Ok(Some(ids)),
        Err(_) => {
            let cause =
                format!("the lookup of zone ids is not settled; it has [{}]", names.join(", "));
            Err(Fault::error("which-lookup", cause, "name one of these with --lookup"))
        }
    }
}

fn ids_of(lookup: &Dataset, size: usize) -> Result<Vec<String>, Error> {
    match lookup.dtype() {
        Datatype::FixedPoint { size: 8, signed: true, .. } => {
            Ok(lookup.read_array::<i64>()?.iter().map(i64::to_string).collect())
        }
        Datatype::FixedPoint { .. } | Datatype::FloatingPoint { .. } => {
            Ok(numbers(lookup, 0..size)?.iter().map(f64::to_string).collect())
        }
        _ => lookup.read_strings(),
    }
}
