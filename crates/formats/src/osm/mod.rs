//! The `osm` module.
