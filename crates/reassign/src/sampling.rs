//! What a search of a sample tells of the whole gap.
//!
//! The checks tell two things: what the best paths would save the sample beyond its good paths, and
//! what they would save all others. Those have been asked to move more lately, and so save less.

use std::collections::BTreeMap;

use wardrop_costs::{BestPaths, Check, Sample};
use wardrop_network::{Gaps, Vehicles};

/// Standard errors in half a 95% interval.
const SPREAD: f64 = 1.96;

/// By departure interval: the share by which the sample's least costs are too high.
pub fn missed_shares(vehicles: &Vehicles, sample: &Sample) -> Vec<f64> {
    let mut sums = vec![(0.0, 0.0); vehicles.intervals.count];
    for check in sample.checks.iter().filter(|check| check.is_in_sample) {
        let sums = &mut sums[vehicles.intervals.of(vehicles.all[check.vehicle].departure)];
        *sums = (sums.0 + f64::from(check.known - check.least), sums.1 + f64::from(check.known));
    }
    sums.into_iter().map(|(missed, known)| if known > 0.0 { missed / known } else { 0.0 }).collect()
}

/// Turns the gaps of a sample, if there is one, into estimates for all vehicles. The checks are too
/// few to go by interval, so every gap changes in the same proportion.
pub fn allow_for_unsampled(gaps: &mut Gaps, vehicles: &Vehicles, best: &BestPaths) {
    let Some(sample) = &best.sample else { return };
    let (mut held, mut all) = (0, 0);
    for group in &vehicles.groups {
        all += vehicles.members(group).len();
        held += vehicles.members(group).len() * usize::from(sample.holds(group.destination));
    }
    let (own, weight) = (gaps.vehicle, held as f64 / all.max(1) as f64);
    let missed = Saving::of(vehicles, sample, true).unwrap_or_default();
    let others = Saving::of(vehicles, sample, false).unwrap_or(Saving { share: own, ..missed });
    let whole = weight * own + (1.0 - weight) * others.share;
    let variance = weight.powi(2) * missed.variance + (1.0 - weight).powi(2) * others.variance;
    gaps.sampling_error = Some(SPREAD * variance.sqrt());
    gaps.experienced += whole - own;
    let overall = [&mut gaps.vehicle, &mut gaps.path];
    let worst = [&mut gaps.vehicle_worst_interval, &mut gaps.path_worst_interval];
    let intervals = gaps.intervals.iter_mut().flat_map(|it| [&mut it.vehicle, &mut it.path]);
    for gap in overall.into_iter().chain(worst).chain(intervals) {
        *gap = if own > 0.0 { *gap * whole / own } else { whole };
    }
}

/// What the checks found beyond what was known, over their least costs.
#[derive(Clone, Copy, Default)]
struct Saving {
    share: f64,
    variance: f64,
}

impl Saving {
    /// `None` if there was no such check.
    fn of(vehicles: &Vehicles, sample: &Sample, is_in_sample: bool) -> Option<Saving> {
        let checks = sample.checks.iter().filter(|check| check.is_in_sample == is_in_sample);
        let saved = |check: &Check| f64::from(check.known - check.least);
        let least: f64 = checks.clone().map(|check| f64::from(check.least)).sum();
        let share = checks.clone().map(saved).sum::<f64>() / Some(least).filter(|&it| it > 0.0)?;
        // Zones are drawn first and then their vehicles, so there is a variance of each.
        let (mut by_zone, mut of_vehicles) = (BTreeMap::new(), 0.0);
        for check in checks {
            let residual = (saved(check) - share * f64::from(check.least)) / least;
            *by_zone.entry(vehicles.all[check.vehicle].destination).or_insert(0.0) += residual;
            of_vehicles += residual * residual;
        }
        let of_zones: f64 = by_zone.values().map(|residual| residual * residual).sum();
        let Sample { zone_share, vehicle_share, .. } = sample;
        let within_zones = zone_share * (1.0 - vehicle_share) * of_vehicles;
        Some(Saving { share, variance: (1.0 - zone_share) * of_zones + within_zones })
    }
}
