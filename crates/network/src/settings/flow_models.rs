//! `[flow_model]`: the parameters of the loaders other than `event`.

use serde::{Deserialize, Serialize};

use super::SettingFaults;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FlowModelSettings {}

impl FlowModelSettings {
    pub(super) fn check(&self, _faults: &mut SettingFaults) {}
}
