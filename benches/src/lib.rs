//! What the criterion benches and `cargo xtask bench` share.

mod churn;
mod grid;

pub use churn::Churn;
pub use grid::GridCity;
