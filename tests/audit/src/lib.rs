//! The vehicle gap, worked out again from trajectories alone. The tests hold the engine's own
//! figure against it, and the benchmark measures the peers with it.
//!
//! It is meant to be obviously right, and takes only the description of the network from the
//! engine's crates: its own turn rules, its own table in double precision, and one plain search
//! of the whole network for every vehicle. It knows no classes, tolls or node crossing times, and
//! takes a signal or a closure to delay no one in a minute that no one tried it.

mod journeys;
mod search;
mod table;
mod turns;

use std::collections::BTreeMap;

use rayon::prelude::*;
use wardrop_network::Network;
use wardrop_network::keyed::Key;

pub use journeys::{Journey, Step, read_results};
use table::Table;

#[derive(Clone, Copy, Debug)]
pub struct Audit {
    pub vehicle_gap: f64,
    pub worst_interval: f64,
    /// The vehicle gap with each journey's own duration in the numerator.
    pub experienced_gap: f64,
}

/// `interval` is the length of a departure interval in seconds.
pub fn audit(network: &Network, journeys: &[Journey], interval: f64) -> Audit {
    audit_sample(network, journeys, interval, 1)
}

/// The table comes from all journeys, and the gaps from one in `every`, picked at random.
pub fn audit_sample(network: &Network, journeys: &[Journey], interval: f64, every: usize) -> Audit {
    let table = Table::measure(network, journeys);
    let picked = |number: &u64| Key::new(*number).uniform() * (every as f64) < 1.0;
    let numbers = (0..journeys.len() as u64).filter(picked);
    let journeys: Vec<&Journey> = numbers.map(|number| &journeys[number as usize]).collect();
    let least: Vec<f64> =
        journeys.par_iter().map(|journey| search::least_time(&table, journey)).collect();

    let mut by_interval: BTreeMap<u64, (f64, f64)> = BTreeMap::new();
    for (journey, least) in journeys.iter().zip(&least) {
        let sums = by_interval.entry((journey.departure / interval) as u64).or_default();
        *sums = (sums.0 + table.time_along(journey), sums.1 + least);
    }
    let gap = |own: f64, least: f64| (own - least) / least;
    let least = least.iter().sum();
    Audit {
        vehicle_gap: gap(by_interval.values().map(|sums| sums.0).sum(), least),
        worst_interval: by_interval.values().map(|sums| gap(sums.0, sums.1)).fold(0.0, f64::max),
        experienced_gap: gap(journeys.iter().map(|journey| journey.duration()).sum(), least),
    }
}

#[cfg(test)]
mod tests {
    use wardrop_network::sketch::Sketch;

    use super::*;

    #[test]
    fn a_road_that_no_one_took_sets_the_least_time() {
        // Everyone takes 150 s on one road while the other is free at 100 s: a gap of 50%.
        let mut sketch = Sketch::default();
        sketch.link("taken", "a", "b", 1_500.0).km_per_hour(36.0);
        sketch.link("ignored", "a", "b", 1_000.0).km_per_hour(36.0);
        let (origin, destination) = (sketch.zone("a"), sketch.zone("b"));
        let link = sketch.link_id("taken");
        let journey = |departure: f64| {
            let steps = vec![Step { link, enter: departure, exit: departure + 150.0 }];
            Journey { origin, destination, departure, steps }
        };
        let found = audit(&sketch.model.network, &[0.0, 500.0, 1_000.0].map(journey), 900.0);
        for gap in [found.vehicle_gap, found.worst_interval, found.experienced_gap] {
            assert!((gap - 0.5).abs() < 1e-9, "{found:?}");
        }
    }
}
