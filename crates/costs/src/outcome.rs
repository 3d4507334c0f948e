//! How a run ended. Everything here describes one and the same loading.

use wardrop_network::{Graph, Iteration, Itineraries, Stall, StopReason, Timing, Vehicles};

use crate::{BestPaths, Loading};

#[derive(Clone, Debug)]
pub struct Outcome {
    pub graph: Graph,
    /// Those who went, each at the departure that it chose.
    pub vehicles: Vehicles,
    pub itineraries: Itineraries,
    pub loading: Loading,
    pub best: BestPaths,
    /// Never empty.
    pub iterations: Vec<Iteration>,
    /// The position of this loading among them. A run keeps its best.
    pub kept: usize,
    pub stop_reason: StopReason,
    pub stall: Option<Stall>,
    /// The target gap holds in the worst interval, with the flows settled, everyone arrived, no
    /// intervention, and few trips without a path.
    pub converged: bool,
    pub timing: Timing,
}

impl Outcome {
    /// The iteration of this loading.
    pub fn kept(&self) -> &Iteration {
        &self.iterations[self.kept]
    }

    pub fn last(&self) -> &Iteration {
        self.iterations.last().expect("a run loads at least once")
    }
}
