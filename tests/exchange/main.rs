//! Maps, plans and matrices in; tables, features and skims out.

mod export;
mod fuzz;
mod matrix;
mod matsim;
mod osm;
mod samples;
