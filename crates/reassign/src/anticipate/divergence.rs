//! Notices a run whose moves make things worse and worse.
//!
//! A quick but narrow road looks free however many want it, since they queue on the road before.
//! There they block everyone, and each move to it costs others far more than it saves the driver.
//! An overloaded network can lock up that way, so a run that diverges turns wary for good.

use crate::Memory;

/// Under this gap a run is never taken to diverge.
const WIDE: f64 = 0.1;
/// A loading is bad if its gap is so many times the first.
const WORSE: f64 = 1.2;
/// Bad loadings in a row. A heavy demand may overshoot for a few, and then settle.
const STRIKES: u32 = 6;

#[derive(Clone, Copy)]
pub struct Divergence {
    first_gap: f64,
    strikes: u32,
}

impl Divergence {
    pub fn new(first_gap: f64) -> Self {
        Divergence { first_gap, strikes: 0 }
    }

    /// Whether to be wary after a loading with this gap.
    pub fn observe(&mut self, gap: f64) -> bool {
        if self.strikes < STRIKES {
            let is_bad = gap > WIDE.max(WORSE * self.first_gap);
            self.strikes = if is_bad { self.strikes + 1 } else { 0 };
        }
        self.strikes == STRIKES
    }

    pub fn push(self, memory: &mut Memory) {
        memory.reals.push(self.first_gap);
        memory.integers.push(self.strikes);
    }

    pub fn pop(memory: &mut Memory) -> Option<Self> {
        Some(Divergence { first_gap: memory.reals.pop()?, strikes: memory.integers.pop()? })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The loading after which the run turns wary, with a checkpoint after each.
    fn turns_wary(percent: &[f64]) -> Option<usize> {
        let mut memory = Memory::default();
        Divergence::new(percent[0] / 100.0).push(&mut memory);
        let observe = |gap: &f64| {
            let mut divergence = Divergence::pop(&mut memory).unwrap();
            let is_wary = divergence.observe(gap / 100.0);
            divergence.push(&mut memory);
            is_wary
        };
        let wary: Vec<bool> = percent.iter().map(observe).collect();
        assert!(wary.is_sorted(), "it stays wary");
        wary.iter().position(|&is_wary| is_wary).map(|at| at + 1)
    }

    #[test]
    fn six_wide_gaps_in_a_row_well_over_the_first_make_a_run_wary() {
        let rising = [25.0, 28.0, 31.0, 35.0, 40.0, 38.0, 50.0, 45.0, 5.0];
        assert_eq!(turns_wary(&rising), Some(8));
        let overshooting = [25.0, 31.0, 35.0, 40.0, 38.0, 50.0, 20.0, 30.0, 5.0];
        assert_eq!(turns_wary(&overshooting), None);
        assert_eq!(turns_wary(&rising.map(|gap| gap / 10.0)), None);
    }
}
