//! The vehicle gap and the path gap of a loading, overall and for each departure interval.

use wardrop_costs::{BestPaths, Loading};
use wardrop_network::{Gaps, IntervalGap, Model, Vehicles, loading_end};

use crate::sampling;

#[derive(Clone, Copy, Default)]
struct Sums {
    vehicles: u64,
    cost: f64,
    least: f64,
    experienced: f64,
    group_cost: f64,
    group_least: f64,
}

/// Where all least costs are zero, any cost at all is a gap of 1.
fn gap(cost: f64, least: f64) -> f64 {
    if least > 0.0 { (cost - least) / least } else { f64::from(cost > 0.0) }
}

/// Of the vehicles that were searched for, which leaves out fixed routes.
/// One that did not arrive counts the time it has spent.
pub fn measure_gaps(
    model: &Model,
    vehicles: &Vehicles,
    loading: &Loading,
    best: &BestPaths,
) -> Gaps {
    let end = loading_end(model, vehicles);
    let (mut all, mut by_interval) =
        (Sums::default(), vec![Sums::default(); vehicles.intervals.count]);
    for (id, vehicle) in vehicles.ids().zip(&vehicles.all) {
        let Some(group) = vehicle.group.filter(|_| best.holds(vehicle.destination)) else {
            continue;
        };
        let (costs, arrival) = (&best.vehicles[id], loading.trajectories.arrival(id));
        let driven = (arrival.unwrap_or(end) - vehicle.departure).seconds();
        for sums in [&mut all, &mut by_interval[vehicles.intervals.of(vehicle.departure)]] {
            sums.vehicles += 1;
            sums.cost += f64::from(costs.cost);
            sums.least += f64::from(costs.least);
            sums.experienced += driven + f64::from(costs.charges);
            sums.group_cost += f64::from(costs.group_cost);
            sums.group_least += f64::from(best.groups[group].least);
        }
    }

    if let Some(sample) = &best.sample {
        let missed = sampling::missed_shares(vehicles, sample);
        for (sums, missed) in by_interval.iter_mut().zip(missed) {
            all.least -= missed * sums.least;
            sums.least -= missed * sums.least;
        }
    }
    let mut gaps = Gaps::default();
    gaps.vehicle = gap(all.cost, all.least);
    gaps.path = gap(all.group_cost, all.group_least);
    gaps.experienced = gap(all.experienced, all.least);
    for (interval, sums) in by_interval.iter().enumerate().filter(|(_, sums)| sums.vehicles > 0) {
        let (start, end) = vehicles.intervals.bounds(interval);
        let mut own = IntervalGap::default();
        (own.interval, own.start, own.end) = (interval, start.seconds(), end.seconds());
        own.vehicle = gap(sums.cost, sums.least);
        own.path = gap(sums.group_cost, sums.group_least);
        gaps.vehicle_worst_interval = gaps.vehicle_worst_interval.max(own.vehicle);
        gaps.path_worst_interval = gaps.path_worst_interval.max(own.path);
        gaps.intervals.push(own);
    }
    gaps
}

/// In a locked network every path is as slow as the next, so the measured gap is small. But a trip
/// that never ends has no finite cost: each gap that it is part of is given as at least 1.
pub fn allow_for_stuck(gaps: &mut Gaps, vehicles: &Vehicles, loading: &Loading) {
    let mut has_stuck = vec![false; vehicles.intervals.count];
    for id in vehicles.ids().filter(|&id| loading.trajectories.arrival(id).is_none()) {
        has_stuck[vehicles.intervals.of(vehicles.all[id].departure)] = true;
    }
    if !has_stuck.contains(&true) {
        return;
    }
    let overall = [&mut gaps.vehicle, &mut gaps.path, &mut gaps.experienced];
    let worst = [&mut gaps.vehicle_worst_interval, &mut gaps.path_worst_interval];
    let intervals = gaps.intervals.iter_mut().filter(|own| has_stuck[own.interval]);
    let intervals = intervals.flat_map(|own| [&mut own.vehicle, &mut own.path]);
    for gap in overall.into_iter().chain(worst).chain(&mut gaps.own).chain(intervals) {
        *gap = gap.max(1.0);
    }
}
