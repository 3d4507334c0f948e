//! What drivers really gain at the default stop, beside the gap.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use wardrop_results::Summary;

use super::rig::{Rig, bad_hersfeld};
use crate::common::markdown::{percent, table};
use crate::common::{output_of, repository};

const MOST_GAIN: f64 = 0.02;
/// Trips from both origins of the network, in the proportions 2 : 4 : 3 : 1 of Nguyen and Dupuis.
const PAIRS: [(&str, f64); 4] = [("1,2", 500.0), ("1,3", 1_000.0), ("4,2", 750.0), ("4,3", 250.0)];
const PEAK: [(&str, f64); 3] = [("00:00,00:20", 0.32), ("00:20,00:40", 0.48), ("00:40,01:00", 0.2)];

#[derive(serde::Deserialize)]
struct Audit {
    real_gain: f64,
    ci_low: f64,
    ci_high: f64,
}

pub fn measure(rig: &mut Rig) -> Result<String> {
    let mut scenarios = vec![
        ("Nguyen-Dupuis, both origins", two_origins(rig)?, false),
        ("District", repository().join("scenarios/district"), false),
    ];
    if !rig.effort.quick {
        scenarios.push(("Bad Hersfeld", bad_hersfeld()?, true));
    }
    let (mut rows, mut most) = (Vec::new(), 0.0_f64);
    for (name, scenario, is_large) in &scenarios {
        for seed in rig.seeds(*is_large) {
            eprintln!("wardrop: {name}, seed {seed}, and its audit");
            let (summary, found) = audit(rig, scenario, seed)?;
            most = most.max(found.real_gain);
            rows.push(vec![
                name.to_string(),
                seed.to_string(),
                summary.iterations.to_string(),
                if summary.converged { "yes" } else { "no" }.into(),
                percent(summary.gap.vehicle),
                percent(found.real_gain),
                format!("{} to {}", percent(found.ci_low), percent(found.ci_high)),
            ]);
        }
    }
    let figures =
        table("Network | Seed | Iterations | Converged | Gap | Real gain | 95% interval", rows);
    ensure!(most < MOST_GAIN, "drivers can gain {} or more:\n{figures}", percent(MOST_GAIN));
    Ok(figures)
}

fn two_origins(rig: &Rig) -> Result<PathBuf> {
    let folder = rig.make("two origins", rig.wardrop().args(["example", "nguyen-dupuis"]))?;
    let mut demand = String::from("o_zone_id,d_zone_id,start,end,volume\n");
    for (pair, trips) in PAIRS {
        demand.extend(PEAK.map(|(period, share)| format!("{pair},{period},{}\n", trips * share)));
    }
    std::fs::write(folder.join("demand.csv"), demand)?;
    // The example's departures are even, and the default is random.
    std::fs::write(folder.join("scenario.toml"), "format = 1\n")?;
    Ok(folder)
}

fn audit(rig: &Rig, scenario: &Path, seed: u32) -> Result<(Summary, Audit)> {
    let (run, mut audit) = (rig.settle(scenario, seed, &[])?, rig.wardrop());
    audit.arg("audit").arg(run.results()).args(["--json", "--sample", rig.pick("200", "1000")]);
    let found = serde_json::from_str(&output_of(&mut audit)?)?;
    Ok((run.summary, found))
}
