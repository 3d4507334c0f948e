//! Real towns with no setting changed.

use std::path::PathBuf;

use anyhow::{Context, Result};
use wardrop_network::Model;
use wardrop_scenario::Overrides;

use super::rig::{Rig, bad_hersfeld};
use super::seeds::{HEADER, Stops};
use crate::common::markdown::table;
use crate::common::public_data;

/// Each with the name of its configuration.
const DISTRICTS: [(&str, &str); 4] = [
    ("bologna-acosta", "run"),
    ("bologna-joined", "run"),
    ("cologne8", "cologne8"),
    ("ingolstadt21", "ingolstadt21"),
];
/// Frankfurter Straße.
const CLOSED_LINK: &str = "102344315#0";
const DEVELOPED_ZONE: &str = "37";
const NEW_CAR_TRIPS: f64 = 300.0;

pub fn measure(rig: &mut Rig) -> Result<String> {
    let mut scenarios = if rig.effort.quick { Vec::new() } else { schemes(rig)? };
    for (name, configuration) in DISTRICTS {
        let file = public_data(&format!("sumo/{name}/{configuration}.sumocfg"))?;
        scenarios.push((name, rig.make(name, rig.wardrop().args(["import", "sumo"]).arg(file))?));
    }
    let mut rows = Vec::new();
    for (name, scenario) in scenarios {
        let stops = Stops::of(rig, &scenario, rig.seeds(false), &[])?;
        rows.push([&[name.into(), stops.count(|run| run.converged)], &stops.cells()[..]].concat());
    }
    Ok(table(&format!("Scenario | Converged | {HEADER}"), rows))
}

fn schemes(rig: &Rig) -> Result<Vec<(&'static str, PathBuf)>> {
    let town = bad_hersfeld()?;
    let model = wardrop_scenario::read(&town, &Overrides::default())?.value;
    Ok(vec![
        ("Bad Hersfeld", town),
        ("With a main road closed", rig.save("closure", &closure(model.clone())?)?),
        ("With 300 more trips from one zone", rig.save("development", &development(model)?)?),
    ])
}

fn closure(mut model: Model) -> Result<Model> {
    let link = model.network.links.iter_mut().find(|link| link.id == CLOSED_LINK);
    link.context("the road to close is missing")?.allowed_uses = wardrop_scenario::closed();
    Ok(model)
}

/// The new trips go where the zone's cars go already.
fn development(mut model: Model) -> Result<Model> {
    let zone = model.network.zones.iter().position(|zone| zone.id == DEVELOPED_ZONE);
    let zone = zone.context("the zone to develop is missing")?;
    let cells = model.demand.cells.iter_mut();
    let row: Vec<_> =
        cells.filter(|cell| (cell.origin.index(), cell.class.index()) == (zone, 0)).collect();
    let growth = 1.0 + NEW_CAR_TRIPS / row.iter().map(|cell| cell.volume).sum::<f64>();
    row.into_iter().for_each(|cell| cell.volume *= growth);
    Ok(model)
}
