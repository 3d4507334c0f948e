//! The embedded district, the presets in `configs/`, and `wardrop study`.

mod command;
mod district;
mod folder;
mod meaning;
mod presets;
mod released;
mod roads;
mod workers;
