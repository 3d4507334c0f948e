//! `[loading]`: how vehicles are moved and measured.

use serde::{Deserialize, Serialize};

use super::faults::SettingFaults;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct LoadingSettings {
    pub model: FlowModel,
    /// Seconds for each lane crossed.
    pub lane_change_time: f64,
    pub node_crossing_time: f64,
    /// Seconds a row of `link_performance.csv`.
    pub report_interval: f64,
    /// Seconds a bin of the turn times.
    pub cost_bin: f64,
    /// A loading stops this many seconds after the last departure.
    pub max_overrun: f64,
}

impl Default for LoadingSettings {
    fn default() -> Self {
        LoadingSettings {
            model: FlowModel::Event,
            lane_change_time: 0.1,
            node_crossing_time: 0.0,
            report_interval: 300.0,
            cost_bin: 60.0,
            max_overrun: 86_400.0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FlowModel {
    Event,
    Packet,
    Cell,
    StochasticCell,
    DiscreteRate,
    PointQueue,
    AdnanFowkes,
    Linear,
    DividedLinear,
}

impl LoadingSettings {
    pub(super) fn check(&self, faults: &mut SettingFaults) {
        faults.within("loading.lane_change_time", self.lane_change_time, 0.0, 60.0);
        faults.within("loading.node_crossing_time", self.node_crossing_time, 0.0, 600.0);
        faults.within("loading.report_interval", self.report_interval, 1.0, 259_200.0);
        faults.within("loading.cost_bin", self.cost_bin, 1.0, 60.0);
        faults.within("loading.max_overrun", self.max_overrun, 0.0, 100_800.0);
    }
}
