//! `[control]`: ramp meters, speed limits and weather.

use serde::{Deserialize, Serialize};

use super::SettingFaults;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ControlSettings {}

impl ControlSettings {
    pub(super) fn check(&self, _faults: &mut SettingFaults) {}
}
