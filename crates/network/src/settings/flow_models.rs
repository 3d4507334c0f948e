//! `[flow_model]`: the parameters of the loaders other than `event`.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::class::Class;
use super::faults::SettingFaults;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FlowModelSettings {
    /// Seconds a step of `packet`, `cell` and `stochastic-cell`. A cell is one step's drive long.
    pub time_step: f64,
    /// `packet`: how speed falls with density.
    pub speed_law: SpeedLaw,
    /// `packet`: where the density that sets the speed is taken.
    pub density_of: DensityOf,
    /// `packet`: the least speed, in km/h.
    pub creep_speed: f64,
    /// `adnan-fowkes` and `divided-linear`: the papers' analysis interval, in seconds.
    pub analysis_interval: f64,
    /// `adnan-fowkes`: L1, the flow at which delay begins, as a share of capacity.
    pub free_flow_limit: f64,
    /// `adnan-fowkes`: the larger, the closer the model is to the point queue.
    pub n: f64,
    /// `stochastic-cell`: loadings with other draws, whose mean is the result.
    pub replications: u32,
    /// `stochastic-cell`: free speed is drawn from this share below the link's, up to the link's.
    pub speed_spread: f64,
    /// `stochastic-cell`: capacity is drawn within this share either side of the link's.
    pub capacity_spread: f64,
    /// `stochastic-cell`: seconds for which a draw holds.
    pub draw_interval: f64,
    /// `discrete-rate`: what a green passes.
    pub passing: Passing,
    /// `discrete-rate`: opposed vehicles that clear as each green ends.
    pub amber_vehicles: u32,
    /// `discrete-rate`: a and b in the running time t0 (1 + a s^b).
    pub delay_factor: f64,
    pub delay_exponent: u32,
    /// Passenger-car units by class name. Without one, a class counts by its headway at 50 km/h.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub pcu: BTreeMap<String, f64>,
    /// What the run may go on without, if its model cannot hold it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub leave_out: Vec<RoadFeature>,
}

/// What sets a road's capacity, and some models cannot hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RoadFeature {
    ActuatedSignals,
    ReservedLanes,
    TurnCapacities,
}

impl Default for FlowModelSettings {
    fn default() -> Self {
        FlowModelSettings {
            time_step: 4.0,
            speed_law: SpeedLaw::Triangular,
            density_of: DensityOf::RunningPart,
            creep_speed: 10.0,
            analysis_interval: 60.0,
            free_flow_limit: 0.5,
            n: 2.0,
            replications: 10,
            speed_spread: 0.05,
            capacity_spread: 0.05,
            draw_interval: 60.0,
            passing: Passing::Saturation,
            amber_vehicles: 2,
            delay_factor: 0.15,
            delay_exponent: 4,
            pcu: BTreeMap::new(),
            leave_out: Vec::new(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SpeedLaw {
    Triangular,
    Greenshields,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DensityOf {
    RunningPart,
    /// As in Alnajajreh's equation 3.1. A queue then slows those who have not reached it yet.
    Link,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Passing {
    /// The lanes' capacity over the effective green.
    Saturation,
    /// Savrasovs's fit of vehicles a lane against the length of the green.
    Cubic,
}

impl FlowModelSettings {
    pub(super) fn check(&self, classes: &[Class], faults: &mut SettingFaults) {
        for (key, value, least, most) in [
            ("time_step", self.time_step, 0.1, 300.0),
            ("creep_speed", self.creep_speed, 0.1, 100.0),
            ("analysis_interval", self.analysis_interval, 1.0, 3_600.0),
            ("free_flow_limit", self.free_flow_limit, 0.0, 1.0),
            ("n", self.n, 1.01, 1e6),
            ("replications", self.replications.into(), 1.0, 1_000.0),
            ("speed_spread", self.speed_spread, 0.0, 0.6),
            ("capacity_spread", self.capacity_spread, 0.0, 0.5),
            ("draw_interval", self.draw_interval, 0.1, 259_200.0),
            ("amber_vehicles", self.amber_vehicles.into(), 0.0, 10.0),
            ("delay_factor", self.delay_factor, 0.0, 100.0),
            ("delay_exponent", self.delay_exponent.into(), 1.0, 20.0),
        ] {
            faults.within(&format!("flow_model.{key}"), value, least, most);
        }
        for (name, &units) in &self.pcu {
            let key = format!("flow_model.pcu.{name}");
            faults.within(&key, units, 0.05, 50.0);
            if classes.iter().all(|class| class.name != *name) {
                let cause = format!("no class is named \"{name}\"");
                faults.add(&key, cause, "give the name of a [[class]]");
            }
        }
    }
}
