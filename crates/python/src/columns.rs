//! Columns as Arrow tables, which pyarrow takes without a copy.

use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, Int64Array, LargeStringArray, RecordBatch};
use arrow_buffer::{NullBuffer, OffsetBuffer};
use pyo3_arrow::PyRecordBatch;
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

pub fn reals(name: &'static str, cells: impl Iterator<Item = f64>) -> Column {
    Column { name, values: Values::Real(cells.collect()) }
}
