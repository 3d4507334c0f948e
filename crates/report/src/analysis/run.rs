//! One set of results, with all that the page says about it.

use wardrop_costs::Outcome;
use wardrop_network::settings::FlowModel;
use wardrop_network::{LinkId, Model, Time, Vehicle, VehicleId};
use wardrop_results::counts::{self, Counts};
use wardrop_results::{LinkPerformance, Results, Summary};
use wardrop_scenario::Scenario;

use super::bottlenecks::{self, Bottleneck};
use super::delays::Delays;
use crate::markup::link_label;

/// Links times intervals. Beyond this, report intervals are joined to keep the page small.
const MOST_CELLS: f64 = 1e6;

pub(crate) struct Run<'a> {
    pub name: &'a str,
    pub scenario: &'a Scenario,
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
    /// Only the `written` summary knows which release made the results.
    pub fn new(
        name: &'a str,
        results: &'a Results,
        written: Option<&Summary>,
        counts: Option<&'a Counts>,
    ) -> Self {
        let Results { scenario, model, outcome } = results;
        let mut summary = Summary::of(model, outcome);
        if let Ok(loader) = wardrop_flow_models::loader(model, &outcome.graph) {
            summary.left_out.extend(loader.omissions());
        }
        if let Some(written) = written {
            summary.version.clone_from(&written.version);
            // Release 0.1 did not say.
            if !written.left_out.is_empty() {
                summary.left_out.clone_from(&written.left_out);
            }
        }
        let first = outcome.vehicles.all.first().map_or(0.0, |first| first.departure.seconds());
        let interval = model.settings.loading.report_interval;
        let intervals = (summary.congestion.end - first) / interval;
        let joined = (intervals * model.network.links.len() as f64 / MOST_CELLS).ceil().max(1.0);
        let performance = LinkPerformance::measure_every(joined * interval, model, outcome);
        let delays = Delays::measure(results, performance.intervals, summary.congestion.end);
        let end = Time::from_seconds(summary.congestion.end);
        let bottlenecks = bottlenecks::rank(results, &performance, &delays, end);
        let counts = counts.map(|counts| counts::Comparison::new(counts, outcome));
        Run { name, scenario, model, outcome, summary, performance, delays, bottlenecks, counts }
    }

    pub fn models_signals(&self) -> bool {
        self.models_right_of_way() || self.model.settings.loading.model == FlowModel::DiscreteRate
    }

    pub fn models_right_of_way(&self) -> bool {
        self.model.settings.loading.model == FlowModel::Event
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

    pub fn link_label(&self, link: LinkId) -> String {
        let link = &self.model.network.links[link];
        link_label(&link.id, &link.name)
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
