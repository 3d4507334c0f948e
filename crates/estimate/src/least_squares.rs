//! The update: with the response of one loading held fixed, the parameters that best explain the
//! counts at the least distance from the prior. Gauss-Newton steps, each by conjugate gradients.

use crate::algebra::{add_scaled, conjugate_gradients, dot, times};
use crate::evidence::{Evidence, softening};
use crate::factors::Factors;
use crate::response::Response;

const NEWTON_STEPS: usize = 3;
const HALVINGS: i32 = 8;
const GRADIENT_STEPS: usize = 50;

/// Its variables are the parameters of the factors, and then the disturbances of the response.
pub(crate) struct Problem<'a> {
    pub factors: &'a Factors<'a>,
    pub evidence: &'a Evidence,
    pub response: &'a Response,
    /// The volumes of the loading that those two describe.
    pub loaded: &'a [f64],
    /// By count: one over the variance of its own error.
    pub weights: &'a [f64],
    /// Multiplies the deviation of every error and disturbance.
    pub doubt: f64,
}

impl Problem<'_> {
    /// Improves on these parameters.
    pub fn solve(&self, parameters: &[f64]) -> Vec<f64> {
        let mut variables = parameters.to_vec();
        variables.resize(parameters.len() + self.response.disturbances(), 0.0);
        let full: Vec<f64> = self.weights.iter().map(|own| own / self.doubt.powi(2)).collect();
        let (mut weights, mut misses) = (full.clone(), self.misses(&variables));
        for _ in 0..NEWTON_STEPS {
            let cost = |variables: &[f64], misses: &[f64]| {
                dot(misses, &times(&weights, misses)) + dot(variables, variables)
            };
            let step = self.newton_step(&variables, &misses, &weights);
            let mut trials = (0..HALVINGS).map(|halvings| {
                let mut trial = variables.clone();
                add_scaled(&mut trial, 0.5f64.powi(halvings), &step);
                (self.misses(&trial), trial)
            });
            let before = cost(&variables, &misses);
            if let Some(better) = trials.find(|(misses, trial)| cost(trial, misses) < before) {
                (misses, variables) = better;
            }
            // Only what the demand and the disturbances leave unexplained marks an outlier.
            for (at, reading) in self.evidence.readings.iter().enumerate() {
                let deviation = self.doubt * (reading.weight / self.weights[at]).sqrt();
                weights[at] = full[at] * softening(misses[at] / deviation);
            }
        }
        variables.truncate(parameters.len());
        variables
    }

    /// Dividing by the loaded volume, and not by the vehicles that it was rounded to, lets the
    /// small cells that got a vehicle stand for those that got none.
    fn relative(&self, by_unknown: Vec<f64>) -> Vec<f64> {
        by_unknown.iter().zip(self.loaded).map(|(own, loaded)| own / loaded.max(1e-9)).collect()
    }

    fn change(&self, growth: &[f64], disturbances: &[f64]) -> Vec<f64> {
        let disturbances: Vec<f64> = disturbances.iter().map(|own| own * self.doubt).collect();
        self.response.forward(growth, &disturbances)
    }

    fn misses(&self, variables: &[f64]) -> Vec<f64> {
        let (parameters, disturbances) = variables.split_at(self.factors.count);
        let mut added = self.factors.volumes(parameters).0;
        add_scaled(&mut added, -1.0, self.loaded);
        let change = self.change(&self.relative(added), disturbances);
        self.evidence.readings.iter().zip(change).map(|(own, change)| own.wanted - change).collect()
    }

    /// With J the slope of the counts along the variables v: (Jᵀ W J + I)⁻¹ (Jᵀ W misses − v).
    fn newton_step(&self, variables: &[f64], misses: &[f64], weights: &[f64]) -> Vec<f64> {
        let slopes = self.relative(self.factors.volumes(&variables[..self.factors.count]).1);
        let forward = |step: &[f64]| {
            let (parameters, disturbances) = step.split_at(self.factors.count);
            self.change(&times(&slopes, &self.factors.spread(parameters)), disturbances)
        };
        let backward = |by_count: &[f64], sign: f64, own: &[f64]| {
            let (by_unknown, by_disturbance) = self.response.backward(&times(weights, by_count));
            let mut by_variable = self.factors.gather(&times(&slopes, &by_unknown));
            by_variable.extend(by_disturbance.iter().map(|own| own * self.doubt));
            add_scaled(&mut by_variable, sign, own);
            by_variable
        };
        let product = |step: &[f64]| backward(&forward(step), 1.0, step);
        conjugate_gradients(product, backward(misses, -1.0, variables), GRADIENT_STEPS)
    }
}
