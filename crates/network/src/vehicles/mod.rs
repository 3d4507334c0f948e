//! The vehicles of a run. The same ones, with the same draws, drive in every iteration.

mod generate;
mod groups;
mod rounding;

pub use groups::*;
