//! Time beyond free flow: what vehicles met, and what the turn times charge.

use wardrop_costs::Outcome;
use wardrop_network::{LinkId, Time, Turn, TurnId};

use crate::moments::mean;
use crate::traffic::{Passage, Traffic};

impl Traffic {
    /// For each vehicle that used a link: its trip time beyond the free-flow time of its path.
    pub fn delays(&self, link: &str) -> Vec<f64> {
        let Outcome { itineraries, graph, .. } = &self.outcome;
        let delay = |Passage { vehicle, .. }| {
            let free = itineraries.path_of(vehicle).iter().map(|&turn| graph.turns[turn].free_time);
            self.travel_time(vehicle) - free.sum::<f64>()
        };
        self.passages(link).into_iter().map(delay).collect()
    }

    pub fn mean_delay(&self, link: &str) -> f64 {
        let delays = self.delays(link);
        assert!(!delays.is_empty(), "no one used {link}");
        mean(delays)
    }

    /// What the turn times charge a turn beyond its free-flow time, on average between two times.
    pub fn priced_delay(&self, from: &str, to: &str, start: f64, end: f64) -> f64 {
        let Outcome { loading, graph, .. } = &self.outcome;
        let name = |link: LinkId| self.model.network.links[link].id.as_str();
        let is_own = |turn: &Turn| name(turn.from) == from && turn.to.map(name) == Some(to);
        let turn = TurnId::new(graph.turns.iter().position(is_own).unwrap());
        let bin = |time| loading.turn_times.bins.of(Time::from_seconds(time));
        let row: Vec<f32> =
            (bin(start)..bin(end)).map(|bin| loading.turn_times.row(turn).in_bin(bin)).collect();
        f64::from(row.iter().sum::<f32>()) / row.len() as f64 - graph.turns[turn].free_time
    }
}
