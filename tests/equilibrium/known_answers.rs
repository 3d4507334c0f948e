//! The examples whose equilibrium is known exactly.
//!
//! With one origin and point queues, no driver is held up by one who leaves later. So let the
//! drivers choose in order of departure, each seeing the queues of those before.

use wardrop_kit::{Folder, Traffic, assert_close};
use wardrop_network::{Model, NodeId, Vehicle};

/// Each link lets vehicles in at its capacity, and then takes its free time.
struct PointQueues<'a> {
    model: &'a Model,
    /// By link: when it can take the next.
    open_from: Vec<f64>,
}

#[derive(Default)]
struct Way {
    time: f64,
    toll_seconds: f64,
    entries: Vec<(usize, f64)>,
}

impl PointQueues<'_> {
    /// By the cheapest way to each node before. These networks have no loops.
    fn cheapest_to(&self, node: NodeId, driver: &Vehicle) -> Option<Way> {
        let network = &self.model.network;
        if network.nodes[node].zone == Some(driver.origin) {
            return Some(Way { time: driver.departure.seconds(), ..Way::default() });
        }
        let value_of_time = self.model.settings.classes[driver.class].value_of_time;
        let inbound = network.links.iter().enumerate().filter(|(_, link)| link.to == node);
        let ways = inbound.filter_map(|(at, link)| {
            let mut way = self.cheapest_to(link.from, driver)?;
            let entry = way.time.max(self.open_from[at]);
            way.entries.push((at, entry));
            way.time = entry + link.free_time();
            way.toll_seconds += value_of_time.map_or(0.0, |value| link.toll / value * 3_600.0);
            Some(way)
        });
        ways.min_by(|a, b| (a.time + a.toll_seconds).total_cmp(&(b.time + b.toll_seconds)))
    }

    /// Returns the trip's time.
    fn drive(&mut self, driver: &Vehicle) -> f64 {
        let network = &self.model.network;
        let end = network.nodes.iter().position(|node| node.zone == Some(driver.destination));
        let way = self.cheapest_to(NodeId::new(end.unwrap()), driver).unwrap();
        for (at, entry) in way.entries {
            let link = &network.links[at];
            let headway = link.capacity.map_or(0.0, |per_lane| 3_600.0 / per_lane);
            self.open_from[at] = entry + headway / link.lanes.len() as f64;
        }
        way.time - driver.departure.seconds()
    }
}

/// `published` is the mean trip that the example's README gives.
fn assert_within_one_percent(example: &str, published: f64) {
    let Traffic { model, outcome } = Traffic::assign(Folder::example(example).model());
    let mut queues = PointQueues { model: &model, open_from: vec![0.0; model.network.links.len()] };
    let total: f64 = outcome.vehicles.all.iter().map(|driver| queues.drive(driver)).sum();
    let exact = total / outcome.vehicles.len() as f64;
    assert_close!(exact, published, 1e-3 * published);
    assert!(outcome.converged, "{:?}", outcome.kept());
    assert_close!(outcome.kept().mean_travel_time, exact, 0.01 * exact);
}

#[test]
fn two_bottlenecks() {
    assert_within_one_percent("two-bottlenecks", 870.7);
}

#[test]
fn braess() {
    assert_within_one_percent("braess", 910.2);
}

#[test]
fn a_toll_road_with_two_values_of_time() {
    assert_within_one_percent("toll-road", 890.1);
}

#[test]
fn nguyen_dupuis() {
    assert_within_one_percent("nguyen-dupuis", 1_159.0);
}
