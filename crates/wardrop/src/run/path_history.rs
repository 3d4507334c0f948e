//! `path_history.csv`: each path's flow and cost in each iteration (Linares 7.3).

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use wardrop_network::{ClassId, PathId, Time, ZoneId};
use wardrop_results::{Results, TimeCell, UsedPaths};
use wardrop_tables::input::join_list;
use wardrop_tables::output::Table;

use crate::Progress;

pub const FILE: &str = "path_history.csv";

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct PathHistory(Vec<PathUse>);

/// One path of one group in one loading.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct PathUse {
    iteration: u32,
    zones: (ZoneId, ZoneId),
    class: ClassId,
    period: (Time, Time),
    path: PathId,
    volume: u32,
    cost: f32,
    least_cost: f32,
}

impl PathHistory {
    pub fn add(&mut self, Progress { evidence, itineraries, .. }: Progress<'_>) {
        let (vehicles, best, iteration) = (evidence.vehicles, evidence.best, evidence.iteration);
        // A resumed run makes its last loading again.
        self.0.truncate(self.0.partition_point(|known| known.iteration < iteration));
        for (group, costs) in vehicles.groups.iter().zip(&best.groups) {
            let mut members = vehicles.members(group).to_vec();
            members.sort_by_key(|&id| itineraries.chosen[id]);
            let by_path = members.chunk_by(|&a, &b| itineraries.chosen[a] == itineraries.chosen[b]);
            self.0.extend(by_path.map(|drivers| PathUse {
                iteration,
                zones: (group.origin, group.destination),
                class: group.class,
                period: vehicles.intervals.bounds(group.interval),
                path: itineraries.chosen[drivers[0]],
                volume: drivers.len() as u32,
                cost: best.vehicles[drivers[0]].group_cost,
                least_cost: costs.least,
            }));
        }
    }

    pub fn table(&self, Results { model, outcome, .. }: &Results) -> Table {
        let (network, used) = (&model.network, UsedPaths::new(outcome).all);
        let numbers: HashMap<_, _> =
            used.iter().map(|it| (((it.origin, it.destination), it.path), it.number)).collect();
        let group = ["iteration", "o_zone_id", "d_zone_id", "class", "start", "end"];
        let path = ["path", "volume", "cost", "least_cost", "path_id", "link_sequence"];
        let mut table = Table::new(&[group, path].concat());
        for one in &self.0 {
            let (origin, destination) = one.zones;
            table.integer(one.iteration);
            table.text(&network.zones[origin].id).text(&network.zones[destination].id);
            table.text(&model.settings.classes[one.class].name);
            table.time(one.period.0).time(one.period.1).integer(one.path.0).integer(one.volume);
            table.rounded(one.cost.into(), 4).rounded(one.least_cost.into(), 4);
            table.number(numbers.get(&(one.zones, one.path)).copied().map(f64::from));
            let links = outcome.graph.links_of(outcome.itineraries.paths.get(one.path));
            table.text(&join_list(links.map(|link| &network.links[link].id))).end_row();
        }
        table
    }
}
