//! Side files of a config that change the traffic of cars, and that the model cannot hold.

use std::path::{Path, PathBuf};

use wardrop_tables::fault::Fault;
use wardrop_tables::input::{Element, Xml, XmlEvent};

use super::network::Roads;

/// A file that a config names and switches on.
#[derive(Debug)]
pub(super) struct SideFile {
    /// For `--leave-out`.
    pub name: &'static str,
    pub things: &'static str,
    pub path: PathBuf,
    /// The config's line that names it.
    pub param: Element,
}

impl SideFile {
    /// One that cannot be read may hold anything.
    pub fn changes_traffic(&self, roads: &Roads) -> bool {
        match self.name {
            "transit" => runs_on_roads(&self.path, roads).unwrap_or(true),
            "vehicle-types" => has_unusual_cars(&self.path, roads).unwrap_or(true),
            _ => true,
        }
    }
}

fn runs_on_roads(schedule: &Path, roads: &Roads) -> Result<bool, Fault> {
    let mut xml = Xml::open(schedule)?;
    while let Some(element) = xml.next_element()? {
        let link = element.text("refId").filter(|_| element.name() == "link");
        if link.is_some_and(|id| roads.links.find(id).is_some()) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether a type for cars takes more or less room than one car, or is slower than some link.
fn has_unusual_cars(vehicles: &Path, roads: &Roads) -> Result<bool, Fault> {
    let fastest = roads.network.links.iter().map(|link| link.free_speed).fold(0.0, f64::max);
    let (mut xml, mut is_car, mut is_unusual) = (Xml::open(vehicles)?, false, false);
    while let Some(event) = xml.next_event()? {
        match event {
            XmlEvent::Open(element) => match element.name() {
                "vehicleType" => (is_car, is_unusual) = (true, false),
                "networkMode" => is_car = element.text("networkMode") == Some("car"),
                "passengerCarEquivalents" => {
                    is_unusual |= element.number("pce")?.is_some_and(|pce| pce != 1.0);
                }
                "maximumVelocity" => {
                    // Infinity is no number here, and no limit.
                    let top = element.number("meterPerSecond").ok().flatten();
                    is_unusual |= top.is_some_and(|top| top < fastest);
                }
                _ => {}
            },
            XmlEvent::Close { name, .. } if name == "vehicleType" && is_car && is_unusual => {
                return Ok(true);
            }
            XmlEvent::Close { .. } => {}
        }
    }
    Ok(false)
}
