//! The `sumo` module.
