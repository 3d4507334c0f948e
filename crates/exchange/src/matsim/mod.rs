//! A scenario from MATSim: the links and the legs of selected plans, for each mode that takes up
//! room on the roads.
//!
//! As in MATSim, a trip starts at the downstream end of its first activity's link and ends at the
//! downstream end of the next one's. Each such link is a zone, under the link's id.

mod changes;
mod config;
mod crs;
mod modes;
mod network;
mod options;
mod places;
mod plans;
mod transit;
mod trips;
mod values;
mod vehicles;
mod vocabulary;

use std::path::PathBuf;

use wardrop_network::Model;
use wardrop_tables::fault::{Checked, Fault, Faults, quoted};
use wardrop_tables::input::Xml;

use crate::findings::Findings;
use config::Inputs;
use vehicles::Fleet;
use vocabulary::{TRANSIT, VOCABULARY};

pub use options::Options;

/// Takes a config, or a network with any plans, facilities, vehicles and change events, in any
/// order. A file that is named replaces the config's of its kind.
pub fn import(files: &[PathBuf], options: &Options) -> Result<Checked<Model>, Faults> {
    options.leave_out.check(&VOCABULARY.may_leave_out())?;
    let mut findings = Findings::new(VOCABULARY);
    let inputs = sort(files, &mut findings)?;
    let [network_file] = &inputs.networks.paths[..] else {
        let cause = format!("there are {} networks among the files", inputs.networks.paths.len());
        return Err(Fault::error("no-network", cause, "name one network, or a config").into());
    };
    // A factor below 1 stands for a sample. One above widens the roads, and all the plans drive.
    let factor = inputs.capacity_factor.filter(|_| options.sample.is_none()).unwrap_or(1.0);
    let (sample, widening) = (options.sample.unwrap_or(factor.min(1.0)), factor.max(1.0));
    if !(1e-4..=1e4).contains(&sample) {
        let remedy = "give the share of travellers, such as 0.1";
        return Err(Fault::error("bad-option", format!("the sample is {sample}"), remedy).into());
    }
    let mut roads = network::read(network_file, &inputs, widening, &mut findings)?;
    if findings.faults.has_errors() {
        return Err(findings.faults);
    }
    let incidents = changes::read(&inputs.changes.paths, &mut roads, widening, &mut findings)?;
    // A schedule that cannot be read may hold anything.
    if let Some((schedule, param)) = &inputs.schedule
        && transit::runs_on_roads(schedule, &roads).unwrap_or(true)
    {
        findings.cannot_hold(TRANSIT, param);
    }

    // A sample's storage factor only makes up for its being a sample, and wider roads have lanes.
    let storage = inputs.storage_factor.filter(|_| sample == 1.0).unwrap_or(1.0);
    let storage = if storage > 1.0 { (storage / widening).max(1.0) } else { storage };
    let fastest = roads.network.links.iter().map(|link| link.free_speed).fold(0.0, f64::max);
    let mut fleet = Fleet::new(roads.car_length / storage, fastest, inputs.types_by_mode);
    inputs.vehicles.paths.iter().try_for_each(|file| fleet.read(file, &mut findings))?;
    fleet.add_modes(&roads.modes);

    let mut places = places::Places::new(&roads);
    for file in &inputs.facilities.paths {
        places.read_facilities(file, &inputs.facilities.crs, &mut findings)?;
    }
    let (keep_routes, legs) = (options.keep_routes, Vec::new());
    let mut reader =
        plans::Reader { inputs: &inputs, places, fleet: &mut fleet, keep_routes, legs };
    inputs.plans.paths.iter().try_for_each(|file| reader.read(file, &mut findings))?;
    let (legs, faults) = (reader.legs, &mut findings.faults);
    if legs.is_empty() {
        let remedy = "name the plans too, if you want their trips";
        faults.add(Fault::warning("no-trips", "there is no leg by road, and so no demand", remedy));
    }
    let mut model = trips::into_model(roads.network, legs, sample, keep_routes, faults)?;
    (model.settings.classes, model.settings.incidents) = (fleet.classes, incidents);
    findings.finish(model, &options.leave_out)
}

fn sort(files: &[PathBuf], findings: &mut Findings) -> Result<Inputs, Fault> {
    let (mut named, mut inputs) = (Inputs::default(), Inputs::default());
    for file in files {
        let Some(root) = Xml::open(file)?.next_element()? else { continue };
        let kind = match root.name() {
            "network" => &mut named.networks,
            "plans" | "population" => &mut named.plans,
            "facilities" => &mut named.facilities,
            "vehicleDefinitions" => &mut named.vehicles,
            "networkChangeEvents" => &mut named.changes,
            "config" => {
                inputs = config::read(file, findings)?;
                continue;
            }
            other => {
                let cause = format!("a file of {} is not read", quoted(other));
                let remedy =
                    "name a config, a network, plans, facilities, vehicles or change events";
                return Err(root.place(Fault::error("not-matsim", cause, remedy)));
            }
        };
        kind.paths.push(file.clone());
    }
    for (named, configured) in [
        (named.networks, &mut inputs.networks),
        (named.plans, &mut inputs.plans),
        (named.facilities, &mut inputs.facilities),
        (named.vehicles, &mut inputs.vehicles),
        (named.changes, &mut inputs.changes),
    ] {
        if !named.paths.is_empty() {
            configured.paths = named.paths;
        }
    }
    Ok(inputs)
}
