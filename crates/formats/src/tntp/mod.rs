//! The `tntp` module.
