//! How much time is lost, where, and whether that amounts to an overloaded network.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};
use wardrop_costs::Outcome;
use wardrop_network::{LinkId, Model};

use super::link_performance::{TICKS_PER_SECOND, each_stay, end_of_loading};

/// Seconds lost on the mean trip, under which a network of short trips is merely congested.
const OVERLOAD_DELAY: f64 = 600.0;
const PLACES_NAMED: usize = 10;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Congestion {
    /// The mean trip loses more than ten minutes, and more than it would take on empty roads.
    pub overloaded: bool,
    /// Of the paths taken.
    pub mean_free_flow_time: f64,
    pub mean_delay: f64,
    pub vehicle_hours_lost: f64,
    pub last_departure: f64,
    /// The last arrival, or the moment at which the loading was cut off.
    pub end: f64,
    /// Worst first; connectors count as their origin's wait.
    pub worst_links: Vec<LinkDelay>,
    /// By the wait to enter the roads, worst first.
    pub worst_origins: Vec<OriginDelay>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LinkDelay {
    pub link_id: String,
    pub vehicle_hours_lost: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OriginDelay {
    pub zone_id: String,
    pub vehicle_hours_lost: f64,
}

impl Congestion {
    pub fn of(model: &Model, outcome: &Outcome) -> Congestion {
        let (network, vehicles) = (&model.network, &outcome.vehicles);
        let end = end_of_loading(model, outcome);
        let (mut on_links, mut at_origins) =
            (vec![0u64; network.links.len()], vec![0u64; network.zones.len()]);
        let mut free_flow = 0;
        each_stay(model, outcome, |stay| {
            on_links[stay.link] += u64::from((stay.until - stay.due).0);
            free_flow += u64::from((stay.due - stay.enter).0);
        });
        for (id, vehicle) in vehicles.ids().zip(&vehicles.all) {
            let entry = outcome.loading.trajectories.entry(id).unwrap_or(end);
            at_origins[vehicle.origin] += u64::from((entry - vehicle.departure).0);
        }
        let lost: u64 = on_links.iter().chain(&at_origins).sum();
        for (id, link) in LinkId::all(on_links.len()).zip(&network.links) {
            let start = &network.nodes[link.from];
            if let Some(zone) = start.zone.filter(|_| start.centroid && link.is_connector()) {
                at_origins[zone] += std::mem::take(&mut on_links[id]);
            }
        }

        let per_trip = |ticks: u64| ticks as f64 / TICKS_PER_SECOND / vehicles.len().max(1) as f64;
        Congestion {
            overloaded: lost > free_flow && per_trip(lost) > OVERLOAD_DELAY,
            mean_free_flow_time: per_trip(free_flow),
            mean_delay: per_trip(lost),
            vehicle_hours_lost: hours(lost),
            last_departure: vehicles.all.last().map_or(0.0, |last| last.departure.seconds()),
            end: end.seconds(),
            worst_links: worst(&on_links, |link, vehicle_hours_lost| LinkDelay {
                link_id: network.links[link].id.clone(),
                vehicle_hours_lost,
            }),
            worst_origins: worst(&at_origins, |zone, vehicle_hours_lost| OriginDelay {
                zone_id: network.zones[zone].id.clone(),
                vehicle_hours_lost,
            }),
        }
    }
}

/// To two decimals.
fn hours(ticks: u64) -> f64 {
    (ticks as f64 / TICKS_PER_SECOND / 36.0).round() / 100.0
}

fn worst<T>(lost: &[u64], describe: impl Fn(usize, f64) -> T) -> Vec<T> {
    let mut places: Vec<usize> = (0..lost.len()).filter(|&at| hours(lost[at]) > 0.0).collect();
    places.sort_by_key(|&at| Reverse(lost[at]));
    places.into_iter().take(PLACES_NAMED).map(|at| describe(at, hours(lost[at]))).collect()
}
