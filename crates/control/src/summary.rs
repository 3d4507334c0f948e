//! `summary.json`. Total times are vehicle-seconds, and a margin is half a 95% confidence interval.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use wardrop::study::Estimate;
use wardrop_network::settings::FlowModel;
use wardrop_network::{Model, ModelError};
use wardrop_results::DemandBalance;
use wardrop_tables::fault::counted;

use crate::plan::Plan;
use crate::testbed::{Testbed, Trial, equilibrium, total_time, unfinished};

const FORMAT: u32 = 1;
/// The event loader is run with so many, without and with the plan.
const REROUTING_SEEDS: u64 = 5;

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

    /// A search may end with fewer kinds of device than it was given.
    fn title_of(self, plan: &Plan) -> String {
        let holds = match (plan.ramp_meters.is_empty(), plan.speed_limits.is_empty()) {
            _ if !plan.alinea.is_empty() => Strategy::Alinea,
            (true, true) => Strategy::NoControl,
            (false, true) => Strategy::Metering,
            (true, false) => Strategy::Limits,
            (false, false) => Strategy::Both,
        };
        match self {
            _ if holds == self => self.title().into(),
            Strategy::Both => format!("{} (joint search)", holds.title()),
            Strategy::Limits => format!("{} (search for limits)", holds.title()),
            _ => format!("{} (search for rates)", holds.title()),
        }
    }
}

/// A share of the total time without control.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Saving {
    pub share: f64,
    pub margin: f64,
}

impl Saving {
    pub fn is_beyond_chance(self) -> bool {
        self.share.abs() > self.margin
    }
}

impl std::fmt::Display for Saving {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:.1}% ± {:.1}%", 100.0 * self.share, 100.0 * self.margin)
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
    /// After what the plan holds.
    #[serde(default)]
    pub title: String,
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

/// The equilibria of the event loader without and with the plan. The totals and the unfinished
/// trips are those of the scenario's own seed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Rerouted {
    pub total_time_before: f64,
    pub total_time_after: f64,
    /// Whether all met the target gap.
    pub converged: bool,
    #[serde(default)]
    pub unfinished_before: usize,
    #[serde(default)]
    pub unfinished_after: usize,
    /// Over so many `seeds`, from the scenario's own upwards. One gives no margin.
    #[serde(default)]
    pub saving: Saving,
    #[serde(default)]
    pub seeds: u64,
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
            saving: Saving { share: 1.0 - after.total_time / before.total_time, margin: f64::NAN },
            seeds: 1,
        })
    }

    pub(crate) fn over_seeds(model: &Model, plan: &Plan) -> Result<Rerouted, ModelError> {
        if *plan == Plan::default() {
            return Ok(Rerouted { saving: Saving::default(), ..Rerouted::measure(model, plan)? });
        }
        let measure = |later: u64| {
            let mut model = model.clone();
            model.settings.seed = model.settings.seed.wrapping_add(later);
            Rerouted::measure(&model, plan)
        };
        let runs: Vec<Rerouted> =
            (0..REROUTING_SEEDS).into_par_iter().map(measure).collect::<Result<_, _>>()?;
        let before = Estimate::of(runs.iter().map(|run| run.total_time_before)).mean;
        let gain = Estimate::of(runs.iter().map(|it| it.total_time_before - it.total_time_after));
        Ok(Rerouted {
            converged: runs.iter().all(|run| run.converged),
            saving: Saving { share: gain.mean / before, margin: gain.margin / before },
            seeds: REROUTING_SEEDS,
            ..runs[0]
        })
    }
}

impl Judged {
    fn new(
        (strategy, plan): &(Strategy, Plan),
        trials: &[Trial],
        uncontrolled: &[Trial],
    ) -> Judged {
        let total = Estimate::of(trials.iter().map(|trial| trial.total_time));
        let gains = uncontrolled.iter().zip(trials).map(|(was, is)| was.total_time - is.total_time);
        let gain = Estimate::of(gains);
        Judged {
            strategy: *strategy,
            title: strategy.title_of(plan),
            total_time: total.mean,
            total_time_margin: total.margin,
            gain: gain.mean,
            gain_margin: gain.margin,
            max_queue: trials.iter().flat_map(|trial| &trial.queues).copied().fold(0.0, f64::max),
            unfinished: Estimate::of(trials.iter().map(|trial| trial.unfinished as f64)).mean,
        }
    }

    fn saving(&self, before: f64) -> Saving {
        Saving { share: self.gain / before, margin: self.gain_margin / before }
    }
}

impl Summary {
    pub(crate) fn new(
        testbed: &Testbed<'_>,
        strategy: Strategy,
        trials: &[(&(Strategy, Plan), Vec<Trial>)],
        rerouted: Rerouted,
        omissions: Vec<String>,
    ) -> Summary {
        let uncontrolled = &trials[0].1;
        let strategies: Vec<Judged> =
            trials.iter().map(|(it, trials)| Judged::new(it, trials, uncontrolled)).collect();
        let chosen = strategies.iter().find(|it| it.strategy == strategy).expect("it was judged");
        let ids = |links: &[wardrop_network::LinkId]| {
            links.iter().map(|&link| testbed.model.network.links[link].id.clone()).collect()
        };
        let mut verdict = verdict(chosen, strategies[0].total_time);
        if strategy != Strategy::NoControl && rerouted.saving.share <= 0.0 {
            verdict += " But on the event loader, with rerouting, the plan saves nothing.";
        } else if strategy != Strategy::NoControl && !rerouted.saving.is_beyond_chance() {
            verdict += " On the event loader, with rerouting, its gain may be chance.";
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

    /// Panics unless the strategy is among `strategies`.
    pub fn judged(&self, strategy: Strategy) -> &Judged {
        self.strategies.iter().find(|it| it.strategy == strategy).expect("it was judged")
    }

    pub fn saving(&self, strategy: Strategy) -> Saving {
        self.judged(strategy).saving(self.total_time_before)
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
    let (title, saving) = (&chosen.title, chosen.saving(before));
    match chosen.strategy {
        Strategy::NoControl => {
            "There is nothing to gain: no plan beat no control, so the plan changes nothing.".into()
        }
        _ if !saving.is_beyond_chance() => format!(
            "{title} looked best, but its gain of {saving} on fresh replications may be chance."
        ),
        _ if saving.share > 0.0 => format!("{title}: the total time falls by {saving}."),
        _ => format!("{title} looked best, but on fresh replications it loses time: {saving}."),
    }
}

#[cfg(test)]
mod tests {
    use wardrop_network::settings::RampMeter;

    use super::*;

    #[test]
    fn a_plan_is_named_after_what_it_holds() {
        let ramp_meters = vec![RampMeter::new("ramp", 0.0, 600.0, 300.0)];
        let plan = Plan { ramp_meters, ..Plan::default() };
        assert_eq!(Strategy::Metering.title_of(&plan), "Metering alone");
        assert_eq!(Strategy::Both.title_of(&plan), "Metering alone (joint search)");
        assert_eq!(Strategy::Limits.title_of(&Plan::default()), "No control (search for limits)");
    }
}
