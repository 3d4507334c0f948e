//! The types in which snapshots and checkpoints are stored, apart from those that the engine uses.
//!
//! These are frozen: what a release has written with one must stay readable, and a checkpoint
//! holds checksums of their bytes, so neither a field nor its place may change. When a live type
//! changes, write its `Frozen` by hand, add a new stored type for writing, and raise the version.

mod frozen;
mod roads;
mod run;
mod settings;

pub use frozen::Frozen;
pub use roads::Network;
pub use run::{Demand, Gridlock, Iteration, IterationV2, Stall, StopReason, Trip, Unroutable};
pub use settings::SettingsV1;
