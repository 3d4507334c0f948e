//! The `gmns` module.
