//! How finely the table divides the day.
//!
//! Signals that share a cycle keep in step, and make green waves: a driver meets each at a set
//! moment of the cycle, which depends on the way taken. A bin as long as the cycle gives all of them
//! the mean wait, and the gap then misses what a better wave would gain. Where signals drift
//! apart there are no waves, and shorter bins only add chance.

use std::collections::{BTreeMap, BTreeSet};

use wardrop_network::{Model, Time};

/// The table is linear between its bins, so it takes four to follow a red and a green.
const BINS_A_CYCLE: f64 = 4.0;
/// To bound the memory, shorter bins make no table larger than that of so many links by the minute.
const MOST_LINKS: f64 = 20_000.0;

/// `loading.cost_bin`, or a part of the cycle that most signals share if that is shorter.
pub fn bin_width(model: &Model) -> Time {
    let signals = &model.network.signals;
    let mut sharing: BTreeMap<Time, usize> = BTreeMap::new();
    for signal in signals {
        let cycles = signal.plans.iter().filter_map(|plan| plan.cycle.map(Time::from_seconds));
        for cycle in BTreeSet::from_iter(cycles) {
            *sharing.entry(cycle).or_default() += 1;
        }
    }
    let common = sharing.into_iter().find(|&(_, count)| count > 1 && 2 * count > signals.len());
    let wanted = common.map_or(f64::MAX, |(cycle, _)| cycle.seconds() / BINS_A_CYCLE);
    let affordable = 60.0 * model.network.links.len() as f64 / MOST_LINKS;
    Time::from_seconds(model.settings.loading.cost_bin.min(wanted.max(affordable).ceil()))
}
