//! Signal plans as the user described them: rings and barriers, of which plain stages are the
//! case with one ring.

use serde::{Deserialize, Serialize};

use crate::MovementId;

/// One controller, which may run several nodes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Signal {
    pub id: String,
    pub plans: Vec<Plan>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    pub id: String,
    /// Seconds from midnight between which the plan runs. `None` covers all other times.
    pub period: Option<(f64, f64)>,
    /// `None` for a plan that is actuated and runs free.
    pub cycle: Option<f64>,
    /// The first phase turns green at this time, and every cycle before and after.
    pub offset: f64,
    /// They run in order of barrier and then position; rings run side by side.
    pub phases: Vec<Phase>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Phase {
    pub number: u32,
    pub ring: u32,
    pub barrier: u32,
    pub position: u32,
    /// The green of a fixed-time phase.
    pub min_green: f64,
    /// With `extension`, this makes the phase actuated.
    pub max_green: Option<f64>,
    pub extension: Option<f64>,
    /// Amber and all-red. A movement that the next phase serves too stays green through it.
    pub clearance: f64,
    pub movements: Vec<(MovementId, Protection)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Protection {
    Protected,
    /// Goes in the gaps of the streams that it crosses.
    Permitted,
    /// Stops first, then goes in gaps.
    TurnOnRed,
}
