//! The rules that move a step's share of each group's flow: successive averages and their kin.
//!
//! A group is the vehicles of one origin, destination, class and departure interval. Its flows
//! are real numbers that the rule keeps, and each loading gets a rounding of them. A new rule of
//! this kind is a `Split` and a line in `with_steps`.

mod averaging;
mod c_logit;
mod choice;
mod gradient;
mod ledger;
mod mahut;
mod msa;
mod own;
mod rounding;
mod split;
mod steps;
mod worst_first;

use wardrop_network::Settings;
use wardrop_network::settings::{AssignmentSettings, Method};

use crate::Rule;
use averaging::Averaging;
pub use ledger::Averages;
pub use own::{Offer, Offered, own_rule};
use steps::StepSizes;

/// The rule that `assignment.method` names.
pub fn rule(settings: &Settings) -> Box<dyn Rule> {
    rule_under_way(settings, 0)
}

/// The same, with the steps that it takes after `head_start` loadings.
pub fn rule_under_way(settings: &Settings, head_start: u32) -> Box<dyn Rule> {
    with_steps(&settings.assignment, StepSizes::new(&settings.assignment, head_start))
}

/// The same, with `step(k)` in place of `assignment.step`. The first reassignment has k = 1, but
/// k = 2 under the modified MSA, whose k = 1 is the first loading (Linares 6.3.2.1). Mahut's rule
/// keeps its own steps, and a method from outside this module becomes the classical MSA.
pub fn rule_with_step(
    settings: &Settings,
    head_start: u32,
    step: impl FnMut(u32) -> f64 + Send + 'static,
) -> Box<dyn Rule> {
    with_steps(&settings.assignment, StepSizes::of(&settings.assignment, head_start, step))
}

fn with_steps(settings: &AssignmentSettings, steps: StepSizes) -> Box<dyn Rule> {
    match settings.method {
        Method::ModifiedMsa => Averaging::boxed(msa::Modified(settings.clone()), steps),
        Method::Mahut => Averaging::boxed(mahut::Mahut(settings.clone()), steps),
        Method::GradientProjection => Averaging::boxed(gradient::Projection, steps),
        Method::CLogit => Averaging::boxed(c_logit::CLogit(settings.clone()), steps),
        Method::WorstFirst => Box::new(worst_first::WorstFirst(steps)),
        _ => Averaging::boxed(msa::Classical, steps),
    }
}

#[cfg(test)]
mod tests;
