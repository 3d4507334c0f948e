//! `summary.json`. Total times are vehicle-seconds, and a margin is half a 95% confidence interval.

use serde::{Deserialize, Serialize};
use wardrop::study::Estimate;
use wardrop_network::settings::FlowModel;
use wardrop_network::{Model, ModelError};
use wardrop_results::DemandBalance;
use wardrop_tables::fault::counted;

use crate::plan::Plan;
use crate::testbed::{Testbed, Trial, equilibrium, total_time, unfinished};

const FORMAT: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Strategy {
    NoControl,
    Alinea,
    Metering,
    Limits,
    Both,
}

impl Strategy {
    pub fn title(self) -> &'static str {
        match self {
            Strategy::NoControl => "No control",
            Strategy::Alinea => "ALINEA",
            Strategy::Metering => "Metering alone",
            Strategy::Limits => "Limits alone",
            Strategy::Both => "Metering and limits",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    pub format: u32,
    pub total_time_before: f64,
    pub total_time_after: f64,
    /// `NoControl` if there is nothing to gain.
    pub strategy: Strategy,
    pub verdict: String,
    pub trials: usize,
    pub strategies: Vec<Judged>,
    pub rerouted: Rerouted,
    /// Of the equilibrium without control. Its unroutable trips are in no total.
    #[serde(default)]
    pub demand: Option<DemandBalance>,
    pub meters: Vec<String>,
    pub signs: Vec<String>,
    /// What the scenario holds that the cell model left out.
    pub omissions: Vec<String>,
}

/// One strategy's plan, on replications that the search did not see.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Judged {
    pub strategy: Strategy,
    pub total_time: f64,
    pub total_time_margin: f64,
    /// Against no control, replication by replication.
    pub gain: f64,
    pub gain_margin: f64,
    /// The longest on any metered ramp in any replication.
    pub max_queue: f64,
    /// The mean number of vehicles that did not arrive. They count until the loading ends.
    #[serde(default)]
    pub unfinished: f64,
}

/// The equilibria of the event loader without and with the plan.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Rerouted {
    pub total_time_before: f64,
    pub total_time_after: f64,
    /// Whether both met the target gap.
    pub converged: bool,
    #[serde(default)]
    pub unfinished_before: usize,
    #[serde(default)]
    pub unfinished_after: usize,
}

#[derive(Clone, Copy)]
struct Equilibrium {
    total_time: f64,
    converged: bool,
    unfinished: usize,
}

impl Rerouted {
    /// The plan is added to the scenario's own meters and limits.
    pub fn measure(model: &Model, plan: &Plan) -> Result<Rerouted, ModelError> {
        let mut model = model.clone();
        model.settings.loading.model = FlowModel::Event;
        let run = |model: &Model| {
            let outcome = equilibrium(model)?;
            let trajectories = &outcome.loading.trajectories;
            Ok(Equilibrium {
                total_time: total_time(model, &outcome, trajectories),
                converged: outcome.converged,
                unfinished: unfinished(&outcome, trajectories),
            })
        };
        let before = run(&model)?;
        plan.add_to(&mut model.settings);
        let after = if *plan == Plan::default() { before } else { run(&model)? };
        Ok(Rerouted {
            total_time_before: before.total_time,
            total_time_after: after.total_time,
            converged: before.converged && after.converged,
            unfinished_before: before.unfinished,
            unfinished_after: after.unfinished,
        })
    }
}

impl Judged {
    fn new(strategy: Strategy, trials: &[Trial], uncontrolled: &[Trial]) -> Judged {
        let total = Estimate::of(trials.iter().map(|trial| trial.total_time));
        let gains = uncontrolled.iter().zip(trials).map(|(was, is)| was.total_time - is.total_time);
        let gain = Estimate::of(gains);
        Judged {
            strategy,
            total_time: total.mean,
            total_time_margin: total.margin,
            gain: gain.mean,
            gain_margin: gain.margin,
            max_queue: trials.iter().flat_map(|trial| &trial.queues).copied().fold(0.0, f64::max),
            unfinished: Estimate::of(trials.iter().map(|trial| trial.unfinished as f64)).mean,
        }
    }
}

impl Summary {
    pub(crate) fn new(
        testbed: &Testbed<'_>,
        strategy: Strategy,
        trials: &[(Strategy, Vec<Trial>)],
        rerouted: Rerouted,
        omissions: Vec<String>,
    ) -> Summary {
        let uncontrolled = &trials[0].1;
        let strategies: Vec<Judged> =
            trials.iter().map(|(it, trials)| Judged::new(*it, trials, uncontrolled)).collect();
        let chosen = strategies.iter().find(|it| it.strategy == strategy).expect("it was judged");
        let ids = |links: &[wardrop_network::LinkId]| {
            links.iter().map(|&link| testbed.model.network.links[link].id.clone()).collect()
        };
        let mut verdict = verdict(chosen, strategies[0].total_time);
        if strategy != Strategy::NoControl
            && rerouted.total_time_after >= rerouted.total_time_before
        {
            verdict += " But on the event loader, with rerouting, the plan saves nothing.";
        }
        Summary {
            format: FORMAT,
            total_time_before: strategies[0].total_time,
            total_time_after: chosen.total_time,
            strategy,
            verdict,
            trials: uncontrolled.len(),
            rerouted,
            demand: Some(wardrop_results::Summary::of(testbed.model, testbed.base).demand),
            meters: ids(&testbed.devices.meters),
            signs: ids(&testbed.devices.signs),
            omissions,
            strategies,
        }
    }

    /// The trips that have no path, and so are in no total.
    pub fn unroutable(&self) -> f64 {
        self.demand.map_or(0.0, |demand| demand.unroutable)
    }

    /// What follows a total in which so many vehicles did not arrive: ` (900 trips lost)`, or nothing.
    pub fn losses(&self, unfinished: f64) -> String {
        match (self.unroutable() + unfinished).ceil() as usize {
            0 => String::new(),
            trips => format!(" ({} lost)", counted(trips, "trip")),
        }
    }
}

fn verdict(chosen: &Judged, before: f64) -> String {
    let [gain, margin] = [chosen.gain, chosen.gain_margin].map(|seconds| 100.0 * seconds / before);
    match chosen.strategy {
        Strategy::NoControl => {
            "There is nothing to gain: no plan beat no control, so the plan changes nothing.".into()
        }
        strategy if gain > margin => {
            format!("{}: the total time falls by {gain:.1}% ± {margin:.1}%.", strategy.title())
        }
        strategy => format!(
            "{} looked best, but its gain of {gain:.1}% ± {margin:.1}% on fresh replications may be \
             chance.",
            strategy.title()
        ),
    }
}
