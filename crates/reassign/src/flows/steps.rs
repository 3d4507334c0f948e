//! The share of the flow that moves after each loading.

use serde::{Deserialize, Serialize};
use wardrop_network::settings::{AssignmentSettings, Method, Step, StepRule};

pub(super) struct StepSizes {
    formula: Formula,
    /// How far k runs ahead of the loadings made.
    lead: u32,
    pub regulation: Option<Regulation>,
}

enum Formula {
    OfCount(Box<dyn FnMut(u32) -> f64 + Send>),
    SelfRegulated { worse: f64, better: f64 },
}

/// What the self-regulated average knows of its last step.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Regulation {
    /// The paper's β.
    inverse_step: f64,
    distance: f64,
}

impl StepSizes {
    /// Those of `assignment.step`, with `head_start` loadings counted as made.
    pub fn new(settings: &AssignmentSettings, head_start: u32) -> StepSizes {
        let (step, exponent) = (settings.step, settings.mswa_exponent);
        let mut steps = StepSizes::of(settings, head_start, move |k| match step {
            Step::Fixed(step) => step,
            Step::Named(StepRule::Half) => 0.5,
            Step::Named(StepRule::Rising) => f64::from(k) / f64::from(k + 1),
            Step::Named(StepRule::Mswa) => weighted(k + 1, exponent),
            Step::Named(_) => 1.0 / f64::from(k + 1),
        });
        if step == Step::Named(StepRule::SelfRegulated) {
            let (worse, better) = (settings.regulation_worse, settings.regulation_better);
            steps.formula = Formula::SelfRegulated { worse, better };
        }
        steps
    }

    pub fn of(
        settings: &AssignmentSettings,
        head_start: u32,
        step: impl FnMut(u32) -> f64 + Send + 'static,
    ) -> StepSizes {
        let lead = head_start + u32::from(settings.method == Method::ModifiedMsa);
        StepSizes { formula: Formula::OfCount(Box::new(step)), lead, regulation: None }
    }

    /// Always a share, whatever a caller's function returns. `distance` is how far a whole step
    /// would move the flows.
    pub fn after(&mut self, loading: u32, distance: impl FnOnce() -> f64) -> f64 {
        let k = loading + self.lead;
        let step = match &mut self.formula {
            Formula::OfCount(step) => step(k),
            Formula::SelfRegulated { worse, better } => {
                let distance = distance();
                let inverse_step = self.regulation.map_or(f64::from(k + 1), |last| {
                    last.inverse_step + if distance < last.distance { *better } else { *worse }
                });
                self.regulation = Some(Regulation { inverse_step, distance });
                inverse_step.recip()
            }
        };
        if step > 0.0 { step.min(1.0) } else { 0.0 }
    }
}

/// The share of the last of `loadings`, if loading n weighs n to the power of `exponent`.
fn weighted(loadings: u32, exponent: f64) -> f64 {
    let weight = |loading: u32| libm::pow(loading.into(), exponent);
    weight(loadings) / (1..=loadings).map(weight).sum::<f64>()
}
