//! The sparse matrices of a run, as tables of their entries and keys.

use std::collections::HashMap;

use pyo3::prelude::*;
use pyo3_arrow::PyRecordBatch;
use wardrop_estimate::{AssignmentMatrix, Columns, Row};
use wardrop_network::{LinkId, Model, Time};
use wardrop_results::Results;
use wardrop_results::counts::{self, Count, Detector};
use wardrop_tables::fault::quoted;

use crate::columns::{batch, from_bytes, integers, reals, text, to_bytes};
use crate::faults::error;

#[derive(FromPyObject)]
pub enum Rows {
    /// A table like `counts.csv`.
    Counts(Vec<u8>),
    /// Links and turns, or else all links, in intervals of so many seconds.
    Grid(Option<Vec<(String, Option<String>)>>, f64),
}

impl Rows {
    pub fn read(self, Results { model, outcome, .. }: &Results) -> PyResult<Vec<Row>> {
        match self {
            Rows::Counts(table) => Ok(read_counts(table, model)?.iter().map(Row::of).collect()),
            Rows::Grid(places, interval) => {
                let listed = places.map(|places| detectors(model, &places)).transpose()?;
                let detectors = listed.unwrap_or_else(|| AssignmentMatrix::all_links(model));
                Row::grid(outcome, &detectors, interval).map_err(error)
            }
        }
    }
}

pub fn read_counts(table: Vec<u8>, model: &Model) -> PyResult<Vec<Count>> {
    counts::parse_rows("counts", table, model).map_err(error)
}

pub fn read_columns(demand: Option<Vec<u8>>, results: &Results) -> PyResult<Columns> {
    let Results { model, outcome, .. } = results;
    match demand {
        Some(table) => Columns::parse("demand", table, model, outcome).map_err(error),
        None => Ok(Columns::of_run(model, outcome)),
    }
}

fn detectors(model: &Model, places: &[(String, Option<String>)]) -> PyResult<Vec<Detector>> {
    let links = &model.network.links;
    let ids: HashMap<&String, LinkId> =
        links.iter().map(|link| &link.id).zip(LinkId::all(links.len())).collect();
    let find = |id: &String| {
        ids.get(id).copied().ok_or_else(|| error(format!("no link has the id {}", quoted(id))))
    };
    let detector = |(link, next): &(String, Option<String>)| {
        Ok(Detector { next: next.as_ref().map(find).transpose()?, ..Detector::on(find(link)?) })
    };
    places.iter().map(detector).collect()
}

pub fn entry_table(entries: &[(usize, usize, f64)]) -> PyRecordBatch {
    batch([
        integers("row", entries.iter().map(|entry| entry.0)),
        integers("column", entries.iter().map(|entry| entry.1)),
        reals("value", entries.iter().map(|entry| entry.2)),
    ])
}

pub fn column_table(columns: &Columns, model: &Model) -> PyRecordBatch {
    let columns = || columns.all.iter();
    batch([
        text("o_zone_id", columns().map(|column| column.names(model)[0])),
        text("d_zone_id", columns().map(|column| column.names(model)[1])),
        text("class", columns().map(|column| column.names(model)[2])),
        reals("start", columns().map(|column| column.start.seconds())),
        reals("end", columns().map(|column| column.end.seconds())),
        reals("volume", columns().map(|column| column.volume)),
    ])
}

/// Of its entries, its rows and its columns.
pub fn tables(matrix: &AssignmentMatrix, model: &Model) -> [PyRecordBatch; 3] {
    let rows = || matrix.rows.iter();
    let timed =
        |row: &Row, time: Time| if row.end == Time::MAX { f64::NAN } else { time.seconds() };
    let rows = batch([
        text("link_id", rows().map(|row| row.detector.names(model)[0])),
        text("next_link_id", rows().map(|row| row.detector.names(model)[1])),
        reals("start", rows().map(|row| timed(row, row.start))),
        reals("end", rows().map(|row| timed(row, row.end))),
        integers("count", rows().map(|row| row.count as usize)),
        text("class", rows().map(|row| row.detector.names(model)[2])),
        integers("background", rows().map(|row| row.background as usize)),
    ]);
    [entry_table(&matrix.entries().collect::<Vec<_>>()), rows, column_table(&matrix.columns, model)]
}

/// Its vectors are the bytes of floats, whose number Python has checked.
#[pyclass(frozen, module = "wardrop._native")]
pub struct Linearisation(pub wardrop_estimate::Linearisation);

#[pymethods]
impl Linearisation {
    fn disturbances(&self) -> usize {
        self.0.disturbances()
    }

    fn shortfall(&self) -> Vec<u8> {
        to_bytes(&self.0.shortfall)
    }

    fn variance(&self) -> Vec<u8> {
        to_bytes(&self.0.variance)
    }

    fn forward(&self, added: &[u8], disturbances: &[u8]) -> Vec<u8> {
        to_bytes(&self.0.forward(&from_bytes(added), &from_bytes(disturbances)))
    }

    fn backward(&self, by_count: &[u8]) -> (Vec<u8>, Vec<u8>) {
        let (by_column, by_disturbance) = self.0.backward(&from_bytes(by_count));
        (to_bytes(&by_column), to_bytes(&by_disturbance))
    }
}
