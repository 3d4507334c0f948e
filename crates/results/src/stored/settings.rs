//! The settings of version 1. Later versions store them as JSON, by the keys that users write.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use wardrop_network::Settings;

/// A key marked `as optional` is left out when it is not set, or its list is empty.
macro_rules! sections {
    ($($name:ident { $($key:ident: $kind:ty $(as $optional:ident)?),* $(,)? })*) => {$(
        #[derive(PartialEq, Serialize, Deserialize)]
        pub struct $name {$(
            $(#[doc = stringify!($optional)] #[serde(default, skip_serializing_if = "is_unset")])?
            $key: $kind
        ),*}
    )*};
}

macro_rules! choices {
    ($($name:ident { $($variant:ident),* $(,)? })*) => {$(
        #[derive(PartialEq, Serialize, Deserialize)]
        #[serde(rename_all = "kebab-case")]
        enum $name { $($variant),* }
    )*};
}

fn is_unset<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

sections! {
    SettingsV1 {
        format: u32, seed: u64, day: Day, demand: Demand, class: Vec<Class>, loading: Loading,
        junctions: Junctions, flow_model: FlowModel, assignment: Assignment, control: Control,
        capacity_drop: CapacityDrop,
        incident: Vec<Incident> as optional, rain: Vec<Rain> as optional,
        ramp_meter: Vec<RampMeter> as optional,
        speed_limit: Vec<SpeedLimit> as optional, alinea: Vec<Alinea> as optional,
    }
    Demand { interval: f64, scale: f64, headways: Headways }
    Class {
        name: String, length: f64, reaction_time: f64, length_sd: f64, reaction_time_sd: f64,
        max_speed: Option<f64> as optional, uses: Vec<String> as optional,
        value_of_time: Option<f64> as optional,
    }
    Loading {
        model: Model, lane_change_time: f64, node_crossing_time: f64, report_interval: f64,
        cost_bin: f64, max_overrun: f64,
    }
    Junctions {
        left_hand_traffic: bool, start_up_lost_time: f64, amber_used: f64, skip_idle_phases: bool,
        waiting_places: u32, lane_planning: f64, patience: f64, merge_patience: f64,
        acceleration: f64, deceleration: f64, give_way_speed: Option<f64> as optional,
        critical_gap: Manoeuvres, follow_up: Manoeuvres,
    }
    Manoeuvres {
        major_left: f64, minor_right: f64, minor_through: f64, minor_left: f64, roundabout: f64,
        merge: f64, permitted: f64, turn_on_red: f64, all_way_stop: f64,
    }
    FlowModel {
        time_step: f64, speed_law: SpeedLaw, density_of: DensityOf, creep_speed: f64,
        analysis_interval: f64, free_flow_limit: f64, n: f64, replications: u32, speed_spread: f64,
        capacity_spread: f64, draw_interval: f64, passing: Passing, amber_vehicles: u32,
        delay_factor: f64, delay_exponent: u32, pcu: BTreeMap<String, f64> as optional,
    }
    Assignment {
        method: Method, max_iterations: u32, target_gap: f64, stop_on: GapKind,
        initial_paths: Option<u32>, max_overlap: f64, overlap_exponent: f64, max_paths: u32,
        step: Step, diversion: Diversion, logit_scale: f64, min_share: f64, step_reset: u32,
        dispersion: f64, commonality: f64,
    }
    Control {
        meters: Option<Vec<String>> as optional, signs: Option<Vec<String>> as optional,
        start: Option<f64> as optional,
        end: Option<f64> as optional, step: f64, min_rate: f64, max_queue: f64, min_speed: f64,
        max_speed_change: f64, population: u32, generations: u32, replications: u32, trials: u32,
    }
    CapacityDrop { share: f64, onset: f64, link_ids: Vec<String> as optional }
    Incident {
        link_id: String, start: f64, end: f64, lanes_closed: Option<u32> as optional,
        free_speed: Option<f64> as optional, capacity_factor: Option<f64> as optional,
    }
    Rain {
        start: f64, end: f64, speed_factor: f64, capacity_factor: f64,
        link_ids: Vec<String> as optional,
    }
    RampMeter { link_id: String, start: f64, end: f64, rate: f64 }
    SpeedLimit { link_id: String, start: f64, end: f64, speed: f64 }
    Alinea {
        link_id: String, detector_link_id: Option<String> as optional,
        target_occupancy: Option<f64> as optional,
        gain: f64, period: f64, min_rate: f64, max_queue: Option<f64> as optional,
        start: Option<f64> as optional,
        end: Option<f64> as optional,
    }
}

choices! {
    Day { Sunday, Monday, Tuesday, Wednesday, Thursday, Friday, Saturday, Holiday }
    Headways { Even, Exponential }
    Model {
        Event, Packet, Cell, StochasticCell, DiscreteRate, PointQueue, AdnanFowkes, Linear,
        DividedLinear,
    }
    SpeedLaw { Triangular, Greenshields }
    DensityOf { RunningPart, Link }
    Passing { Saturation, Cubic }
    Method { Anticipate, ModifiedMsa, Msa, Mahut, WorstFirst, GradientProjection, CLogit }
    GapKind { Vehicle, Path }
    StepRule { Harmonic, Half, Rising }
    Diversion { Logit, WeightedLogit, Equal }
}

#[derive(PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
enum Step {
    Named(StepRule),
    Fixed(f64),
}

impl SettingsV1 {
    /// Without the keys that came later. `None` if a value is one that version 1 did not have.
    pub fn of(settings: &Settings) -> Option<SettingsV1> {
        serde_json::from_value(serde_json::to_value(settings).ok()?).ok()
    }

    /// The keys are still today's, and every default of version 1 is spelt out.
    pub fn migrate(self) -> Option<Settings> {
        serde_json::from_value(serde_json::to_value(self).ok()?).ok()
    }
}
