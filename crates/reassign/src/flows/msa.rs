//! The method of successive averages: classical (Linares 6.2.9) and modified (Linares 6.3.2).

use wardrop_network::settings::{AssignmentSettings, CostUnit, Diversion};

use super::choice::{Best, Choice, NO_CAP, exponentiate, least_of};
use super::split::Split;

/// A share of the demand that will never again amount to a vehicle.
const NEGLIGIBLE: f64 = 1e-9;

pub(super) struct Classical;

impl Split for Classical {
    fn split(&self, choice: &mut Choice<'_>, step: f64) {
        choice.admit_best(NO_CAP);
        // The search prices no path whose flow is too small for a driver, and one may be cheaper.
        let target = least_of(&choice.costs());
        choice.shift_to(target, step);
        choice.forget_below(NEGLIGIBLE, target);
    }
}

pub(super) struct Modified(pub AssignmentSettings);

impl Split for Modified {
    fn split(&self, choice: &mut Choice<'_>, step: f64) {
        let mut best = choice.admit_best(self.0.max_paths);
        if best == Best::Refused {
            // Only then: a dropped path comes back as new, and the diversion undoes the average.
            choice.make_room(self.0.min_share);
            best = choice.admit_best(self.0.max_paths);
        }
        if let Best::Added(old_paths) = best {
            choice.share(&self.diversion(choice, old_paths));
        }
        let target = choice.target(best);
        choice.shift_to(target, step);
        choice.forget_below(NEGLIGIBLE, target);
    }
}

impl Modified {
    /// The weights of the old paths (Linares 6.3.1 and 6.4.3).
    fn diversion(&self, choice: &Choice<'_>, old_paths: usize) -> Vec<f64> {
        let costs = &choice.costs()[..old_paths];
        let scale = match self.0.logit_unit {
            CostUnit::Second => self.0.logit_scale,
            // A trip on connectors alone may cost nothing.
            CostUnit::LeastCost => self.0.logit_scale / costs[least_of(costs)].max(1.0),
        };
        let utility = |(cost, flow): (&f64, f64)| match self.0.diversion {
            Diversion::Equal => 0.0,
            Diversion::Logit => -scale * cost,
            Diversion::WeightedLogit => libm::log(flow) - scale * cost,
        };
        let flows = choice.alternatives[..old_paths].iter().map(|alternative| alternative.flow);
        let mut weights: Vec<f64> = costs.iter().zip(flows).map(utility).collect();
        exponentiate(&mut weights);
        weights
    }
}
