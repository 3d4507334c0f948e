//! `[junctions]`: how drivers behave at nodes.

use serde::{Deserialize, Serialize};

use super::SettingFaults;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct JunctionSettings {
    /// Seconds at the start of a green in which no one passes.
    pub start_up_lost_time: f64,
    /// Seconds of the clearance in which drivers still pass.
    pub amber_used: f64,
}

impl Default for JunctionSettings {
    fn default() -> Self {
        JunctionSettings { start_up_lost_time: 2.0, amber_used: 2.0 }
    }
}

impl JunctionSettings {
    pub(super) fn check(&self, faults: &mut SettingFaults) {
        faults.within("junctions.start_up_lost_time", self.start_up_lost_time, 0.0, 10.0);
        faults.within("junctions.amber_used", self.amber_used, 0.0, 10.0);
    }
}
