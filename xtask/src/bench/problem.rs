//! Hands one of our runs to a peer: the same links, turns, vehicles and departure times.
//! The Python side is `peers/problem.py`.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use serde::de::DeserializeOwned;
use tempfile::TempDir;
use wardrop_audit::{Journey, Step};
use wardrop_costs::Outcome;
use wardrop_network::{LinkId, NodeId, VehicleId};
use wardrop_results::Results;

use crate::common::{output_of, peers, repository};

const LANE_CAPACITY: f64 = 1_800.0;

pub struct Problem {
    pub run: Results,
    json: Vec<u8>,
    python: PathBuf,
}

#[derive(serde::Serialize)]
struct Tables {
    nodes: usize,
    links: Vec<LinkRow>,
    routes: Vec<Vec<u32>>,
    /// Departure, origin node, destination node and route.
    trips: Vec<(f64, usize, usize, usize)>,
}

/// Start, end, length, speed, lanes, capacity of a lane, and the links that may follow.
type LinkRow = (usize, usize, f64, f64, usize, f64, Vec<u32>);

impl Problem {
    pub fn of(results: &Path) -> Result<Problem> {
        let run = wardrop_results::read(results)?;
        let json = serde_json::to_vec(&tables(&run))?;
        Ok(Problem { run, json, python: peers::install()?.join("python") })
    }

    /// The answer may name files in the folder that comes with it.
    pub fn ask<T: DeserializeOwned>(
        &self,
        peer: &str,
        task: &str,
        limit: u32,
    ) -> Result<(T, TempDir)> {
        eprintln!("{peer}: {task}");
        let folder = TempDir::new()?;
        std::fs::write(folder.path().join("problem.json"), &self.json)?;
        let runner = repository().join(format!("xtask/src/bench/peers/run_{peer}.py"));
        let mut python = Command::new(&self.python);
        output_of(
            python.arg("-B").arg(runner).arg(task).arg(folder.path()).arg(limit.to_string()),
        )?;
        let answer = serde_json::from_slice(&std::fs::read(folder.path().join("answer.json"))?)?;
        Ok((answer, folder))
    }

    /// Reads what `save_steps` wrote.
    pub fn journeys(&self, file: &Path) -> Result<Vec<Journey>> {
        let bytes = std::fs::read(file)?;
        let numbers: Vec<f32> =
            bytes.as_chunks().0.iter().map(|&n| f32::from_le_bytes(n)).collect();
        let journey = |rows: &[[f32; 4]]| {
            let steps = rows.iter().map(|&[_, link, enter, exit]| Step {
                link: LinkId(link as u32),
                enter: enter.into(),
                exit: exit.into(),
            });
            self.journey(VehicleId(rows[0][0] as u32), steps.collect())
        };
        let journeys: Vec<_> =
            numbers.as_chunks().0.chunk_by(|a, b| a[0] == b[0]).map(journey).collect();
        ensure!(!journeys.is_empty(), "no one arrived in {}", file.display());
        Ok(journeys)
    }

    /// The finished trips of the run that the problem was made from.
    pub fn own_journeys(&self) -> Vec<Journey> {
        let Outcome { graph, vehicles, itineraries, loading, .. } = &self.run.outcome;
        let journey = |vehicle| {
            let steps = loading.trajectories.of(vehicle, itineraries).map(|step| {
                let (enter, exit) = (step.enter.seconds(), step.exit?.seconds());
                Some(Step { link: graph.turns[step.turn].from, enter, exit })
            });
            loading.trajectories.arrival(vehicle)?;
            Some(self.journey(vehicle, steps.collect::<Option<_>>()?))
        };
        vehicles.ids().filter_map(journey).collect()
    }

    pub fn kilometres(&self, journeys: &[Journey]) -> f64 {
        let steps = journeys.iter().flat_map(|journey| &journey.steps);
        steps.map(|step| self.run.model.network.links[step.link].length).sum::<f64>() / 1e3
    }

    fn journey(&self, vehicle: VehicleId, steps: Vec<Step>) -> Journey {
        let vehicle = &self.run.outcome.vehicles.all[vehicle];
        // A peer with a time step may start a vehicle a little early.
        let departure = vehicle.departure.seconds().min(steps[0].enter);
        Journey { origin: vehicle.origin, destination: vehicle.destination, departure, steps }
    }
}

/// The peers would drive through a centroid, so trips end at a second copy of it.
fn tables(Results { model, outcome, .. }: &Results) -> Tables {
    let (network, Outcome { graph, vehicles, itineraries, .. }) = (&model.network, outcome);
    let centroids = NodeId::all(network.nodes.len()).filter(|&node| network.nodes[node].centroid);
    let copies: HashMap<NodeId, usize> = centroids.zip(network.nodes.len()..).collect();
    let start = |link: LinkId| network.links[link].from.index();
    let end = |link: LinkId| {
        let node = network.links[link].to;
        copies.get(&node).copied().unwrap_or(node.index())
    };

    let (mut numbers, mut used, mut trips) = (HashMap::new(), Vec::<Vec<u32>>::new(), Vec::new());
    let mut zone_trips = vec![0.0; network.nodes.len() + copies.len()];
    for (id, vehicle) in vehicles.ids().zip(&vehicles.all) {
        let number = *numbers.entry(itineraries.chosen[id]).or_insert_with(|| {
            used.push(graph.links_of(itineraries.path_of(id)).map(|link| link.0).collect());
            used.len() - 1
        });
        let route = &used[number];
        let (origin, destination) = (start(LinkId(route[0])), end(LinkId(route[route.len() - 1])));
        zone_trips[origin] += 1.0;
        zone_trips[destination] += 1.0;
        trips.push((vehicle.departure.seconds(), origin, destination, number));
    }

    let row = |id: LinkId| {
        let link = &network.links[id];
        // Our connectors have no limit, so theirs get lanes for the zone's whole hour of trips.
        let for_zone = f64::max(zone_trips[start(id)], zone_trips[end(id)]) / LANE_CAPACITY;
        let least_lanes = if link.is_connector() { for_zone.ceil() as usize } else { 0 };
        let onward = graph.turns_from(id).filter_map(|turn| graph.turns[turn].to);
        let (lanes, capacity) = (link.lanes.len().max(least_lanes), link.capacity);
        let (onward, capacity) =
            (onward.map(|next| next.0).collect(), capacity.unwrap_or(LANE_CAPACITY));
        (start(id), end(id), link.length, link.free_speed, lanes, capacity, onward)
    };
    let links = LinkId::all(network.links.len()).map(row).collect();
    Tables { nodes: zone_trips.len(), links, routes: used, trips }
}
