//! The results of a run, in memory.

use std::collections::HashMap;
use std::path::PathBuf;

use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3_arrow::PyRecordBatch;
use wardrop::audit::{DEFAULT_SAMPLE, audit};
use wardrop::run::{Files, Finished};
use wardrop_estimate::AssignmentMatrix;
use wardrop_network::{LinkId, Model};
use wardrop_results::Tables;
use wardrop_results::counts::Detector;
use wardrop_tables::fault::quoted;

use crate::caller::detached;
use crate::columns::{batch, integers, reals, text};
use crate::faults::error;
use crate::scenario::for_python;

#[pyclass(frozen, module = "wardrop._native")]
pub struct Results(pub Finished);

#[pymethods]
impl Results {
    #[staticmethod]
    fn read(py: Python<'_>, folder: PathBuf) -> PyResult<Results> {
        detached(py, None, |_| Finished::read(&folder).map(Results).map_err(error))
    }

    fn write(&self, py: Python<'_>, folder: PathBuf) -> PyResult<()> {
        detached(py, None, |_| self.0.save(&folder).map_err(error))
    }

    /// As JSON.
    fn summary(&self) -> PyResult<String> {
        serde_json::to_string(&self.0.summary).map_err(error)
    }

    /// As JSON.
    fn timing(&self) -> PyResult<String> {
        serde_json::to_string(&self.0.timing).map_err(error)
    }

    /// As JSON.
    fn audit(
        &self,
        py: Python<'_>,
        sample: Option<usize>,
        threads: Option<usize>,
    ) -> PyResult<String> {
        detached(py, threads, |caller| {
            let found = audit(&self.0.results, sample.unwrap_or(DEFAULT_SAMPLE), caller.stop());
            serde_json::to_string(&found.map_err(error)?).map_err(error)
        })
    }

    fn scenario(&self, py: Python<'_>) -> PyResult<Files> {
        detached(py, None, |_| for_python(&self.0.results.scenario))
    }

    fn table(&self, py: Python<'_>, name: &str) -> PyResult<PyRecordBatch> {
        detached(py, None, |_| {
            let tables = Tables::new(&self.0.results.model, &self.0.results.outcome);
            let table = tables.get(name).ok_or_else(|| {
                let names = tables.names().join(", ");
                PyKeyError::new_err(format!(
                    "no table is named {}: choose from {names}",
                    quoted(name)
                ))
            })?;
            Ok(batch(table.columns()))
        })
    }

    /// The tables of its entries, its rows and its columns.
    fn assignment_matrix(
        &self,
        py: Python<'_>,
        places: Option<Vec<(String, Option<String>)>>,
        interval: f64,
    ) -> PyResult<[PyRecordBatch; 3]> {
        let (model, outcome) = (&self.0.results.model, &self.0.results.outcome);
        detached(py, None, |_| {
            let detectors = places.map(|places| detectors(model, &places)).transpose()?;
            let matrix = AssignmentMatrix::new(model, outcome, detectors.as_deref(), interval);
            Ok(matrix_tables(&matrix.map_err(error)?, model))
        })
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

fn matrix_tables(matrix: &AssignmentMatrix, model: &Model) -> [PyRecordBatch; 3] {
    let (rows, columns) = (|| matrix.rows.iter(), || matrix.columns.iter());
    let zones = &model.network.zones;
    [
        batch([
            integers("row", matrix.entries().map(|entry| entry.0)),
            integers("column", matrix.entries().map(|entry| entry.1)),
            reals("share", matrix.entries().map(|entry| entry.2)),
        ]),
        batch([
            text("link_id", rows().map(|row| row.detector.names(model)[0])),
            text("next_link_id", rows().map(|row| row.detector.names(model)[1])),
            reals("start", rows().map(|row| row.start.seconds())),
            reals("end", rows().map(|row| row.end.seconds())),
            integers("count", rows().map(|row| row.count as usize)),
        ]),
        batch([
            text("o_zone_id", columns().map(|column| &*zones[column.origin].id)),
            text("d_zone_id", columns().map(|column| &*zones[column.destination].id)),
            text("class", columns().map(|column| &*model.settings.classes[column.class].name)),
            reals("start", columns().map(|column| column.start.seconds())),
            reals("end", columns().map(|column| column.end.seconds())),
            integers("volume", columns().map(|column| column.volume as usize)),
        ]),
    ]
}
