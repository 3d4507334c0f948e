//! The two parts of a rule on flows: how a group is split, and by what step.

use super::choice::Choice;

/// What a rule does to the flows of one group.
pub(super) trait Split: Send + Sync + 'static {
    /// Changes the flows and keeps their sum.
    fn split(&self, choice: &mut Choice<'_>, step: f64);

    /// Whether the rule's goal is flows that a whole step leaves alone, and not a gap of zero.
    const SEEKS_FIXED_POINT: bool = false;
}

pub(super) struct StepSizes {
    pub at: Box<dyn FnMut(u32) -> f64 + Send>,
    /// How far k runs ahead of the loadings made.
    pub lead: u32,
}

impl StepSizes {
    /// Always a share, whatever a caller's function returns.
    pub fn after(&mut self, loading: u32) -> f64 {
        let step = (self.at)(loading + self.lead);
        if step > 0.0 { step.min(1.0) } else { 0.0 }
    }
}
