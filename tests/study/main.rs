//! The embedded district, the presets in `configs/`, and `wardrop study`.

mod command;
mod district;
mod folder;
mod meaning;
mod released;
#[path = "../support/mod.rs"]
mod support;
mod workers;
