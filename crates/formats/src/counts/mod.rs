//! The `counts` module.
