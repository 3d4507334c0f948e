//! Notices a run whose moves make things worse and worse.
//!
//! A quick but narrow road looks free however many want it, since they queue on the road before.
//! There they block everyone, and each move to it costs others far more than it saves the driver.
//! An overloaded network can lock up that way, so a run that diverges moves few from then on.

use serde::{Deserialize, Serialize};

/// Under this gap a run is never taken to diverge.
const WIDE: f64 = 0.1;
/// A loading is bad if its gap is so many times the first.
const WORSE: f64 = 1.2;
/// Bad loadings in a row. A heavy demand may overshoot for a few, and then settle.
const STRIKES: u32 = 6;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Divergence {
    first_gap: f64,
    strikes: u32,
}

impl Divergence {
    pub fn new(first_gap: f64) -> Self {
        Divergence { first_gap, strikes: 0 }
    }

    /// Whether the run has diverged, after a loading with this gap.
    pub fn observe(&mut self, gap: f64) -> bool {
        if self.strikes < STRIKES {
            let is_bad = gap > WIDE.max(WORSE * self.first_gap);
            self.strikes = if is_bad { self.strikes + 1 } else { 0 };
        }
        self.strikes == STRIKES
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The loading after which the run counts as diverged.
    fn diverges_at(percent: &[f64]) -> Option<usize> {
        let mut divergence = Divergence::new(percent[0] / 100.0);
        let verdicts: Vec<bool> =
            percent.iter().map(|gap| divergence.observe(gap / 100.0)).collect();
        assert!(verdicts.is_sorted(), "the verdict stands");
        verdicts.iter().position(|&has_diverged| has_diverged).map(|at| at + 1)
    }

    #[test]
    fn six_wide_gaps_in_a_row_well_over_the_first_are_divergence() {
        let rising = [25.0, 28.0, 31.0, 35.0, 40.0, 38.0, 50.0, 45.0, 5.0];
        assert_eq!(diverges_at(&rising), Some(8));
        let overshooting = [25.0, 31.0, 35.0, 40.0, 38.0, 50.0, 20.0, 30.0, 5.0];
        assert_eq!(diverges_at(&overshooting), None);
        assert_eq!(diverges_at(&rising.map(|gap| gap / 10.0)), None);
    }
}
