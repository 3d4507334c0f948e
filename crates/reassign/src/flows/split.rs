//! The part of a rule on flows that tells it from the others.

use super::choice::Choice;

/// What a rule does to the flows of one group.
pub(super) trait Split: Send + Sync + 'static {
    /// Changes the flows and keeps their sum.
    fn split(&self, choice: &mut Choice<'_>, step: f64);

    /// Whether the rule's goal is flows that a whole step leaves alone, and not a gap of zero.
    const SEEKS_FIXED_POINT: bool = false;
}
