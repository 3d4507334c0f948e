//! Other tools' formats, a module each. An import makes a scenario, and an export reads results.

pub mod account;
pub mod dtalite;
pub mod export;
mod findings;
mod gates;
pub mod gmns;
mod items;
pub mod matrix;
pub mod matsim;
mod nearest;
pub mod osm;
mod polygons;
mod relations;
pub mod subarea;
pub mod sumo;
mod sumo_time;
mod tabular;
pub mod tntp;
