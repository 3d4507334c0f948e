//! When a run stops, and whether it has then converged.

use wardrop_network::settings::GapKind;
use wardrop_network::{Iteration, Settings, StopReason, Vehicles};

fn meets_target(settings: &Settings, iteration: &Iteration) -> bool {
    let gap = iteration.gaps.own.unwrap_or(match settings.assignment.stop_on {
        GapKind::Path => iteration.gaps.path_worst_interval,
        _ => iteration.gaps.vehicle_worst_interval,
    });
    gap <= settings.assignment.target_gap
}

fn has_settled(settings: &Settings, iteration: &Iteration) -> bool {
    meets_target(settings, iteration) && iteration.interventions == 0 && iteration.unfinished == 0
}

pub fn has_converged(settings: &Settings, vehicles: &Vehicles, iteration: &Iteration) -> bool {
    has_settled(settings, iteration) && !vehicles.loses_too_many()
}

pub fn reason(
    settings: &Settings,
    vehicles: &Vehicles,
    iteration: &Iteration,
) -> Option<StopReason> {
    // Where no one chooses a route, every later loading would be the same.
    let settled = has_settled(settings, iteration) || vehicles.groups.is_empty();
    if settled && settings.assignment.target_gap > 0.0 {
        Some(StopReason::TargetGap)
    } else {
        (iteration.number >= settings.assignment.max_iterations)
            .then_some(StopReason::MaxIterations)
    }
}
