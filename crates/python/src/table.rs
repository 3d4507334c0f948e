//! The forecaster's files: the tables that it reads, and its outputs.

use std::io::Write;
use std::path::PathBuf;

use pyo3::prelude::*;
use wardrop_tables::fault::{Fault, Faults, quoted};
use wardrop_tables::input::{Column, Row, Table, simplified};
use wardrop_tables::output::{FileClaim, FileKind, write_file};

use crate::faults::error;

#[pyclass(unsendable)]
pub struct DetectorTable(Table);

#[pymethods]
impl DetectorTable {
    /// The header is the line with the `required` columns. A column's other names follow a `|`.
    #[new]
    fn new(name: &str, content: &[u8], required: Vec<String>) -> PyResult<DetectorTable> {
        let required: Vec<&str> = required.iter().map(String::as_str).collect();
        let table = Table::parse(name, content.into(), &required).map_err(|fault| {
            if fault.kind != "missing-column" {
                return fault;
            }
            let remedy = "name yours with --column, as in --column time=NAME --column flow=NAME";
            Fault::error(fault.kind, &fault.cause, remedy).in_file(name).at_line(fault.line)
        });
        table.map(DetectorTable).map_err(error)
    }

    #[getter]
    fn header(&self) -> Vec<String> {
        self.0.header().into()
    }

    /// Of the column with the first of these names.
    fn position(&self, names: &str) -> PyResult<Option<usize>> {
        let header = self.0.header();
        for name in names.split('|') {
            let mut found =
                (0..header.len()).filter(|&at| simplified(&header[at]) == simplified(name));
            match (found.next(), found.next()) {
                (Some(at), None) => return Ok(Some(at)),
                (Some(_), Some(_)) => {
                    let cause = format!("two columns are named {}", quoted(name));
                    let fault = Fault::error("repeated-column", cause, "delete or rename one");
                    return Err(error(fault.in_file(self.0.name())));
                }
                _ => {}
            }
        }
        Ok(None)
    }

    fn lines(&self) -> PyResult<Vec<u64>> {
        self.each(|row| row.line())
    }

    fn texts(&self, position: usize) -> PyResult<Vec<String>> {
        self.each(|row| row.text(Column::at(position)).into())
    }

    /// `None` for a cell without a digit, which may be a word for "no value".
    fn numbers(&self, position: usize) -> PyResult<Vec<Option<f64>>> {
        let column = Column::at(position);
        self.each(|row| row.text(column).contains(char::is_numeric).then(|| row.number(column))?)
    }
}

impl DetectorTable {
    fn each<T>(&self, value: impl Fn(&Row<'_>) -> T) -> PyResult<Vec<T>> {
        let (mut values, mut faults) = (Vec::new(), Faults::default());
        self.0.each_row(&mut faults, |row| values.push(value(row)));
        Ok(faults.finish(values).map_err(error)?.value)
    }
}

/// Writes `text`; without one, it only refuses what writing would refuse.
#[pyfunction]
pub fn claim_forecast_file(file: PathBuf, kind: &str, text: Option<&str>) -> PyResult<()> {
    let (name, marks): (_, &[&str]) = match kind {
        "days" => {
            ("a simulated series", &["time,flow,speed,density,incident,rain\n2024-01-01 00:00:00,"])
        }
        "model" => ("a forecast model", &[r#"{"kind": "wardrop forecast model""#]),
        "forecasts" => ("a table of forecasts", &["made_at,time,"]),
        "errors" => ("a table of forecast errors", &["model,period,measure,forecasts,rmse,mae"]),
        _ => return Err(error(format!("the forecaster writes no {kind}"))),
    };
    let claim = FileClaim::new([&file], FileKind { name, marks }).map_err(error)?;
    let Some(text) = text else { return Ok(()) };
    claim.fill(|| write_file(&file, |out| out.write_all(text.as_bytes()))).map_err(error)
}
