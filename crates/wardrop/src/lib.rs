//! Dynamic traffic assignment: the driver, checkpoints and studies.

mod assignment;
pub mod examples;
pub mod run;
pub mod study;
pub mod webster;

pub use assignment::{Assignment, Progress, State};
