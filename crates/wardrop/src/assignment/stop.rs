//! When a run stops, and whether it has then converged.

use wardrop_network::settings::AssignmentSettings;
use wardrop_network::{IntervalGap, Iteration, StopReason, Vehicles};

/// A rule that has changed nothing in so many iterations has come to rest.
const REST: usize = 5;
/// A run has stalled if so many iterations, and the last third of a long run, brought no progress.
const PATIENCE: usize = 20;
/// Progress is to come nearer to the target than ever before, by this share.
const PROGRESS: f64 = 0.02;

pub fn meets_target(settings: &AssignmentSettings, iteration: &Iteration) -> bool {
    iteration.gaps.are_exact() && looks_done(settings, iteration)
}

/// By its gaps, be they exact or estimates.
pub fn looks_done(settings: &AssignmentSettings, iteration: &Iteration) -> bool {
    settings.deciding_gap(iteration) <= settings.target_gap
        && settings.flows_have_settled(iteration)
        && (iteration.interventions, iteration.unfinished) == (0, 0)
}

/// `own` are the iterations that this run has made, and `best` is one of them. That can meet the
/// target without having ended the run, if the run was resumed with a looser one.
pub fn reason(
    settings: &AssignmentSettings,
    vehicles: &Vehicles,
    own: &[Iteration],
    best: &Iteration,
) -> Option<StopReason> {
    let last = own.last()?;
    if settings.target_gap > 0.0 {
        if meets_target(settings, last) || meets_target(settings, best) {
            return Some(StopReason::TargetGap);
        }
        // Where no one chooses anything, every later loading would be the same.
        let has_no_choice = vehicles.groups.is_empty() && last.gaps.departure.is_none();
        if has_no_choice || is_at_rest(own) || makes_no_progress(settings, own) {
            return Some(StopReason::Stalled);
        }
    }
    (last.number >= settings.max_iterations).then_some(StopReason::MaxIterations)
}

pub fn is_at_rest(own: &[Iteration]) -> bool {
    let repeats = |[before, after]: &[Iteration; 2]| {
        after.moved == 0
            && after.mean_travel_time == before.mean_travel_time
            && after.gaps.demand == before.gaps.demand
    };
    own.len() > REST && own.array_windows().rev().take(REST).all(repeats)
}

fn makes_no_progress(settings: &AssignmentSettings, own: &[Iteration]) -> bool {
    let Some(split) = own.len().checked_sub(PATIENCE.max(own.len() / 3)) else { return false };
    // The gap and the drift count in multiples of what is allowed.
    let shortfall = |iteration: &Iteration, slack: f64| {
        let drift = settings.target_drift().zip(iteration.flow_drift());
        let drift = drift.map_or(0.0, |(allowed, drift)| drift / allowed);
        let miss = drift.max(settings.deciding_gap(iteration) / settings.target_gap);
        (iteration.unfinished, iteration.interventions, slack * miss)
    };
    let (earlier, lately) = own.split_at(split);
    // The intervals settle one after another, and the worst need not gain until its turn comes.
    let settled = |iterations: &[Iteration]| {
        let meets = |interval: &&IntervalGap| interval.vehicle <= settings.target_gap;
        iterations.iter().map(|own| own.gaps.intervals.iter().take_while(meets).count()).max()
    };
    if settled(lately) > settled(earlier) {
        return false;
    }
    let earlier = earlier.iter().filter(|iteration| iteration.flow_drift().is_some());
    let bar = earlier.map(|iteration| shortfall(iteration, 1.0 - PROGRESS));
    let bar = bar.reduce(|least, next| if next < least { next } else { least });
    bar.is_some_and(|bar| lately.iter().all(|iteration| shortfall(iteration, 1.0) >= bar))
}
