//! How far the flows still move, in the words that every page and command uses.

use wardrop_results::Summary;

use crate::markup::percent;

/// `The flows drift by 0.42% (target 1.00%)`. `None` if that is unknown and does not matter.
pub fn drift(summary: &Summary) -> Option<String> {
    let settings = &summary.settings.assignment;
    let target = settings.target_drift().filter(|_| settings.target_gap > 0.0);
    let Some(drift) = summary.stability.and_then(|stability| stability.flow_drift) else {
        let gap = summary.gap.own.unwrap_or(summary.gap.vehicle_worst_interval);
        let decides = target.is_some() && 0.0 < gap && gap <= settings.target_gap;
        return (decides && !summary.converged)
            .then(|| "It is too early to tell whether the flows have settled".into());
    };
    let target = target.map_or(String::new(), |most| format!(" (target {})", percent(most, 2)));
    Some(format!("The flows drift by {}{target}", percent(drift, 2)))
}
