//! How a run ended. Everything here describes one and the same loading.

use wardrop_network::{Graph, Iteration, Itineraries, StopReason, Timing, Vehicles};

use crate::{BestPaths, Loading};

#[derive(Clone, Debug)]
pub struct Outcome {
    pub graph: Graph,
    /// Those who went, each at the departure that it chose.
    pub vehicles: Vehicles,
    pub itineraries: Itineraries,
    pub loading: Loading,
    pub best: BestPaths,
    /// Never empty; the last is the final loading's.
    pub iterations: Vec<Iteration>,
    pub stop_reason: StopReason,
    /// The target gap holds in the worst interval, with everyone arrived, no intervention, and few
    /// trips without a path.
    pub converged: bool,
    pub timing: Timing,
}

impl Outcome {
    pub fn last(&self) -> &Iteration {
        self.iterations.last().expect("a run loads at least once")
    }
}
