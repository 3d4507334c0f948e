//! Open Matrix: an HDF5 file with its tables under `/data` and its zone ids under `/lookup`.

use hdf5_pure::{DType, Dataset, File};
use wardrop_tables::fault::{Fault, quoted};
use wardrop_tables::limits;

use super::context::{Context, MAX_CELLS, MAX_ZONES, Matrix, Side, bad_volume, is_volume};

/// Bytes of one chunk or lookup, unpacked.
const MAX_CHUNK: f64 = (1u64 << 28) as f64;
/// Values unpacked at a time.
const WINDOW: usize = 1 << 21;
/// For `--lookup`: the rows are zones 1 to n.
const NO_LOOKUP: &str = "none";

fn damaged(error: hdf5_pure::Error) -> Fault {
    let cause = format!("this is not an OMX file that can be read: {error}");
    Fault::error("bad-omx", cause, "check that the file is whole, and packed with zlib if at all")
}

pub(super) fn read(
    path: &str,
    bytes: Vec<u8>,
    context: &Context<'_>,
) -> Result<Vec<Matrix>, Fault> {
    let file = File::from_bytes(bytes).map_err(damaged)?;
    let data = file.group("data").map_err(damaged)?;
    let mut names = data.datasets().map_err(damaged)?;
    names.sort();
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let mut matrices = Vec::new();
    for name in context.choose(&names)?.into_iter().map(|at| names[at]) {
        let table = data.dataset(name).map_err(damaged)?;
        let size = side_length(&table).map_err(|fault| fault.in_column(name))?;
        let ids = zone_ids(&file, size, context)?.map_or_else(|| numbered(size, context), Ok)?;
        let side = Side::new(ids.iter().map(String::as_str), context)?;
        let mut matrix = Matrix { file: path.into(), name: name.into(), ..Matrix::default() };
        let rows = WINDOW / size.max(1);
        for first in (0..size).step_by(rows) {
            let values = table.read_f64_rows(first as u64, rows as u64).map_err(damaged)?;
            let cells = (first * size..size * size).zip(values);
            for (cell, volume) in cells.filter(|cell| cell.1 != 0.0) {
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
    match table.shape().map_err(damaged)?[..] {
        [rows, columns] if rows == columns => {
            limits::at_most(rows as f64, MAX_ZONES as f64, "zones")?;
            check_chunk(table, &[1, rows])?;
            Ok(rows as usize)
        }
        _ => Err(Fault::error("not-square", "the table is not square", "give an OD matrix")),
    }
}

/// Refuses a dataset whose chunks, or of which the `part` to be read, would unpack without bound.
fn check_chunk(dataset: &Dataset, part: &[u64]) -> Result<(), Fault> {
    let width = dataset.datatype().map_err(damaged)?.type_size();
    let chunk = dataset.chunk_shape().map_err(damaged)?.unwrap_or_default();
    [&chunk, part].into_iter().try_for_each(|shape| {
        let values: f64 = shape.iter().map(|&side| side as f64).product();
        limits::at_most(values * f64::from(width), MAX_CHUNK, "bytes in a chunk")
    })
}

/// The lookup that was asked for, or else the only one that can hold zone ids.
fn zone_ids(file: &File, size: usize, context: &Context<'_>) -> Result<Option<Vec<String>>, Fault> {
    let mut lookups = Vec::new();
    if let Ok(group) = file.group("lookup") {
        for name in group.datasets().map_err(damaged)? {
            let lookup = group.dataset(&name).map_err(damaged)?;
            if lookup.shape().map_err(damaged)? == [size as u64] {
                check_chunk(&lookup, &[size as u64])?;
                lookups.push((name, ids_of(&lookup).map_err(damaged)?));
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

fn ids_of(lookup: &Dataset) -> Result<Vec<String>, hdf5_pure::Error> {
    Ok(match lookup.dtype()? {
        DType::String | DType::VariableLengthString => lookup.read_string()?,
        DType::F32 | DType::F64 => lookup.read_f64()?.iter().map(f64::to_string).collect(),
        _ => lookup.read_i64()?.iter().map(i64::to_string).collect(),
    })
}
