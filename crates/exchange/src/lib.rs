//! Other tools' formats, a module each. An import makes a scenario, and an export reads results.

pub mod account;
pub mod dtalite;
pub mod export;
pub mod gmns;
pub mod matrix;
pub mod matsim;
pub mod osm;
pub mod sumo;
pub mod tntp;
