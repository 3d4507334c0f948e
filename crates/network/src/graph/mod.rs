//! The network compiled for loading and searching.

mod build;
mod lead_ins;
mod turn_lanes;
mod turns;

pub use build::classes_allowed;
pub use turns::{Graph, Turn};
