//! The roads, the demand and the settings of one run.

use crate::{Demand, Network, Settings};

/// What one run makes of a scenario: folded links, and the plans and conditions of its day.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Model {
    pub settings: Settings,
    pub network: Network,
    pub demand: Demand,
}
