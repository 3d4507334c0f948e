//! Lets a tight equilibrium rest if moves keep upsetting it.
//!
//! Where one junction is close to locking, any small change may tip it, and the gap jumps. Each
//! time that this happens, half as many drivers are asked the next time that all is well.

use serde::{Deserialize, Serialize};

/// A loading with a larger gap is not worth keeping.
const TIGHT: f64 = 0.01;
/// A gap of this many times the least so far is a setback.
const UPSET: f64 = 1.8;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Setbacks {
    count: u32,
    least_gap: f64,
    was_well: bool,
}

impl Default for Setbacks {
    fn default() -> Self {
        Setbacks { count: 0, least_gap: f64::MAX, was_well: false }
    }
}

impl Setbacks {
    /// The share of the usual drivers to ask, after a loading with this gap in its worst interval.
    pub fn share_to_ask(&mut self, gap: f64) -> f32 {
        self.least_gap = self.least_gap.min(gap);
        let is_upset = gap > UPSET * self.least_gap;
        self.count += u32::from(self.was_well && is_upset);
        self.was_well = gap <= TIGHT && !is_upset;
        if self.was_well { 1.0 / (1u32 << self.count.min(31)) as f32 } else { 1.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shares<const N: usize>(percent: [f64; N]) -> [f32; N] {
        let mut setbacks = Setbacks::default();
        percent.map(|gap| setbacks.share_to_ask(gap / 100.0))
    }

    #[test]
    fn each_setback_halves_those_asked_while_all_is_well() {
        let gaps = [0.3, 0.2, 0.9, 0.7, 0.2, 0.25, 0.5, 0.1];
        assert_eq!(shares(gaps), [1.0, 1.0, 1.0, 1.0, 0.5, 0.5, 1.0, 0.25]);
    }

    #[test]
    fn swings_far_from_an_equilibrium_do_not_count() {
        assert_eq!(shares([5.0, 20.0, 4.0, 15.0, 0.5]), [1.0; 5]);
    }
}
