//! Default runs of the examples whose equilibrium is known exactly.

use anyhow::{Result, ensure};

use super::rig::Rig;
use crate::common::markdown::{percent, table};

/// The exact mean trips, which `tests/equilibrium/known_answers.rs` works out.
const EXACT: [(&str, f64); 4] = [
    ("two-bottlenecks", 870.7),
    ("toll-road", 890.1),
    ("braess", 910.2),
    ("nguyen-dupuis", 1_159.0),
];
const MOST_ERROR: f64 = 0.01;

pub fn measure(rig: &mut Rig) -> Result<String> {
    let (mut rows, mut most) = (Vec::new(), 0.0_f64);
    for (name, exact) in EXACT {
        let (scenario, mut error) =
            (rig.make(name, rig.wardrop().args(["example", name]))?, 0.0_f64);
        for seed in rig.seeds(false) {
            let found = rig.settle(&scenario, seed, &[])?.summary.mean_travel_time;
            error = error.max((found / exact - 1.0).abs());
        }
        most = most.max(error);
        rows.push(vec![format!("`{name}`"), exact.to_string(), percent(error)]);
    }
    let figures = table("Example | Exact mean trip (s) | Largest error", rows);
    ensure!(most < MOST_ERROR, "a mean trip is off by {} or more:\n{figures}", percent(MOST_ERROR));
    Ok(figures)
}
