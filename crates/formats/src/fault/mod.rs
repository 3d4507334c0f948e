//! The `fault` module.
