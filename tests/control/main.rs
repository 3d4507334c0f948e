//! Freeway control: what the loaders obey, and `wardrop control`.

mod command;
mod obeyed;
