//! A study, in the steps that let Python send its runs elsewhere.

use std::path::PathBuf;

use pyo3::prelude::*;
use wardrop::run::Files;
use wardrop::study::{self, Changes, Task};

use crate::caller::detached;
use crate::faults::{error, messages};

#[pyclass(frozen, module = "wardrop._native")]
pub struct Study {
    study: study::Study,
    out: PathBuf,
    pending: Vec<Task>,
    #[pyo3(get)]
    warnings: Vec<String>,
}

#[pymethods]
impl Study {
    #[new]
    fn new(py: Python<'_>, file: PathBuf, out: PathBuf) -> PyResult<Study> {
        detached(py, None, |_| {
            let read = study::Study::read(&file, &Changes::default()).map_err(error)?;
            let pending = read.value.pending(&out).map_err(error)?;
            Ok(Study { study: read.value, out, pending, warnings: messages(&read.warnings) })
        })
    }

    /// Of each run that is still to do: a number that stands for its scenario, and its order.
    /// The methods below know a run by its position here.
    fn pending(&self) -> Vec<(u64, String)> {
        self.pending.iter().map(|task| (task.scenario_id(), task.order())).collect()
    }

    fn scenario(&self, run: usize) -> Files {
        self.pending[run].scenario().clone()
    }

    fn save(&self, py: Python<'_>, run: usize, reply: Files) -> PyResult<()> {
        detached(py, Some(1), |_| self.pending[run].save(&self.out, reply).map(drop).map_err(error))
    }

    fn save_failure(&self, py: Python<'_>, run: usize, cause: &str) -> PyResult<()> {
        detached(py, Some(1), |_| self.pending[run].save_failure(&self.out, cause).map_err(error))
    }

    fn perform_here(&self, py: Python<'_>, threads: Option<usize>) -> PyResult<()> {
        detached(py, threads, |caller| {
            study::perform_all(&self.pending, &self.out, None, caller.stop(), |_, _| {})
                .map_err(error)
        })
    }

    /// Writes the tables and the page, and returns what fell short.
    fn finish(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        let finish = || wardrop_report::study::finish(&self.study, &self.out);
        let tally = detached(py, None, |_| finish().map_err(error))?;
        let shortfalls = [
            (tally.failed, "of the runs failed"),
            (tally.missed, "of the runs missed the target gap or lost trips"),
            (tally.most_unroutable as usize, "of a run's trips are unroutable, at worst"),
        ];
        let told = shortfalls.into_iter().filter(|&(count, _)| count > 0);
        Ok(told.map(|(count, what)| format!("{count} {what}")).collect())
    }
}

/// One run of a study, on a worker.
#[pyfunction]
pub fn perform(py: Python<'_>, scenario: Files, order: &str, threads: usize) -> PyResult<Files> {
    detached(py, Some(threads), |caller| {
        study::perform(&scenario, order, caller.stop()).ok_or_else(|| error("the run was stopped"))
    })
}
