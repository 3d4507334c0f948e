//! Freeway control: what the loaders obey, and `wardrop control`.

mod command;
#[path = "../support/loaded.rs"]
mod loaded;
mod obeyed;
#[path = "../support/mod.rs"]
mod support;
