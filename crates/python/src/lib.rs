//! `wardrop._native`: what the Python package needs from Rust. Its types are in `_native.pyi`.

mod caller;
mod columns;
mod results;
mod rule;
mod run;
mod scenario;
mod study;
mod table;

use pyo3::prelude::*;
use wardrop_tables::fault::{Faults, Severity};

pyo3::create_exception!(
    wardrop,
    WardropError,
    pyo3::exceptions::PyException,
    "Bad input or a failure, with the message that the command would print."
);

fn error(cause: impl std::fmt::Display) -> PyErr {
    WardropError::new_err(cause.to_string())
}

/// A message for each group of warnings, as the command prints it.
fn messages(faults: &Faults) -> Vec<String> {
    let warnings = faults.groups().iter().filter(|g| g.examples[0].severity == Severity::Warning);
    warnings.map(|group| group.to_string().replacen("warning: ", "", 1)).collect()
}

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{
        WardropError,
        results::Results,
        run::run,
        scenario::{
            check_scenario, example, read_scenario, toml_document, toml_value, write_scenario,
        },
        study::{Study, perform},
        table::{DetectorTable, claim_forecast_file},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the command line, and returns its exit status.
    #[pyfunction]
    fn command(py: Python<'_>, words: Vec<std::ffi::OsString>) -> u8 {
        py.detach(|| wardrop_cli::main(words) as u8)
    }
}
