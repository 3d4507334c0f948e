//! The update: with the assignment matrix held fixed, the parameters that best explain the counts
//! at the least distance from the prior. Gauss-Newton steps, each solved by conjugate gradients in
//! the space of the counts, which is far smaller than that of the cells.

use crate::evidence::Evidence;
use crate::factors::Factors;

const NEWTON_STEPS: usize = 2;
const HALVINGS: i32 = 8;
const GRADIENT_STEPS: usize = 80;
/// Of the squared residual, as a share of the first.
const TOLERANCE: f64 = 1e-5;

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// `from`, moved this share of the way to `to`.
pub(crate) fn blend(from: &[f64], to: &[f64], share: f64) -> Vec<f64> {
    from.iter().zip(to).map(|(from, to)| from + share * (to - from)).collect()
}

fn times(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a * b).collect()
}

/// `evidence` is of the loading of the `loaded` parameters.
pub(crate) fn update(factors: &Factors<'_>, evidence: &Evidence, loaded: &[f64]) -> Vec<f64> {
    let problem = Problem::new(factors, evidence, loaded);
    let mut parameters = loaded.to_vec();
    for _ in 0..NEWTON_STEPS {
        let (goal, cost) = (problem.newton_step(&parameters), problem.cost(&parameters));
        let mut trials =
            (0..HALVINGS).map(|halvings| blend(&parameters, &goal, 0.5f64.powi(halvings)));
        let Some(better) = trials.find(|trial| problem.cost(trial) < cost) else { break };
        parameters = better;
    }
    parameters
}

/// Each count is scaled by the root of its weight, so that all misses count alike.
struct Problem<'a> {
    factors: &'a Factors<'a>,
    /// A count, an unknown, and what one vehicle of the second adds to the first.
    shares: Vec<(u32, u32, f64)>,
    targets: Vec<f64>,
}

impl<'a> Problem<'a> {
    fn new(factors: &'a Factors<'a>, evidence: &Evidence, loaded: &[f64]) -> Self {
        let volumes = factors.volumes(loaded).0;
        let scales: Vec<f64> = evidence.weights.iter().map(|weight| weight.sqrt()).collect();
        // Dividing by the volume, and not by the vehicles that it was rounded to, lets the small
        // cells that got a vehicle stand for those that got none.
        let shares = evidence.entries.iter().map(|entry| {
            let share = f64::from(entry.vehicles) / volumes[entry.column as usize].max(1e-9);
            (entry.row, entry.column, scales[entry.row as usize] * share)
        });
        let mut problem = Problem {
            factors,
            shares: shares.collect(),
            targets: times(&scales, &evidence.wanted),
        };
        let simulated = problem.counts(&volumes);
        problem.targets.iter_mut().zip(simulated).for_each(|(target, own)| *target += own);
        problem
    }

    fn counts(&self, volumes: &[f64]) -> Vec<f64> {
        let mut counts = vec![0.0; self.targets.len()];
        for &(count, unknown, share) in &self.shares {
            counts[count as usize] += share * volumes[unknown as usize];
        }
        counts
    }

    fn misses(&self, volumes: &[f64]) -> Vec<f64> {
        self.targets.iter().zip(self.counts(volumes)).map(|(target, own)| target - own).collect()
    }

    fn cost(&self, parameters: &[f64]) -> f64 {
        let misses = self.misses(&self.factors.volumes(parameters).0);
        dot(&misses, &misses) + dot(parameters, parameters)
    }

    /// With J the slope of the counts along the parameters p: Jᵀ (J Jᵀ + I)⁻¹ (misses + J p).
    fn newton_step(&self, parameters: &[f64]) -> Vec<f64> {
        let (volumes, slopes) = self.factors.volumes(parameters);
        let forward = |step: &[f64]| self.counts(&times(&slopes, &self.factors.spread(step)));
        let backward = |by_count: &[f64]| {
            let mut by_unknown = vec![0.0; slopes.len()];
            for &(count, unknown, share) in &self.shares {
                by_unknown[unknown as usize] += share * by_count[count as usize];
            }
            self.factors.gather(&times(&slopes, &by_unknown))
        };
        let plus = |a: Vec<f64>, b: &[f64]| a.iter().zip(b).map(|(a, b)| a + b).collect();
        let right_side: Vec<f64> = plus(self.misses(&volumes), &forward(parameters));
        backward(&conjugate_gradients(|v| plus(forward(&backward(v)), v), right_side))
    }
}

/// Solves `product(x) = right_side`, for a symmetric and positive definite product.
fn conjugate_gradients(product: impl Fn(&[f64]) -> Vec<f64>, right_side: Vec<f64>) -> Vec<f64> {
    let mut solution = vec![0.0; right_side.len()];
    let (mut direction, mut residual) = (right_side.clone(), right_side);
    let mut size = dot(&residual, &residual);
    let small = TOLERANCE * size;
    for _ in 0..GRADIENT_STEPS {
        if size <= small {
            break;
        }
        let image = product(&direction);
        let step = size / dot(&direction, &image);
        solution.iter_mut().zip(&direction).for_each(|(own, way)| *own += step * way);
        residual.iter_mut().zip(&image).for_each(|(own, way)| *own -= step * way);
        let before = std::mem::replace(&mut size, dot(&residual, &residual));
        direction
            .iter_mut()
            .zip(&residual)
            .for_each(|(own, rest)| *own = rest + size / before * *own);
    }
    solution
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conjugate_gradients_solve_a_small_system() {
        // 4x + y = 1 and x + 3y = 2.
        let solution =
            conjugate_gradients(|v| vec![4.0 * v[0] + v[1], v[0] + 3.0 * v[1]], vec![1.0, 2.0]);
        assert!(
            (solution[0] - 1.0 / 11.0).abs() < 1e-12 && (solution[1] - 7.0 / 11.0).abs() < 1e-12
        );
    }
}
