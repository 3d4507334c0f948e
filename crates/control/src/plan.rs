//! A plan is the part of the settings that controls traffic.

use serde::Serialize;
use wardrop_network::Settings;
use wardrop_network::settings::{Alinea, RampMeter, SCENARIO_FORMAT, SpeedLimit};

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Plan {
    #[serde(rename = "ramp_meter", skip_serializing_if = "Vec::is_empty")]
    pub ramp_meters: Vec<RampMeter>,
    #[serde(rename = "speed_limit", skip_serializing_if = "Vec::is_empty")]
    pub speed_limits: Vec<SpeedLimit>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub alinea: Vec<Alinea>,
}

impl Plan {
    /// Adds the plan to what the settings hold. Where both apply, the stricter rules.
    pub fn add_to(&self, settings: &mut Settings) {
        settings.ramp_meters.extend_from_slice(&self.ramp_meters);
        settings.speed_limits.extend_from_slice(&self.speed_limits);
        settings.alinea.extend_from_slice(&self.alinea);
    }

    /// A list in a settings file replaces the scenario's, so the file must repeat that.
    pub(crate) fn with_those_of(&self, settings: &Settings) -> Plan {
        let mut settings = settings.clone();
        self.add_to(&mut settings);
        let Settings { ramp_meters, speed_limits, alinea, .. } = settings;
        Plan { ramp_meters, speed_limits, alinea }
    }

    /// As a settings file for `wardrop run --config`.
    pub fn toml(&self) -> String {
        format!(
            "# A control plan: wardrop run SCENARIO --config plan.toml\n\
             # Times are seconds, rates vehicles an hour, and speeds km/h.\n\
             format = {SCENARIO_FORMAT}\n\n{}",
            toml::to_string(self).expect("a plan is plain data")
        )
    }
}
