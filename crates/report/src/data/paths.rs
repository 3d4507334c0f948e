//! A run's paths, in columns: a region has a million, and like values compress well together.

use std::collections::BTreeMap;

use serde::Serialize;
use wardrop_network::{TurnId, VehicleId};
use wardrop_results::UsedPaths;

use super::network::Network;
use crate::analysis::Run;

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Paths {
    origins: Vec<usize>,
    destination_steps: Vec<isize>,
    first_links: Vec<Option<usize>>,
    steps: String,
    flow_counts: Vec<usize>,
    flows: Flows,
}

/// One for each path, class and departure interval with traffic.
#[derive(Default, Serialize)]
struct Flows {
    classes: Vec<usize>,
    intervals: Vec<usize>,
    volumes: Vec<usize>,
    tenths: Vec<Option<u32>>,
}

impl Paths {
    pub fn of(run: &Run<'_>, network: &Network<'_>) -> Paths {
        let (graph, used) = (&run.outcome.graph, UsedPaths::new(run.outcome));
        let zones: Vec<usize> =
            run.model.network.zones.iter().map(|zone| network.zone(&zone.id)).collect();
        let letter = |&turn: &TurnId| {
            let rank = turn.index() - graph.turn_range(graph.turns[turn].from).start;
            char::from_u32(u32::from('0') + rank as u32).unwrap_or_default()
        };
        let (mut paths, mut last_destination) = (Paths::default(), 0);
        for path in &used.all {
            let turns = run.outcome.itineraries.paths.get(path.path);
            let destination = zones[path.destination] as isize;
            paths.origins.push(zones[path.origin]);
            paths.destination_steps.push(destination - last_destination);
            last_destination = destination;
            let first = turns.first().map(|&turn| network.link(run, graph.turns[turn].from));
            paths.first_links.push(first);
            paths.steps.extend(turns[..turns.len().saturating_sub(1)].iter().map(letter));
            paths.steps.push(' ');
            paths.flow_counts.push(paths.flows.add(run, used.drivers(path)));
        }
        paths
    }
}

impl Flows {
    /// Returns how many these drivers make.
    fn add(&mut self, run: &Run<'_>, drivers: &[VehicleId]) -> usize {
        let vehicles = &run.outcome.vehicles;
        let mut groups: BTreeMap<(usize, usize), Vec<VehicleId>> = BTreeMap::new();
        for &id in drivers {
            let vehicle = &vehicles.all[id];
            let group = (vehicle.class.index(), vehicles.intervals.of(vehicle.departure));
            groups.entry(group).or_default().push(id);
        }
        for (&(class, interval), drivers) in &groups {
            let times = drivers.iter().filter_map(|&id| run.trip_time(id));
            let mean = times.clone().sum::<f64>() / times.count() as f64;
            self.classes.push(class);
            self.intervals.push(interval);
            self.volumes.push(drivers.len());
            self.tenths.push(mean.is_finite().then(|| (10.0 * mean).round() as u32));
        }
        groups.len()
    }
}
