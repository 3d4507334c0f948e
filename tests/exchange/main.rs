//! Maps, plans and matrices in; tables, features and skims out.

mod crs;
mod export;
mod furness;
mod fuzz;
mod matrix;
mod matsim;
mod matsim_modes;
mod osm;
mod osm_traffic;
mod samples;
mod skim_zones;
mod subarea;
mod sumo_account;
mod sumo_demand;
mod sumo_kit;
mod sumo_signals;
