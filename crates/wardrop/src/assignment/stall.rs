//! Why a run has stalled, and on which roads.

use wardrop_costs::{LinkFlows, Outcome};
use wardrop_network::{IntervalGap, LinkId, Model, Stall, StallCause, Time, VehicleId};

use super::course::Course;
use super::stop::is_at_rest;

const LINKS_NAMED: usize = 5;

pub fn diagnose(model: &Model, outcome: &Outcome, course: &Course) -> Stall {
    let (settings, kept) = (&model.settings.assignment, outcome.kept());
    let mut blame = vec![0.0; model.network.links.len()];
    let (cause, (start, end)) = if kept.unfinished > 0 {
        (StallCause::Stuck, stuck(outcome, &mut blame))
    } else if kept.interventions > 0 {
        (StallCause::Gridlock, gridlocks(outcome, &mut blame))
    } else if settings.deciding_gap(kept) <= settings.target_gap {
        (StallCause::FlowsSwing, swings(course, &mut blame))
    } else {
        let is_at_rest = is_at_rest(&outcome.iterations);
        let cause = if is_at_rest { StallCause::AtRest } else { StallCause::GapSwings };
        (cause, avoidable_delays(outcome, &mut blame))
    };
    let mut links: Vec<LinkId> = LinkId::all(blame.len()).filter(|&id| blame[id] > 0.0).collect();
    links.sort_by(|&a, &b| blame[b].total_cmp(&blame[a]));
    links.truncate(LINKS_NAMED);
    Stall { cause, links, start: start.seconds(), end: end.seconds() }
}

/// From the earliest of these moments to the latest.
fn span(moments: impl Iterator<Item = Time> + Clone) -> (Time, Time) {
    (moments.clone().min().unwrap_or_default(), moments.max().unwrap_or_default())
}

/// Blames the links on which vehicles stand at the end, or which they wait to enter.
fn stuck(outcome: &Outcome, blame: &mut [f64]) -> (Time, Time) {
    let Outcome { graph, vehicles, itineraries, loading, .. } = outcome;
    let stuck = (0..vehicles.len()).map(VehicleId::new);
    let stuck = stuck.filter(|&id| loading.trajectories.arrival(id).is_none());
    for id in stuck.clone() {
        let last = loading.trajectories.of(id, itineraries).last();
        blame[graph.turns[last.map_or(itineraries.path_of(id)[0], |on| on.turn)].from] += 1.0;
    }
    span(stuck.map(|id| vehicles.all[id].departure))
}

fn gridlocks(outcome: &Outcome, blame: &mut [f64]) -> (Time, Time) {
    let rings = &outcome.loading.gridlocks;
    for ring in rings {
        ring.links.iter().for_each(|&link| blame[link] += ring.interventions as f64);
    }
    span(rings.iter().flat_map(|ring| [ring.first, ring.last]))
}

/// Blames the links whose flows changed in the last loadings.
fn swings(course: &Course, blame: &mut [f64]) -> (Time, Time) {
    let mut largest = (0, 0);
    for (quarter, link, change) in course.recent.array_windows().flat_map(|[a, b]| a.changes(b)) {
        blame[link] += f64::from(change);
        largest = largest.max((change, quarter));
    }
    let start = Time(largest.1 * LinkFlows::QUARTER.0);
    (start, start + LinkFlows::QUARTER)
}

/// Blames what each driver of the worst interval could gain on the link where the driver loses
/// most, of those that the best path avoids.
fn avoidable_delays(outcome: &Outcome, blame: &mut [f64]) -> (Time, Time) {
    let Outcome { graph, vehicles, itineraries, loading, best, .. } = outcome;
    let by_gap = |a: &&IntervalGap, b: &&IntervalGap| a.vehicle.total_cmp(&b.vehicle);
    let worst = outcome.kept().gaps.intervals.iter().max_by(by_gap).map_or(0, |own| own.interval);
    for (id, vehicle) in vehicles.ids().zip(&vehicles.all) {
        let own = &best.vehicles[id];
        if own.least >= own.cost || vehicles.intervals.of(vehicle.departure) != worst {
            continue;
        }
        let better = best.turns(own.best, &itineraries.paths);
        let avoided =
            loading.trajectories.of(id, itineraries).filter(|on| !better.contains(&on.turn));
        let losses = avoided.filter_map(|on| {
            let turn = &graph.turns[on.turn];
            Some(((on.exit? - on.enter).seconds() - turn.free_time, turn.from))
        });
        if let Some((_, link)) = losses.max_by(|a, b| a.0.total_cmp(&b.0)) {
            blame[link] += f64::from(own.cost - own.least);
        }
    }
    vehicles.intervals.bounds(worst)
}
