//! The `matsim` module.
