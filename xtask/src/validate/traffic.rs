//! The same measures from any model's trajectories.

use std::collections::{BTreeMap, HashMap};
use std::ops::ControlFlow;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use wardrop::Assignment;
use wardrop_costs::Outcome;
use wardrop_network::{LinkId, Model};
use wardrop_tables::input::Xml;

/// Sums over all runs, for one link and interval.
#[derive(Clone, Copy, Default)]
struct Sums {
    exits: f64,
    /// Of those who left in the interval.
    travel_time: f64,
    /// Vehicle-seconds within the interval.
    presence: f64,
}

/// A link and an interval, counted from midnight.
pub type Cell = (LinkId, u32);

/// The mean of several runs of one scenario.
pub struct Traffic<'a> {
    model: &'a Model,
    interval: f64,
    runs: f64,
    cells: BTreeMap<Cell, Sums>,
    trips: f64,
    trip_time: f64,
}

impl<'a> Traffic<'a> {
    pub fn new(model: &'a Model, interval: f64) -> Self {
        Traffic { model, interval, runs: 0.0, cells: BTreeMap::new(), trips: 0.0, trip_time: 0.0 }
    }

    pub fn add_ours(&mut self, outcome: &Outcome) -> Result<()> {
        self.runs += 1.0;
        let Outcome { vehicles, itineraries, graph, loading, .. } = outcome;
        for (id, vehicle) in vehicles.ids().zip(&vehicles.all) {
            let arrival = loading.trajectories.arrival(id).context("a vehicle did not arrive")?;
            self.add_trip((arrival - vehicle.departure).seconds());
            for own in loading.trajectories.of(id, itineraries) {
                let exit = own.exit.unwrap_or(arrival);
                self.add_traversal(graph.turns[own.turn].from, own.enter.seconds(), exit.seconds());
            }
        }
        Ok(())
    }

    /// From SUMO's `--vehroute-output`. As with us, the time inside a junction belongs to the link
    /// before it, and a trip starts when the driver wished it to.
    pub fn add_sumo(&mut self, file: &Path) -> Result<()> {
        self.runs += 1.0;
        let Model { network, demand, .. } = self.model;
        let links: HashMap<&str, LinkId> = network
            .links
            .iter()
            .map(|link| &*link.id)
            .zip(LinkId::all(network.links.len()))
            .collect();
        let wished: HashMap<&str, f64> =
            demand.trips.iter().map(|trip| (&*trip.id, trip.departure)).collect();
        let (mut xml, mut vehicle, before) = (Xml::open(file)?, None, self.trips);
        while let Some(element) = xml.next_element()? {
            if element.name() == "vehicle" {
                let departure =
                    *wished.get(element.required("id")?).context("SUMO has another vehicle")?;
                self.add_trip(element.required_number("arrival")? - departure);
                vehicle = Some(element);
            } else if let (Some(exits), Some(vehicle)) = (element.text("exitTimes"), &vehicle) {
                let (mut link, mut enter) = (None, vehicle.required_number("depart")?);
                let mut time = enter;
                for (edge, exit) in element.required("edges")?.split(' ').zip(exits.split(' ')) {
                    if let Some(left) = links.get(edge).and_then(|&next| link.replace(next)) {
                        self.add_traversal(left, std::mem::replace(&mut enter, time), time);
                    }
                    time = time.max(exit.parse()?);
                }
                self.add_traversal(link.context("a route has no edge")?, enter, time);
            }
        }
        ensure!(self.trips - before == wished.len() as f64, "{} lacks vehicles", file.display());
        Ok(())
    }

    fn add_trip(&mut self, seconds: f64) {
        self.trips += 1.0;
        self.trip_time += seconds;
    }

    fn add_traversal(&mut self, link: LinkId, enter: f64, exit: f64) {
        let last = (exit / self.interval) as u32;
        for interval in (enter / self.interval) as u32..=last {
            let start = f64::from(interval) * self.interval;
            let sums = self.cells.entry((link, interval)).or_default();
            sums.presence += exit.min(start + self.interval) - enter.max(start);
            if interval == last {
                sums.exits += 1.0;
                sums.travel_time += exit - enter;
            }
        }
    }

    pub fn mean_trip_time(&self) -> f64 {
        self.trip_time / self.trips
    }

    /// Those in which a vehicle was on the link.
    pub fn cells(&self) -> impl Iterator<Item = Cell> {
        self.cells.keys().copied()
    }

    fn sums(&self, cell: Cell) -> Sums {
        self.cells.get(&cell).copied().unwrap_or_default()
    }

    /// Vehicles an hour that left the link.
    pub fn flow(&self, cell: Cell) -> f64 {
        self.sums(cell).exits / self.runs * 3_600.0 / self.interval
    }

    /// `None` if no one left.
    pub fn travel_time(&self, cell: Cell) -> Option<f64> {
        Some(self.sums(cell))
            .filter(|sums| sums.exits > 0.0)
            .map(|sums| sums.travel_time / sums.exits)
    }

    /// The mean number of vehicles on the link.
    pub fn vehicles(&self, cell: Cell) -> f64 {
        self.sums(cell).presence / self.runs / self.interval
    }
}

pub fn assign(model: &Model) -> Result<Outcome> {
    Ok(Assignment::new(model)?.run(|_| ControlFlow::Continue(())))
}
