//! How near a run has come to an equilibrium, and why it stopped.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Iteration {
    /// From 1.
    pub number: u32,
    pub gaps: Gaps,
    /// Over those who arrived, from the wished departure.
    pub mean_travel_time: f64,
    /// Vehicles whose path differs from the iteration before.
    pub moved: u64,
    pub interventions: u64,
    pub unfinished: u64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Gaps {
    pub vehicle: f64,
    pub vehicle_worst_interval: f64,
    pub path: f64,
    pub path_worst_interval: f64,
    /// The vehicle gap with simulated times in the numerator.
    pub experienced: f64,
    /// A rule's own measure of convergence, where its goal is not a gap of zero.
    pub own: Option<f64>,
    /// One for each departure interval in which someone chooses a route.
    pub intervals: Vec<IntervalGap>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct IntervalGap {
    /// A position in `Vehicles::intervals`.
    pub interval: usize,
    pub start: f64,
    pub end: f64,
    pub vehicle: f64,
    pub path: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum StopReason {
    TargetGap,
    MaxIterations,
    Interrupted,
}

/// Wall-clock seconds, summed over iterations.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Timing {
    pub setup_s: f64,
    pub loading_s: f64,
    pub routing_s: f64,
    pub reassignment_s: f64,
    /// The time from the start of the assignment to each iteration's gap.
    pub iteration_ends_s: Vec<f64>,
}
