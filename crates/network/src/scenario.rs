//! The roads, the demand and the settings of one run.

use crate::{Demand, Network, Settings};

/// Everything that a run needs.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scenario {
    pub settings: Settings,
    pub network: Network,
    pub demand: Demand,
}
