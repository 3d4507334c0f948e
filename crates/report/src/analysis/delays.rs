//! Time lost against an empty road, by link, turn and origin in each interval.

use wardrop_network::{Intervals, Time};
use wardrop_results::{Results, each_stay};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Tally {
    pub vehicles: u32,
    /// Of all those vehicles together.
    pub seconds: f64,
}

/// Each row is by interval, and ends with its last vehicle.
pub(crate) struct Delays {
    /// By link, at the time of entry.
    pub links: Vec<Vec<Tally>>,
    /// By turn, at the time of the turn, which is how turns are counted in the field.
    pub turns: Vec<Vec<Tally>>,
    /// By first link: the seconds that vehicles spent waiting to enter it.
    pub waits: Vec<Vec<f64>>,
}

impl Delays {
    /// `end` is when the loading ended.
    pub fn measure(
        Results { model, outcome, .. }: &Results,
        intervals: Intervals,
        end: f64,
    ) -> Self {
        let mut links = vec![Vec::new(); model.network.links.len()];
        let mut turns = vec![Vec::new(); outcome.graph.turns.len()];
        each_stay(model, outcome, |stay| {
            let add = |row: &mut Vec<Tally>, time: Time| {
                let tally = cell(row, intervals.of(time));
                tally.vehicles += 1;
                tally.seconds += (stay.until - stay.due).seconds();
            };
            add(&mut links[stay.link], stay.enter);
            if stay.left {
                add(&mut turns[stay.turn], stay.until);
            }
        });

        let mut waits = vec![Vec::new(); links.len()];
        for (id, vehicle) in outcome.vehicles.ids().zip(&outcome.vehicles.all) {
            let Some(&first) = outcome.itineraries.path_of(id).first() else { continue };
            let entry = outcome.loading.trajectories.entry(id).unwrap_or(Time::from_seconds(end));
            for interval in intervals.of(vehicle.departure)..=intervals.of(entry) {
                let (start, end) = intervals.bounds(interval);
                let waited = entry.min(end) - vehicle.departure.max(start);
                *cell(&mut waits[outcome.graph.turns[first].from], interval) += waited.seconds();
            }
        }
        Delays { links, turns, waits }
    }
}

fn cell<T: Clone + Default>(row: &mut Vec<T>, interval: usize) -> &mut T {
    row.resize(row.len().max(interval + 1), T::default());
    &mut row[interval]
}
