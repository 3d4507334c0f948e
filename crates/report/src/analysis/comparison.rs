//! How travel times differ between two runs, origin by origin.

use std::collections::{BTreeMap, HashMap};

use super::run::Run;
use crate::losses::are_equal_losses;

pub(crate) struct OriginChange<'a> {
    pub zone: &'a str,
    pub trips: [u32; 2],
    pub lost: [f64; 2],
    /// The mean travel time in each run.
    pub means: [f64; 2],
}

impl OriginChange<'_> {
    /// A mean falls when its longest trips are lost, which is no gain.
    pub fn is_comparable(&self) -> bool {
        are_equal_losses(self.lost)
    }

    pub fn seconds(&self) -> f64 {
        self.means[1] - self.means[0]
    }

    /// Trips that only one run has count half, as in the rule of a half.
    pub fn hours(&self) -> f64 {
        self.seconds() * f64::from(self.trips[0] + self.trips[1]) / 2.0 / 3_600.0
    }
}

/// The origins from which trips arrive in both runs, the greatest loser first.
pub(crate) fn compare_origins<'a>(runs: [&Run<'a>; 2]) -> Vec<OriginChange<'a>> {
    let [first, second] = runs.map(by_origin);
    let losses = lost_by_origin(runs);
    let second: HashMap<&str, (u32, f64)> = second.into_iter().collect();
    let mut origins: Vec<OriginChange<'a>> = (first.into_iter())
        .filter_map(|(zone, before)| {
            let both = [before, *second.get(zone)?];
            let means = both.map(|(trips, time)| time / f64::from(trips));
            let lost = losses.get(zone).copied().unwrap_or_default();
            Some(OriginChange { zone, trips: both.map(|(trips, _)| trips), lost, means })
        })
        .collect();
    origins.sort_by(|a, b| b.hours().total_cmp(&a.hours()));
    origins
}

/// The unroutable and unfinished trips in each run, for the origins that have any.
pub(crate) fn lost_by_origin<'a>(runs: [&Run<'a>; 2]) -> BTreeMap<&'a str, [f64; 2]> {
    let mut losses = BTreeMap::<_, [f64; 2]>::new();
    for (at, run) in runs.into_iter().enumerate() {
        let (zones, vehicles) = (&run.model.network.zones, &run.outcome.vehicles);
        let unfinished = vehicles.ids().filter(|&id| run.trip_time(id).is_none());
        let unfinished = unfinished.map(|id| (vehicles.all[id].origin, 1.0));
        let unroutable = vehicles.unroutable.iter().map(|demand| (demand.origin, demand.volume));
        for (origin, trips) in unfinished.chain(unroutable) {
            losses.entry(zones[origin].id.as_str()).or_default()[at] += trips;
        }
    }
    losses
}

/// The trips that arrived, and their total time.
fn by_origin<'a>(run: &Run<'a>) -> Vec<(&'a str, (u32, f64))> {
    let zones = &run.model.network.zones;
    let mut totals = vec![(0, 0.0); zones.len()];
    for (_, vehicle, time) in run.finished_trips() {
        totals[vehicle.origin].0 += 1;
        totals[vehicle.origin].1 += time;
    }
    let named = zones.iter().map(|zone| zone.id.as_str()).zip(totals);
    named.filter(|(_, (trips, _))| *trips > 0).collect()
}
