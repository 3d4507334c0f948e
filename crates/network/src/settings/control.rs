//! Freeway control: `[[ramp_meter]]`, `[[speed_limit]]` and `[[alinea]]`, which loaders obey, and
//! `[control]`, which says what `wardrop control` may change.

use serde::{Deserialize, Serialize};

use super::faults::SettingFaults;

/// A fixed rate at a link's downstream end.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct RampMeter {
    pub link_id: String,
    pub start: f64,
    pub end: f64,
    /// Vehicles an hour over all lanes.
    pub rate: f64,
}

impl RampMeter {
    pub fn new(link_id: &str, start: f64, end: f64, rate: f64) -> RampMeter {
        RampMeter { link_id: link_id.into(), start, end, rate }
    }

    pub(super) fn check(&self, key: &str, faults: &mut SettingFaults) {
        faults.period(key, "metering", self.start, self.end);
        faults.within(&format!("{key}.rate"), self.rate, 0.0, 1e5);
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SpeedLimit {
    pub link_id: String,
    pub start: f64,
    pub end: f64,
    /// km/h.
    pub speed: f64,
}

impl SpeedLimit {
    pub fn new(link_id: &str, start: f64, end: f64, speed: f64) -> SpeedLimit {
        SpeedLimit { link_id: link_id.into(), start, end, speed }
    }

    pub(super) fn check(&self, key: &str, faults: &mut SettingFaults) {
        faults.period(key, "speed limit", self.start, self.end);
        faults.within(&format!("{key}.speed"), self.speed, 1.0, 1_000.0);
    }
}

/// A meter whose rate follows the occupancy of a detector link.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Alinea {
    pub link_id: String,
    /// Without one, the widest link that the ramp leads to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub detector_link_id: Option<String>,
    /// Percent of the detector link's jam density. Without one, 95% of its critical occupancy.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub target_occupancy: Option<f64>,
    /// Vehicles an hour for each percentage point off the target.
    pub gain: f64,
    /// Seconds between changes of rate.
    pub period: f64,
    /// Vehicles an hour.
    pub min_rate: f64,
    /// The meter opens while more vehicles than this are on the ramp.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_queue: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub end: Option<f64>,
}

impl Default for Alinea {
    fn default() -> Self {
        Alinea::on("")
    }
}

impl Alinea {
    pub fn on(link_id: &str) -> Alinea {
        Alinea {
            link_id: link_id.into(),
            detector_link_id: None,
            target_occupancy: None,
            gain: 70.0,
            period: 60.0,
            min_rate: 240.0,
            max_queue: None,
            start: None,
            end: None,
        }
    }

    pub(super) fn check(&self, key: &str, faults: &mut SettingFaults) {
        if self.link_id.is_empty() {
            faults.add(key, "the meter is on no link", "give the ramp's link_id");
        }
        faults.period(key, "metering", self.start.unwrap_or(0.0), self.end.unwrap_or(1e9));
        faults.within(&format!("{key}.target_occupancy"), self.target_occupancy, 1.0, 100.0);
        faults.within(&format!("{key}.gain"), self.gain, 0.0, 1e4);
        faults.within(&format!("{key}.period"), self.period, 5.0, 3_600.0);
        faults.within(&format!("{key}.min_rate"), self.min_rate, 1.0, 1e5);
        faults.within(&format!("{key}.max_queue"), self.max_queue, 0.0, 1e6);
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ControlSettings {
    /// The ramps to meter. Without a list, every road that merges into a wider one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub meters: Option<Vec<String>>,
    /// The links with a speed sign. Without a list, those of the busiest path.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub signs: Option<Vec<String>>,
    /// Without one, the first departure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start: Option<f64>,
    /// Without one, the last departure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub end: Option<f64>,
    /// Seconds for which a rate or a limit holds.
    pub step: f64,
    /// Vehicles an hour.
    pub min_rate: f64,
    /// Vehicles waiting on or for one ramp.
    pub max_queue: f64,
    /// km/h.
    pub min_speed: f64,
    /// km/h, from one step to the next.
    pub max_speed_change: f64,
    pub population: u32,
    /// Of each of the three searches.
    pub generations: u32,
    /// The replications on which the search compares its candidates.
    pub replications: u32,
    /// The replications on which a plan is judged, and which the search never sees.
    pub trials: u32,
}

impl Default for ControlSettings {
    fn default() -> Self {
        ControlSettings {
            meters: None,
            signs: None,
            start: None,
            end: None,
            step: 600.0,
            min_rate: 240.0,
            max_queue: 100.0,
            min_speed: 40.0,
            max_speed_change: 20.0,
            population: 20,
            generations: 30,
            replications: 3,
            trials: 30,
        }
    }
}

impl ControlSettings {
    pub(super) fn check(&self, faults: &mut SettingFaults) {
        faults.period("control", "control", self.start.unwrap_or(0.0), self.end.unwrap_or(1e9));
        faults.within("control.step", self.step, 30.0, 86_400.0);
        faults.within("control.min_rate", self.min_rate, 1.0, 1e5);
        faults.within("control.max_queue", self.max_queue, 0.0, 1e6);
        faults.within("control.min_speed", self.min_speed, 10.0, 1_000.0);
        faults.within("control.max_speed_change", self.max_speed_change, 10.0, 1_000.0);
        faults.within("control.population", f64::from(self.population), 4.0, 1e4);
        faults.within("control.generations", f64::from(self.generations), 0.0, 1e6);
        faults.within("control.replications", f64::from(self.replications), 1.0, 1e3);
        faults.within("control.trials", f64::from(self.trials), 2.0, 1e4);
    }
}
