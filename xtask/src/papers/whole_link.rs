//! Adnan and Fowkes's four inflow profiles (section 5) and their sweep of n (Table 1).

use anyhow::Result;

use super::loaded::{Loaded, example, greatest};
use super::manual::{FLOW_MODELS, row};
use crate::common::markdown::{replace_block, table};

const PROFILES: [&str; 4] = ["light", "heavy", "peak", "waves"];

fn longest_minutes(loaded: &Loaded, link: &str) -> String {
    let times = loaded.crossings(link).into_iter().map(|it| it.exit - it.enter);
    format!("{:.2}", greatest(times) / 60.0)
}

pub fn measure() -> Result<()> {
    let mut rows = Vec::new();
    for flow_model in ["point-queue", "adnan-fowkes", "divided-linear", "linear"] {
        let loaded =
            Loaded::new(example("whole-link", &[&format!("loading.model={flow_model}")])?)?;
        let times = PROFILES.map(|link| longest_minutes(&loaded, link));
        let outflow = format!("{:.2}", loaded.peak_outflow("peak", 1_800.0) / 1_000.0);
        let in_order =
            PROFILES.iter().all(|it| loaded.crossings(it).is_sorted_by_key(|it| it.exit));
        let order = if in_order { "yes" } else { "no" }.into();
        rows.push(row(&format!("`{flow_model}`"), times.into_iter().chain([outflow, order])));
    }
    let header = "Model | `light` | `heavy` | `peak` | `waves` | Highest outflow in `peak`, over C \
                  | First in, first out";
    replace_block(FLOW_MODELS, "whole-link", &table(header, rows))?;

    let mut rows = Vec::new();
    for (limit, n) in [(0.5, 2.0), (0.5, 3.0), (0.5, 5.0), (0.5, 100.0), (1.0, 2.0)] {
        let settings = [format!("flow_model.free_flow_limit={limit}"), format!("flow_model.n={n}")];
        let loaded = Loaded::new(example("whole-link", &[&settings[0], &settings[1]])?)?;
        // The fixed point of the paper's equations 1 and 6 at an inflow of 0.8 C.
        let steady = 10.0 + f64::max(0.8 - limit, 0.0) / (n - 1.0);
        let given = [n.to_string(), format!("{steady:.2}")].into_iter();
        let times = PROFILES.map(|link| longest_minutes(&loaded, link));
        rows.push(row(&format!("{limit} C"), given.chain(times)));
    }
    let header =
        "L1 | n | `light`, by the paper's equations | `light` | `heavy` | `peak` | `waves`";
    replace_block(FLOW_MODELS, "sweep", &table(header, rows))
}
