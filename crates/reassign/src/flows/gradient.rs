//! The quasi-projected gradient of Mahut, Florian and Tremblay, as in Linares section 6.2.1:
//! paths gain or lose in proportion to how far their cost is from the mean of the group's paths.

use super::choice::{Choice, NO_CAP};
use super::split::Split;

/// A share of the demand that only the floats' error leaves on an emptied path.
const EMPTY: f64 = 1e-12;

pub(super) struct Projection;

impl Split for Projection {
    fn split(&self, choice: &mut Choice<'_>, step: f64) {
        let best = choice.admit_best(NO_CAP);
        let target = choice.target(best);
        let costs = choice.costs();
        let mean = costs.iter().sum::<f64>() / costs.len() as f64;
        let spread: f64 = costs.iter().map(|cost| (mean - cost).abs()).sum();
        if spread > 0.0 {
            let direction = || costs.iter().map(|cost| (mean - cost) / spread);
            // The step ends where the first path runs dry.
            let room = (choice.alternatives.iter().zip(direction()))
                .filter(|&(_, change)| change < 0.0)
                .map(|(alternative, change)| alternative.flow / -change);
            let reach = room.fold(step * choice.demand(), f64::min);
            for (alternative, change) in choice.alternatives.iter_mut().zip(direction()) {
                alternative.flow = (alternative.flow + reach * change).max(0.0);
            }
        }
        choice.forget_below(EMPTY, target);
    }
}
