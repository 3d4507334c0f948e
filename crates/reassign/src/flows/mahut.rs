//! Mahut's MSA: a cap on paths, equal shares while the first are found, and then a step that
//! shrinks later in later intervals, which cannot settle before the earlier ones have.

use wardrop_network::settings::AssignmentSettings;

use super::choice::{Best, Choice};
use super::split::Split;

pub(super) struct Mahut(pub AssignmentSettings);

impl Split for Mahut {
    /// The rule has its own steps.
    fn split(&self, choice: &mut Choice<'_>, _step: f64) {
        let AssignmentSettings { max_paths, step_reset, .. } = self.0;
        let next_loading = choice.evidence.iteration + 1;
        match choice.admit_best(max_paths) {
            Best::Added(old_paths) if next_loading <= max_paths => {
                choice.share(&vec![1.0; old_paths + 1]);
            }
            best => {
                let interval = choice.group().interval as u32;
                let step = step(next_loading, max_paths, step_reset, interval);
                choice.shift_to(choice.target(best), step);
            }
        }
    }
}

/// Linares 6.2.10, held to a half where a long reset would give no step at all.
fn step(k: u32, opening: u32, reset: u32, interval: u32) -> f64 {
    let resets = match k > opening && reset > 0 {
        true => interval.min((k - opening) / reset + 1),
        false => 0,
    };
    1.0 / f64::from(k.saturating_sub(resets * reset).max(2))
}

#[cfg(test)]
mod tests {
    use super::step;

    #[test]
    fn each_interval_repeats_its_steps_until_the_one_before_has_gone_ahead() {
        let inverse = |interval| (4..=12).map(move |k| (1.0 / step(k, 5, 2, interval)).round());
        assert!(inverse(0).eq([4., 5., 6., 7., 8., 9., 10., 11., 12.]));
        assert!(inverse(1).eq([4., 5., 4., 5., 6., 7., 8., 9., 10.]));
        assert!(inverse(3).eq([4., 5., 4., 3., 4., 3., 4., 5., 6.]));
    }
}
