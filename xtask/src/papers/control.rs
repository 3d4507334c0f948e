//! `wardrop control` on Aljuaydi's freeway (section 4.3), and what its plan is worth on the event
//! loader.

use anyhow::{Context, Result};
use wardrop::study::Estimate;
use wardrop_control::{Findings, Plan, Rerouted, optimise};
use wardrop_network::{Lane, Link, Model, NodeId};

use super::loaded::example;
use super::manual::row;
use crate::common::markdown::{replace_block, table};

const PAGE: &str = "docs/control.md";
const SEEDS: u64 = 10;
/// A one-lane street beside the freeway that joins the ramps' far ends: from, to and metres.
const STREET: [(&str, &str, f64); 5] = [
    ("leach", "leach-west", 800.0),
    ("leach-west", "leach-east", 450.0),
    ("leach-east", "cranford", 350.0),
    ("cranford", "canning", 3_400.0),
    ("canning", "end", 400.0),
];

fn hours(mean: f64, margin: f64) -> String {
    format!("{:.0} ± {:.0}", mean / 3_600.0, margin / 3_600.0)
}

fn share(part: f64, margin: f64, whole: f64) -> String {
    format!("{:.1}% ± {:.1}%", 100.0 * part / whole, 100.0 * margin / whole)
}

pub fn measure() -> Result<()> {
    let freeway = example("freeway", &[])?;
    let Findings { plan, summary, .. } = optimise(&freeway, |_| {})?;
    let rows = summary.strategies.iter().map(|it| {
        let saved = share(it.gain, it.gain_margin, summary.total_time_before);
        let total = hours(it.total_time, it.total_time_margin);
        row(it.strategy.title(), [total, saved, it.max_queue.to_string()])
    });
    let header = "Strategy | Total time, vehicle-hours | Saved | Longest ramp queue";
    let lowest = plan.speed_limits.iter().map(|limit| limit.speed).reduce(f64::min);
    let limits = lowest
        .map_or("It sets no speed limit.".into(), |it| format!("Its lowest limit is {it} km/h."));
    let picked = format!("The plan is that of \"{}\". {limits}", summary.strategy.title());
    replace_block(PAGE, "strategies", &format!("{}\n{picked}", table(header, rows)))?;

    let rows = [
        rerouted("Freeway alone, so no other route", freeway.clone(), &plan)?,
        rerouted("With the street", with_street(freeway)?, &plan)?,
    ];
    replace_block(PAGE, "rerouted", &table("Network | Without the plan | With it | Saved", rows))?;

    let mut rows = Vec::new();
    for (case, setting) in [
        ("Light demand, × 0.6", "demand.scale=0.6"),
        ("Heavy demand, × 1.2", "demand.scale=1.2"),
        ("No capacity drop", "capacity_drop.share=0"),
    ] {
        let settings = [setting, "control.population=12", "control.generations=10"];
        let summary = optimise(&example("freeway", &settings)?, |_| {})?.summary;
        let totals = summary.strategies.iter().map(|it| hours(it.total_time, it.total_time_margin));
        rows.push(row(case, totals.chain([summary.strategy.title().into()])));
    }
    let header = "Case | No control | ALINEA | Metering | Limits | Both | Picked";
    replace_block(PAGE, "cases", &table(header, rows))
}

fn rerouted(network: &str, mut model: Model, plan: &Plan) -> Result<Vec<String>> {
    let mut runs = Vec::new();
    for seed in 1..=SEEDS {
        model.settings.seed = seed;
        runs.push(Rerouted::measure(&model, plan)?);
    }
    let of = |figure: fn(&Rerouted) -> f64| Estimate::of(runs.iter().map(figure));
    let (before, after) = (of(|run| run.total_time_before), of(|run| run.total_time_after));
    let gain = of(|run| run.total_time_before - run.total_time_after);
    let missed = runs.iter().filter(|run| !run.converged).count();
    let note =
        if missed > 0 { format!(" ({missed} seeds missed the target gap)") } else { String::new() };
    let cells = [
        hours(before.mean, before.margin),
        hours(after.mean, after.margin),
        share(gain.mean, gain.margin, before.mean),
    ];
    Ok(row(&format!("{network}{note}"), cells))
}

fn with_street(mut model: Model) -> Result<Model> {
    let network = &mut model.network;
    for (from, to, length) in STREET {
        let node = |id| network.nodes.iter().position(|node| node.id == id).map(NodeId::new);
        network.links.push(Link {
            id: format!("street-{from}"),
            from: node(from).context(from)?,
            to: node(to).context(to)?,
            length,
            free_speed: 50.0 / 3.6,
            capacity: Some(900.0),
            lanes: Lane::plain(1),
            ..Link::default()
        });
    }
    Ok(model)
}
