//! The `examples` module.
