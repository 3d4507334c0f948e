//! What a run that has stalled tells its user: why, where, and what to do.

use serde::{Deserialize, Serialize};
use wardrop_network::settings::{AssignmentSettings, Method};
use wardrop_network::{Iteration, Model, Stall, StallCause};
use wardrop_tables::fault::quoted;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StallSummary {
    pub cause: StallCause,
    /// Worst first.
    pub link_ids: Vec<String>,
    pub start: f64,
    pub end: f64,
    /// The above in words.
    pub why: String,
    pub remedy: String,
    /// Settings, as `--set` takes them, with which the resumed run accepts its best loading. Empty
    /// if none would.
    pub accept_with: Vec<String>,
}

impl StallSummary {
    pub fn of(model: &Model, stall: &Stall, kept: &Iteration) -> StallSummary {
        let Stall { cause, ref links, start, end } = *stall;
        let settings = &model.settings.assignment;
        let link_ids: Vec<_> = links.iter().map(|&id| model.network.links[id].id.clone()).collect();
        let (what, who, check) = match cause {
            StallCause::Stuck => (
                "vehicles are stuck in every loading",
                "Those who leave",
                "open a way out of those links, lower demand.scale, or raise loading.max_overrun",
            ),
            StallCause::Gridlock => (
                "traffic locks in every loading",
                "Rings form",
                "check the lanes, turns and signals there, or lower demand.scale",
            ),
            StallCause::AtRest | StallCause::GapSwings => (
                match cause {
                    StallCause::AtRest => "no driver moves any more",
                    _ => "drivers still move, but the gap no longer falls",
                },
                "The widest gap is that of drivers who leave",
                "check the capacities and signals there, since a few vehicles change the delay a lot",
            ),
            StallCause::FlowsSwing => (
                "the gap meets its target, but the flows do not settle",
                "They swing most for drivers who leave",
                "compare flows there over several seeds, since the paths cost nearly the same",
            ),
        };
        let names: Vec<String> = link_ids.iter().map(|id| quoted(id)).collect();
        let place = match cause {
            _ if names.is_empty() => String::new(),
            StallCause::Stuck => format!(" stand on links {}", names.join(", ")),
            _ => format!(", on links {}", names.join(", ")),
        };
        let why =
            format!("the run has stalled: {what}. {who} from {start:.0} s to {end:.0} s{place}");

        let has_traffic_fault = matches!(cause, StallCause::Stuck | StallCause::Gridlock);
        let accept_with = if has_traffic_fault { Vec::new() } else { accepting(settings, kept) };
        let mut remedy = match settings.method == Method::Anticipate || has_traffic_fault {
            true => check.to_owned(),
            false => "run the default method, with assignment.method=anticipate".to_owned(),
        };
        if !accept_with.is_empty() {
            remedy +=
                &format!("; or accept the best loading: resume with {}", accept_with.join(" and "));
        }
        StallSummary { cause, link_ids, start, end, why, remedy, accept_with }
    }
}

/// The tightest settings under which this iteration has converged.
fn accepting(settings: &AssignmentSettings, kept: &Iteration) -> Vec<String> {
    let (mut settings, mut changes) = (settings.clone(), Vec::new());
    if settings.deciding_gap(kept) > settings.target_gap {
        settings.target_gap = rounded_up(settings.deciding_gap(kept));
        changes.push(format!("assignment.target_gap={}", settings.target_gap));
    }
    if !settings.flows_have_settled(kept) {
        let tolerance = kept.flow_drift().map_or(1.0, rounded_up).min(1.0);
        changes.push(format!("assignment.flow_tolerance={tolerance}"));
    }
    changes
}

/// The next larger number of two digits.
fn rounded_up(share: f64) -> f64 {
    let scale = 10f64.powi(1 - share.log10().floor() as i32);
    ((share * scale).floor() + 1.0) / scale
}
