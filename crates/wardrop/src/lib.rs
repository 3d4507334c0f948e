//! Dynamic traffic assignment: the driver, checkpoints and studies.

pub mod examples;
pub mod run;
pub mod study;
