//! What a trip costs, and what that is worked out from.
//!
//! A [`Simulation`] drives the itineraries and measures a [`Loading`], which holds the table of
//! [`TurnTimes`]. The [`CostModel`] prices any path on that table, for a class and a departure.
//! The searches leave their prices in [`BestPaths`], and a run ends in an [`Outcome`].

mod abreast;
mod barred;
mod best_paths;
mod class;
mod gauge;
mod link_flows;
mod loading;
mod model;
mod outcome;
mod simulation;
mod spending;
mod turn_times;

pub use abreast::{Delays, NoDelays, Trip, drive_abreast};
pub use best_paths::*;
pub use class::{ClassCosts, Fall};
pub use gauge::{Gauge, Reading, Work};
pub use link_flows::LinkFlows;
pub use loading::Loading;
pub use model::{Cost, CostModel, Leg, Pricer};
pub use outcome::Outcome;
pub use simulation::*;
pub use spending::Spending;
pub use turn_times::*;
