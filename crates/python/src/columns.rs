//! Columns as the buffers of Arrow arrays, which `_arrow.py` wraps without a copy.

use wardrop_results::{Column, Values};

/// The name, the Arrow type, the number of rows, and the buffers with the validity bitmap first.
pub type Buffers = (&'static str, &'static str, usize, Vec<Vec<u8>>);

pub fn buffers(columns: impl IntoIterator<Item = Column>) -> Vec<Buffers> {
    columns.into_iter().map(buffers_of).collect()
}

fn buffers_of(Column { name, values }: Column) -> Buffers {
    match values {
        Values::Text { offsets, text } => {
            let rows = offsets.len() - 1;
            let valid = bitmap(rows, |row| offsets[row] < offsets[row + 1]);
            (name, "large_string", rows, vec![valid, bytes(offsets, i64::to_ne_bytes), text.into()])
        }
        Values::Integer(values) => {
            let rows = values.len();
            (name, "int64", rows, vec![bitmap(rows, |_| true), bytes(values, i64::to_ne_bytes)])
        }
        Values::Real(values) => {
            let valid = bitmap(values.len(), |row| !values[row].is_nan());
            (name, "float64", values.len(), vec![valid, bytes(values, f64::to_ne_bytes)])
        }
    }
}

fn bytes<T>(values: Vec<T>, to_bytes: impl Fn(T) -> [u8; 8]) -> Vec<u8> {
    values.into_iter().map(to_bytes).collect::<Vec<_>>().into_flattened()
}

fn bitmap(rows: usize, is_set: impl Fn(usize) -> bool) -> Vec<u8> {
    let mut bits = vec![0; rows.div_ceil(8)];
    (0..rows).for_each(|row| bits[row / 8] |= u8::from(is_set(row)) << (row % 8));
    bits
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
