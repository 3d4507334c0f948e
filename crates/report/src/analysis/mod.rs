//! What a report shows beyond the tables of the results folder.

mod bottlenecks;
mod comparison;
mod delays;
mod diagram;

use wardrop_costs::Outcome;
use wardrop_network::{LinkId, Model, Vehicle, VehicleId};
use wardrop_results::counts::{self, Counts};
use wardrop_results::{LinkPerformance, Results, Summary};

pub(crate) use bottlenecks::Bottleneck;
pub(crate) use comparison::{Change, OriginChange, compare_origins, lost_by_origin};
pub(crate) use delays::{Delays, Tally};
pub(crate) use diagram::Diagram;

/// Links times intervals. Beyond this, report intervals are joined to keep the page small.
const MOST_CELLS: f64 = 2e6;

/// One set of results, with all that the page says about it.
pub(crate) struct Run<'a> {
    pub name: &'a str,
    pub model: &'a Model,
    pub outcome: &'a Outcome,
    pub summary: Summary,
    pub performance: LinkPerformance<'a>,
    pub delays: Delays,
    /// Worst first.
    pub bottlenecks: Vec<Bottleneck>,
    pub counts: Option<counts::Comparison<'a>>,
}

impl<'a> Run<'a> {
    pub fn new(name: &'a str, results: &'a Results, counts: Option<&'a Counts>) -> Self {
        let Results { model, outcome, .. } = results;
        let summary = Summary::of(model, outcome);
        let first = outcome.vehicles.all.first().map_or(0.0, |first| first.departure.seconds());
        let interval = model.settings.loading.report_interval;
        let intervals = (summary.congestion.end - first) / interval;
        let joined = (intervals * model.network.links.len() as f64 / MOST_CELLS).ceil().max(1.0);
        let performance = LinkPerformance::measure_every(joined * interval, model, outcome);
        let delays = Delays::measure(results, performance.intervals, summary.congestion.end);
        let bottlenecks = bottlenecks::rank(results, &performance, &delays);
        let counts = counts.map(|counts| counts::Comparison::new(counts, outcome));
        Run { name, model, outcome, summary, performance, delays, bottlenecks, counts }
    }

    /// From the wished departure; `None` if the vehicle did not arrive.
    pub fn trip_time(&self, id: VehicleId) -> Option<f64> {
        let arrival = self.outcome.loading.trajectories.arrival(id)?;
        Some((arrival - self.outcome.vehicles.all[id].departure).seconds())
    }

    /// Those who arrived, with their travel times.
    pub fn finished_trips(&self) -> impl Iterator<Item = (VehicleId, &'a Vehicle, f64)> {
        let vehicles = &self.outcome.vehicles;
        let all = vehicles.ids().zip(&vehicles.all);
        all.filter_map(|(id, vehicle)| Some((id, vehicle, self.trip_time(id)?)))
    }

    /// The link's name and id, or its id alone.
    pub fn link_label(&self, link: LinkId) -> String {
        match &self.model.network.links[link] {
            link if link.name.is_empty() || link.name == link.id => link.id.clone(),
            link => format!("{} ({})", link.name, link.id),
        }
    }
}

/// The least of the values that this share of them does not exceed; NaN if there are none.
pub(crate) fn quantile(values: &mut [f64], share: f64) -> f64 {
    if values.is_empty() {
        return f64::NAN;
    }
    let rank = ((share * values.len() as f64).ceil() as usize).clamp(1, values.len());
    *values.select_nth_unstable_by(rank - 1, f64::total_cmp).1
}
