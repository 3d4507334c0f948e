//! The `results` module.
