//! Why an estimation fails.

use wardrop::run::RunError;
use wardrop_tables::fault::{Fault, Faults};

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error(transparent)]
    Input(#[from] Faults),
    #[error(transparent)]
    Run(#[from] RunError),
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Error {
        Error::Input(fault.into())
    }
}
