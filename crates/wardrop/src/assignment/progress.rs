//! What the loop tells its observer.

use wardrop_network::{Iteration, Itineraries, Timing};
use wardrop_reassign::{Evidence, Rule, RuleState};

use super::course::Course;

/// What a checkpoint holds: the itineraries of the last of `iterations`, and what the rule and
/// the loop knew then.
#[derive(Clone, Debug, Default)]
pub struct State {
    pub itineraries: Itineraries,
    pub iterations: Vec<Iteration>,
    pub rule: RuleState,
    pub course: Course,
}

/// What an observer sees once an iteration's gaps are known.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Progress<'a> {
    pub iteration: &'a Iteration,
    /// All so far, this one included.
    pub iterations: &'a [Iteration],
    pub itineraries: &'a Itineraries,
    pub timing: &'a Timing,
    /// Whether the run ends here whatever the observer says.
    pub is_last: bool,
    pub(crate) evidence: Evidence<'a>,
    pub(crate) course: &'a Course,
    pub(super) rule: &'a dyn Rule,
}

impl Progress<'_> {
    pub fn rule_state(&self) -> RuleState {
        self.rule.state()
    }

    pub fn state(&self) -> State {
        let (itineraries, iterations) = (self.itineraries.clone(), self.iterations.to_vec());
        State { itineraries, iterations, rule: self.rule_state(), course: self.course.clone() }
    }
}
