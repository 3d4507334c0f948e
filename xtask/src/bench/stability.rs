//! How far the flows of a default run move when next to nothing has changed.

use std::collections::{HashMap, HashSet};

use anyhow::Result;
use wardrop_scenario::Overrides;

use super::rig::{ANAHEIM, FRIEDRICHSHAIN, Rig, Run};
use crate::common::markdown::{percent, table};

const QUARTERS: [&str; 2] = ["--set", "loading.report_interval=900"];
const A_HAIR_MORE: [&str; 2] = ["--set", "demand.scale=1.001"];

/// Of `link_performance.csv`.
#[derive(serde::Deserialize)]
struct Row {
    link_id: String,
    start: f64,
    inflow: f64,
}

pub fn measure(rig: &mut Rig) -> Result<String> {
    let city = rig.pick(FRIEDRICHSHAIN, ANAHEIM);
    let scenario = rig.import(city)?;
    let links = wardrop_scenario::read(&scenario, &Overrides::default())?.value.network.links;
    let roads = links.into_iter().filter(|link| !link.is_connector()).map(|link| link.id).collect();
    let mut rows = Vec::new();
    for seed in rig.seeds(false) {
        eprintln!("wardrop: {}, seed {seed}, with more demand and restarted", city.name);
        let base = rig.settle(&scenario, seed, &QUARTERS)?;
        let more = rig.settle(&scenario, seed, &[QUARTERS, A_HAIR_MORE].concat())?;
        let again =
            rig.settle(&scenario, seed, &["--warm-start", &base.results().to_string_lossy()])?;
        let total_time =
            |run: &Run| run.summary.mean_travel_time * run.summary.demand.arrived as f64;
        rows.push(vec![
            city.name.into(),
            seed.to_string(),
            format!("{} and {}", base.summary.iterations, more.summary.iterations),
            percent(share_moved([&base, &more], &roads)?),
            percent((total_time(&again) / total_time(&base) - 1.0).abs()),
        ]);
    }
    let header = "Network | Seed | Iterations | Quarter-hours moved by 0.1% more demand | Total time \
                  moved by a warm restart";
    Ok(table(header, rows))
}

/// Of the quarter-hours in which a road is used, those whose hourly flows differ by a GEH over 5.
fn share_moved(runs: [&Run; 2], roads: &HashSet<String>) -> Result<f64> {
    let mut flows: HashMap<(String, u64), [f64; 2]> = HashMap::new();
    for (at, run) in runs.into_iter().enumerate() {
        for row in csv::Reader::from_path(run.results().join("link_performance.csv"))?.deserialize()
        {
            let Row { link_id, start, inflow } = row?;
            if inflow > 0.0 && roads.contains(&link_id) {
                flows.entry((link_id, start as u64)).or_default()[at] = 4.0 * inflow;
            }
        }
    }
    let moved = flows.values().filter(|[a, b]| (2.0 * (a - b).powi(2) / (a + b)).sqrt() > 5.0);
    Ok(moved.count() as f64 / flows.len() as f64)
}
