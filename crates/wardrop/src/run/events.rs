//! What passes between a run and its observer, and how a run can fail.

use wardrop_network::{Model, ModelError, Vehicles};
use wardrop_tables::fault::{Fault, Faults};
use wardrop_tables::output::OutputError;

use crate::Progress;

/// What a run tells its observer.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Event<'a> {
    /// Once, before the first loading.
    Started(Start<'a>),
    Iterated(Progress<'a>),
}

#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Start<'a> {
    pub model: &'a Model,
    pub vehicles: &'a Vehicles,
    /// What the run assumes or leaves out.
    pub warnings: &'a Faults,
    pub from: StartingPoint,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StartingPoint {
    Cold,
    /// So many vehicles start on a path of the earlier results.
    Warm {
        vehicles: usize,
    },
    /// The run goes on from this iteration.
    Checkpoint {
        iteration: u32,
    },
}

/// The observer's answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next {
    Go,
    /// End after this iteration, or after the first, with the best results so far.
    Stop,
    /// End with [`RunError::Abandoned`], and write no results.
    Abandon,
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    #[error(transparent)]
    Input(#[from] Fault),
    #[error(transparent)]
    Faults(#[from] Faults),
    #[error(transparent)]
    FlowModel(#[from] ModelError),
    #[error(transparent)]
    Output(#[from] OutputError),
    #[error("the run was abandoned")]
    Abandoned,
    /// By [`Gauge::interrupt`](super::Gauge::interrupt). There are no results, but the checkpoint
    /// of the iteration `kept`.
    #[error("the run was interrupted")]
    CutShort { kept: Option<u32> },
}
