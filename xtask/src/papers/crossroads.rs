//! Savrasovs's two validation cases (chapter 4).

use anyhow::Result;
use wardrop::study::Estimate;
use wardrop_network::TurnKind;

use super::loaded::{Crossing, Loaded, example, most_at_once};
use super::manual::{FLOW_MODELS, row};
use crate::common::markdown::{replace_block, table};

const SEEDS: u32 = 20;
const METRES_A_VEHICLE: f64 = 7.0;
/// Table 1, in metres, for each approach: all that passed, and the longest queues to the right,
/// straight on and to the left.
const TABLE_1: [[f64; 4]; 4] = [
    [1_632.5, 12.6, 69.3, 18.1],
    [1_643.7, 15.4, 50.4, 15.2],
    [1_341.8, 10.9, 34.5, 12.8],
    [1_724.8, 16.8, 54.6, 15.1],
];
const APPROACHES: [&str; 8] = ["1-a", "2-a", "3-a", "b-a", "5-b", "6-b", "a-b", "8-b"];

fn runs(name: &str, flow_model: &str) -> Result<Vec<Loaded>> {
    let flow_model = format!("loading.model={flow_model}");
    (1..=SEEDS)
        .map(|seed| Loaded::new(example(name, &[&flow_model, &format!("seed={seed}")])?))
        .collect()
}

fn queuing(crossing: &Crossing<'_>) -> (f64, f64) {
    (crossing.enter + crossing.turn.free_time, crossing.exit)
}

pub fn measure() -> Result<()> {
    one_crossroads()?;
    two_crossroads()
}

fn one_crossroads() -> Result<()> {
    let runs = runs("crossroads", "discrete-rate")?;
    let rows = (1..).zip(TABLE_1).map(|(approach, given)| {
        let link = format!("{approach}-x");
        let metres = |vehicles: &dyn Fn(&Loaded) -> f64| {
            METRES_A_VEHICLE * Estimate::of(runs.iter().map(vehicles)).mean
        };
        let passed = metres(&|run| {
            let in_time = |it: &&Crossing<'_>| it.exit <= 1_000.0 + it.turn.free_time;
            run.crossings(&link).iter().filter(in_time).count() as f64
        });
        let queues = [TurnKind::Right, TurnKind::Through, TurnKind::Left].map(|kind| {
            metres(&|run| {
                let kind_of =
                    |it: &Crossing<'_>| run.model.network.movements[it.turn.movement?].kind;
                let crossings = run.crossings(&link);
                most_at_once(crossings.iter().filter(|it| kind_of(it) == Some(kind)).map(queuing))
            })
        });
        let pairs = given.into_iter().zip([passed].into_iter().chain(queues));
        row(&approach.to_string(), pairs.map(|(given, ours)| format!("{given:.0} / {ours:.0}")))
    });
    let header = "Approach | Passed | Longest queue, right | Straight on | Left";
    replace_block(FLOW_MODELS, "crossroads", &table(header, rows))
}

fn two_crossroads() -> Result<()> {
    let (rates, events) =
        (runs("two-crossroads", "discrete-rate")?, runs("two-crossroads", "event")?);
    let rows = APPROACHES.map(|link| {
        // The vehicle-seconds of queuing, over the hour of the demand.
        let mean_queue = |run: &Loaded| {
            run.crossings(link).iter().map(queuing).map(|(from, to)| to - from).sum::<f64>()
                / 3_600.0
        };
        let [own, other] = [&rates, &events].map(|runs| Estimate::of(runs.iter().map(mean_queue)));
        let overlap = (own.mean - other.mean).abs() <= own.margin.hypot(other.margin);
        let cells = [own, other].map(|it| format!("{:.2} ± {:.2}", it.mean, it.margin));
        row(
            &format!("`{link}`"),
            cells.into_iter().chain([if overlap { "yes" } else { "no" }.into()]),
        )
    });
    let header = "Approach | `discrete-rate` | `event` | The same at 95%";
    replace_block(FLOW_MODELS, "two-crossroads", &table(header, rows))
}
