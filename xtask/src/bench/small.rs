//! Random small networks under the default rule, beside `worst-first`.

use anyhow::Result;
use wardrop_results::Summary;

use super::rig::Rig;
use super::small_town::small_town;
use crate::common::markdown::{percent, table, whole};

/// The constants were fitted on other towns, from seed 1,001 on.
const FIRST_SEED: u64 = 1;
/// The shares of the free-flow time that the mean trip loses. Beyond the last, a town is overloaded.
const DELAYS: [f64; 4] = [0.0, 0.25, 0.5, 1.0];

struct Town {
    default: Summary,
    worst_first: Summary,
}

/// It is that under `worst-first`, so that the default rule has no say in which towns count.
fn delay(run: &Summary) -> f64 {
    run.congestion.mean_delay / run.congestion.mean_free_flow_time
}

pub fn measure(rig: &mut Rig) -> Result<String> {
    let (mut towns, mut seed) = (Vec::new(), FIRST_SEED);
    while towns.len() < rig.pick(20, 200) {
        let scenario = rig.save(&format!("town {seed}"), &small_town(seed))?;
        let options = ["--set", "assignment.method=worst-first"];
        let worst_first = rig.settle(&scenario, 1, &options)?.summary;
        let flows = worst_first.interventions + worst_first.demand.unfinished == 0;
        if flows && delay(&worst_first) < DELAYS[DELAYS.len() - 1] {
            towns.push(Town { default: rig.settle(&scenario, 1, &[])?.summary, worst_first });
        }
        seed += 1;
    }
    let band = |&[from, to]: &[f64; 2]| {
        let own = towns.iter().filter(|town| (from..to).contains(&delay(&town.worst_first)));
        row(format!("{:.0}% to {:.0}%", 100.0 * from, 100.0 * to), own.collect())
    };
    let rows = DELAYS.array_windows().map(band).chain([row("All".into(), towns.iter().collect())]);
    let header = "Delay over free flow | Towns | Converged | Under worst-first | Ends worse than \
                  worst-first | Widest gap";
    Ok(table(header, rows))
}

fn row(name: String, towns: Vec<&Town>) -> Vec<String> {
    let count = |is: fn(&Town) -> bool| whole(towns.iter().filter(|town| is(town)).count() as f64);
    vec![
        name,
        count(|_| true),
        count(|town| town.default.converged),
        count(|town| town.worst_first.converged),
        count(|Town { default, worst_first }| {
            !default.converged && (worst_first.converged || faults(default) > faults(worst_first))
        }),
        percent(towns.iter().map(|town| town.default.gap.vehicle).fold(0.0, f64::max)),
    ]
}

fn faults(run: &Summary) -> (u64, u64, f64) {
    (run.demand.unfinished, run.interventions, run.gap.vehicle)
}
