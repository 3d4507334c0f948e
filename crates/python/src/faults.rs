//! Errors and warnings on their way to Python.

use pyo3::prelude::*;
use wardrop_tables::fault::{Faults, Severity};

pyo3::create_exception!(
    wardrop,
    WardropError,
    pyo3::exceptions::PyException,
    "Bad input or a failure, with the message that the command would print."
);

pub fn error(cause: impl std::fmt::Display) -> PyErr {
    WardropError::new_err(cause.to_string())
}

pub fn bad_value(py: Python<'_>, cause: String) -> PyErr {
    let made = py.import("wardrop._messages").and_then(|it| it.call_method1("BadValue", (cause,)));
    made.map_or_else(|failure| failure, PyErr::from_value)
}

/// A message for each group of warnings, as the command prints it.
pub fn messages(faults: &Faults) -> Vec<String> {
    let warnings = faults.groups().iter().filter(|g| g.examples[0].severity == Severity::Warning);
    warnings.map(|group| group.to_string().replacen("warning: ", "", 1)).collect()
}
