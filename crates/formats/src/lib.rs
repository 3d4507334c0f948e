//! Every reader and writer, a module a format, on one tolerant table reader.

pub mod check;
pub mod counts;
pub mod dtalite;
pub mod export;
pub mod fault;
pub mod geometry;
pub mod gmns;
pub mod input;
pub mod leave_out;
pub mod limits;
pub mod matrix;
pub mod matsim;
pub mod osm;
pub mod output;
pub mod results;
pub mod scenario;
pub mod sumo;
pub mod tntp;
