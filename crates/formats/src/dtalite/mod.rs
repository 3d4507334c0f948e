//! The `dtalite` module.
