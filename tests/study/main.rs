//! The embedded district, the presets in `configs/`, and `wardrop study`.

mod command;
mod district;
#[path = "../support/mod.rs"]
mod support;
mod workers;
