//! Scenario folders, their review, and the imports of TNTP, GMNS and DTALite.

mod bad_input;
mod clock;
mod commands;
mod dtalite;
mod dtalite_traffic;
mod fuzz;
mod gmns;
mod guesses;
mod kept_whole;
mod lanes;
mod reading;
mod review;
mod round_trip;
mod schemas;
mod settings;
mod signals;
mod tables;
mod time_of_day;
mod tntp;
mod variants;
