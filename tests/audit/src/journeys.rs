//! What the audit is told of each vehicle, and how a results folder gives it.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use wardrop_network::{LinkId, Network, ZoneId};

/// A finished trip.
#[derive(Clone, Debug)]
pub struct Journey {
    pub origin: ZoneId,
    pub destination: ZoneId,
    /// The wished time.
    pub departure: f64,
    /// Never empty.
    pub steps: Vec<Step>,
}

#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub link: LinkId,
    pub enter: f64,
    pub exit: f64,
}

impl Journey {
    pub fn arrival(&self) -> f64 {
        self.steps.last().expect("a journey has a step").exit
    }

    /// The wait to enter included.
    pub fn duration(&self) -> f64 {
        self.arrival() - self.departure
    }

    /// Each step, with the link that follows it.
    pub(crate) fn turns(&self) -> impl Iterator<Item = (Step, Option<LinkId>)> {
        let onward = self.steps.iter().skip(1).map(|step| Some(step.link));
        self.steps.iter().copied().zip(onward.chain([None]))
    }
}

/// Reads `trips.csv` and `trajectories.csv` of a run in which everyone arrived.
pub fn read_results(network: &Network, folder: &Path) -> Result<Vec<Journey>> {
    let zones = positions(network.zones.iter().map(|zone| &zone.id));
    let links = positions(network.links.iter().map(|link| &link.id));
    let (mut journeys, mut vehicles) = (Vec::new(), HashMap::new());

    let columns = ["vehicle_id", "o_zone_id", "d_zone_id", "departure"];
    for_each_row(&folder.join("trips.csv"), columns, |[vehicle, from, to, departure]| {
        let [origin, destination] = [from, to].map(|zone| ZoneId::new(zones[zone]));
        vehicles.insert(vehicle.to_owned(), journeys.len());
        let departure = departure.parse()?;
        journeys.push(Journey { origin, destination, departure, steps: Vec::new() });
        Ok(())
    })?;

    let columns = ["vehicle_id", "link_id", "enter", "exit"];
    for_each_row(&folder.join("trajectories.csv"), columns, |[vehicle, link, enter, exit]| {
        let (link, enter, exit) = (LinkId::new(links[link]), enter.parse()?, exit.parse()?);
        let steps = &mut journeys[vehicles[vehicle]].steps;
        ensure!(steps.last().is_none_or(|last| last.exit == enter), "vehicle {vehicle} jumps");
        steps.push(Step { link, enter, exit });
        Ok(())
    })?;
    ensure!(journeys.iter().all(|journey| !journey.steps.is_empty()), "a vehicle never drove");
    Ok(journeys)
}

fn positions<'a>(ids: impl Iterator<Item = &'a String>) -> HashMap<&'a str, usize> {
    ids.map(String::as_str).zip(0..).collect()
}

fn for_each_row(
    file: &Path,
    columns: [&str; 4],
    mut take: impl FnMut([&str; 4]) -> Result<()>,
) -> Result<()> {
    let name = file.display();
    let mut reader = csv::Reader::from_path(file).with_context(|| format!("opening {name}"))?;
    let header = reader.headers()?.clone();
    let places = columns.map(|column| header.iter().position(|known| known == column));
    ensure!(!places.contains(&None), "{name} lacks one of {columns:?}");
    let (places, mut row) = (places.map(Option::unwrap), csv::StringRecord::new());
    while reader.read_record(&mut row)? {
        take(places.map(|place| &row[place])).with_context(|| format!("{name}: {row:?}"))?;
    }
    Ok(())
}
