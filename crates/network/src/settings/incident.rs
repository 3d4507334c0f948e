//! `[[incident]]`: a link that is slower or narrower for a while.

use serde::{Deserialize, Serialize};

use super::SettingFaults;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Incident {
    pub link_id: String,
    pub start: f64,
    pub end: f64,
    /// At the link's downstream end.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lanes_closed: Option<u32>,
    /// km/h.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub free_speed: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub capacity_factor: Option<f64>,
}

impl Incident {
    /// An incident whose effect is still to be set.
    pub fn on(link_id: &str, start: f64, end: f64) -> Incident {
        Incident { link_id: link_id.into(), start, end, ..Incident::default() }
    }

    /// The share of its capacity that a link with `lanes` through lanes keeps.
    pub fn open_share(&self, lanes: usize) -> f64 {
        let open = lanes.saturating_sub(self.lanes_closed.unwrap_or(0) as usize);
        open as f64 / lanes as f64 * self.capacity_factor.unwrap_or(1.0)
    }

    pub(super) fn check(&self, key: &str, faults: &mut SettingFaults) {
        faults.within(&format!("{key}.start"), self.start, 0.0, 1e9);
        faults.within(&format!("{key}.end"), self.end, 0.0, 1e9);
        faults.within(&format!("{key}.free_speed"), self.free_speed, 0.1, 1_000.0);
        faults.within(&format!("{key}.capacity_factor"), self.capacity_factor, 0.0, 1.0);
        if self.end <= self.start {
            let cause =
                format!("the incident ends at {} s and starts at {} s", self.end, self.start);
            faults.add(&format!("{key}.end"), cause, "give an end after the start");
        }
        if (self.lanes_closed, self.free_speed, self.capacity_factor) == (None, None, None) {
            let remedy = "give lanes_closed, free_speed or capacity_factor";
            faults.add(key, "the incident has no effect", remedy);
        }
    }
}
