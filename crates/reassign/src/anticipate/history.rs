//! What the default rule's rounds so far leave to the next.

use serde::{Deserialize, Serialize};

use super::divergence::Divergence;
use super::setbacks::Setbacks;
use super::thresholds::Thresholds;
use crate::Evidence;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct History {
    pub(super) thresholds: Thresholds,
    pub(super) setbacks: Setbacks,
    pub(super) divergence: Divergence,
    /// A run may be resumed with another.
    pub(super) target_gap: f64,
    pub(super) at_rest: bool,
}

impl History {
    pub(super) fn start(Evidence { vehicles, gaps, .. }: Evidence<'_>) -> History {
        History {
            thresholds: Thresholds::start(gaps.vehicle, vehicles.len()),
            setbacks: Setbacks::default(),
            divergence: Divergence::new(gaps.vehicle),
            target_gap: 0.0,
            at_rest: false,
        }
    }
}
