//! The `study` module.
