//! The gaps, and the rules that move vehicles towards an equilibrium.

use serde::{Deserialize, Serialize};
use wardrop_network::{BestPaths, Gaps, Graph, Guide, Loading, RouteFlows, Scenario, Vehicles};

mod anticipate;
pub mod flows;
mod gaps;

pub use anticipate::Anticipate;
pub use gaps::measure_gaps;

/// What is known after a loading and its search.
#[derive(Clone, Copy)]
pub struct Evidence<'a> {
    pub scenario: &'a Scenario,
    pub graph: &'a Graph,
    pub vehicles: &'a Vehicles,
    pub loading: &'a Loading,
    pub best: &'a BestPaths,
    pub gaps: &'a Gaps,
    /// The loadings so far, this one included.
    pub iteration: u32,
}

/// A way to choose the next loading's routes. Vehicles on fixed routes must keep theirs.
pub trait Rule: Send {
    fn reassign(&mut self, evidence: Evidence<'_>, routes: &mut RouteFlows);

    /// A rule that returns a guide chooses during the next loading, in place of `reassign`, where
    /// the model can load step by step. The evidence then holds no trajectories.
    fn guide<'a>(&'a mut self, _evidence: Evidence<'a>) -> Option<Box<Guide<'a>>> {
        None
    }

    /// A rule whose goal is not a gap of zero gives its own measure, and the run stops on that.
    fn own_gap(&self, _evidence: Evidence<'_>, _routes: &RouteFlows) -> Option<f64> {
        None
    }

    /// All that the rule carries from one iteration to the next, for a checkpoint.
    fn memory(&self) -> Memory {
        Memory::default()
    }

    fn recall(&mut self, _memory: Memory) {}
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Memory {
    pub integers: Vec<u32>,
    pub reals: Vec<f64>,
}
