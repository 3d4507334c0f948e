//! Columns as Arrow tables, which pyarrow takes without a copy.

use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, Int64Array, LargeStringArray, RecordBatch};
use arrow_buffer::{NullBuffer, OffsetBuffer};
use pyo3_arrow::PyRecordBatch;
use wardrop_network::{Graph, Model, TurnId};
use wardrop_results::{Column, Values};

pub fn batch(columns: impl IntoIterator<Item = Column>) -> PyRecordBatch {
    let arrays = columns.into_iter().map(|column| (column.name, array(column.values), true));
    let batch = RecordBatch::try_from_iter_with_nullable(arrays);
    PyRecordBatch::new(batch.expect("a table has columns, all of one length"))
}

/// An empty text and NaN become nulls.
fn array(values: Values) -> ArrayRef {
    match values {
        Values::Text { offsets, text } => {
            let valid: NullBuffer = offsets.windows(2).map(|cell| cell[0] < cell[1]).collect();
            let offsets = OffsetBuffer::new(offsets.into());
            Arc::new(LargeStringArray::new(offsets, text.into_bytes().into(), Some(valid)))
        }
        Values::Integer(values) => Arc::new(Int64Array::from(values)),
        Values::Real(values) => {
            let valid: NullBuffer = values.iter().map(|value| !value.is_nan()).collect();
            Arc::new(Float64Array::new(values.into(), Some(valid)))
        }
    }
}

pub fn text<'a>(name: &'static str, cells: impl Iterator<Item = &'a str>) -> Column {
    let (mut offsets, mut text) = (vec![0], String::new());
    for cell in cells {
        text.push_str(cell);
        offsets.push(text.len() as i64);
    }
    Column { name, values: Values::Text { offsets, text } }
}

pub fn integers(name: &'static str, cells: impl Iterator<Item = usize>) -> Column {
    Column { name, values: Values::Integer(cells.map(|cell| cell as i64).collect()) }
}

/// Numbers cross to and from NumPy as their bytes.
pub fn from_bytes(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes).collect()
}

pub fn to_bytes(numbers: &[f64]) -> Vec<u8> {
    numbers.iter().map(|number| number.to_ne_bytes()).collect::<Vec<_>>().into_flattened()
}

pub fn link_table(model: &Model) -> PyRecordBatch {
    let links = || model.network.links.iter();
    batch([
        text("link_id", links().map(|link| &*link.id)),
        reals("length", links().map(|link| link.length)),
        reals("free_time", links().map(|link| link.free_time())),
    ])
}

/// The tables of these paths' links, one path after the other, and of how many each has.
pub fn path_links<'a>(
    graph: &Graph,
    paths: impl Iterator<Item = &'a [TurnId]> + Clone,
) -> [PyRecordBatch; 2] {
    let links = paths.clone().flatten().map(|&turn| graph.turns[turn].from.index());
    [batch([integers("link", links)]), batch([integers("links", paths.map(<[_]>::len))])]
}

pub fn reals(name: &'static str, cells: impl Iterator<Item = f64>) -> Column {
    Column { name, values: Values::Real(cells.collect()) }
}
