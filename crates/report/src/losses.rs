//! The trips that a mean leaves out, in the words that every page and command uses.

use wardrop_network::MAX_UNROUTABLE_SHARE;
use wardrop_results::DemandBalance;

use crate::markup::{counted, grouped, percent};

/// `903 of 1,000 trips lost (900 without a path, 3 unfinished)`; `None` if all arrived.
pub fn lost_trips(demand: &DemandBalance) -> Option<String> {
    let parts = [(demand.unroutable, "without a path"), (demand.unfinished as f64, "unfinished")];
    let parts: Vec<String> = (parts.into_iter().filter(|&(trips, _)| trips > 0.0))
        .map(|(trips, why)| format!("{} {why}", volume(trips)))
        .collect();
    let all = counted((demand.requested - demand.intrazonal).round() as u64, "trip");
    (!parts.is_empty())
        .then(|| format!("{} of {all} lost ({})", volume(lost(demand)), parts.join(", ")))
}

/// Why a run has not converged whatever its gap, if that is so.
pub fn too_many_lost(demand: &DemandBalance) -> Option<String> {
    if demand.loses_too_many() {
        let share = percent(demand.unroutable / (demand.requested - demand.intrazonal), 1);
        let limit = percent(MAX_UNROUTABLE_SHARE, 1);
        return Some(format!("{share} of the trips have no path, and at most {limit} may"));
    }
    (demand.unfinished > 0)
        .then(|| format!("{} did not arrive", counted(demand.unfinished, "vehicle")))
}

pub(crate) fn lost(demand: &DemandBalance) -> f64 {
    demand.unroutable + demand.unfinished as f64
}

pub(crate) fn are_equal_losses([before, after]: [f64; 2]) -> bool {
    (after - before).abs() < 0.5
}

/// Whole trips, unless that would read as none.
pub(crate) fn volume(trips: f64) -> String {
    grouped(trips, if trips > 0.0 && trips <= 0.5 { 2 } else { 0 })
}
