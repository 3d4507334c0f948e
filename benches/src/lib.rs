//! What the criterion benches and `cargo xtask bench` share.

mod grid;

pub use grid::GridCity;
