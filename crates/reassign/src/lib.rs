//! The gaps, and the rules that move travellers towards an equilibrium.

mod anticipate;
mod evidence;
pub mod flows;
mod gaps;
pub mod response;
mod rule;
mod sampling;

use wardrop_network::settings::Method;
use wardrop_network::{Settings, Vehicles};

use crate::anticipate::Anticipate;
pub use crate::evidence::Evidence;
pub use crate::gaps::{allow_for_stuck, measure_gaps};
pub use crate::rule::{Rule, RuleState};
pub use crate::sampling::allow_for_unsampled;

/// The rule that `assignment.method` names, for a run of these travellers.
pub fn rule(settings: &Settings, travellers: &Vehicles) -> Box<dyn Rule> {
    match settings.assignment.method {
        Method::Anticipate => {
            let will_reassign =
                settings.assignment.max_iterations > 1 && !travellers.groups.is_empty();
            Box::new(Anticipate::new(will_reassign))
        }
        _ => flows::rule(settings),
    }
}
