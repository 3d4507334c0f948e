//! The `matrix` module.
