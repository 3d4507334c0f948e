//! Reads the tables and summaries that the command writes.

use std::collections::HashMap;
use std::path::Path;

/// The cells of a CSV row, by column name.
pub type Row = HashMap<String, String>;

pub fn json(file: impl AsRef<Path>) -> serde_json::Value {
    serde_json::from_slice(&std::fs::read(file).unwrap()).unwrap()
}

pub fn rows(file: impl AsRef<Path>) -> Vec<Row> {
    csv::Reader::from_path(file).unwrap().deserialize().map(Result::unwrap).collect()
}

pub fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

pub fn total<'a>(rows: impl IntoIterator<Item = &'a Row>, column: &str) -> f64 {
    rows.into_iter().map(|row| number(row, column)).sum()
}
