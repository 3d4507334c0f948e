//! The plain data in which the stages of wardrop meet. No I/O.
//!
//! A [`Scenario`] is what the user described. [`Graph`] and [`Vehicles`] are its compiled form.
//! A [`Loader`] turns [`RouteFlows`] into a [`Loading`], a search turns that into [`BestPaths`],
//! and a run ends in an [`Outcome`]. Lengths are metres, times seconds and speeds metres a
//! second, except in [`settings`], which holds the user's own units.

mod best_paths;
mod class_costs;
pub mod conditions;
mod crossroads;
mod demand;
mod graph;
mod ids;
pub mod keyed;
mod loading;
mod outcome;
mod prefetch;
mod reach;
mod right_of_way;
mod roads;
mod routes;
pub mod settings;
mod signals;
pub mod sketch;
mod stepwise;
mod time;
mod timetable;
mod turn_times;
mod vehicles;

pub use best_paths::*;
pub use class_costs::ClassCosts;
pub use crossroads::Crossroads;
pub use demand::*;
pub use graph::*;
pub use ids::*;
pub use loading::*;
pub use outcome::*;
pub use prefetch::prefetch;
pub use reach::Reach;
pub use right_of_way::*;
pub use roads::*;
pub use routes::*;
pub use settings::Settings;
pub use signals::*;
pub use stepwise::*;
pub use time::Time;
pub use timetable::*;
pub use turn_times::*;
pub use vehicles::*;

/// Everything that a run needs.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scenario {
    pub settings: Settings,
    pub network: Network,
    pub demand: Demand,
}

/// Why a scenario cannot be run. The text names the cause and the remedy.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ModelError(pub String);
