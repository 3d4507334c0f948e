//! The skims of a run, for each class and departure interval.

use wardrop_exchange::export::Skims;
use wardrop_exchange::matrix::MAX_ZONES;
use wardrop_network::{ClassId, Intervals, Time, ZoneId};
use wardrop_results::Results;
use wardrop_tables::fault::Fault;
use wardrop_tables::limits;

/// The user's zones, and the matrices, each made when it is asked for. An interval is by default
/// `demand.interval`.
pub fn skims(
    results: &Results,
    interval: Option<u32>,
) -> Result<(Vec<ZoneId>, impl ExactSizeIterator<Item = Skims>), Fault> {
    let (Results { model, outcome, .. }, zones) = (results, Skims::zones(results));
    if zones.is_empty() {
        return Err(Fault::error(
            "no-zones",
            "the scenario has no zones",
            "give some nodes a zone_id",
        ));
    }
    limits::at_most(model.network.zones.len() as f64, MAX_ZONES as f64, "zones")?;
    let departures = outcome.vehicles.intervals;
    let width = interval.map_or(departures.width, |seconds| Time::from_seconds(seconds.into()));
    let last = departures.bounds(departures.count - 1).1;
    let intervals = Intervals::covering(departures.start, last - Time(1), width);
    let skims = (0..model.settings.classes.len() * intervals.count).map(move |at| {
        let class = ClassId::new(at / intervals.count);
        let (start, end) = intervals.bounds(at % intervals.count);
        // The middle of the part in which trips leave.
        let middle = Time(start.max(departures.start).0.midpoint(end.min(last).0));
        let table = &outcome.loading.turn_times;
        let skim = wardrop_paths::skims(model, &outcome.graph, table, class, middle);
        Skims { class, start, end, matrices: [skim.time, skim.distance, skim.toll] }
    });
    Ok((zones, skims))
}
