//! A scenario from MATSim: the links that are open to cars, and the car legs of selected plans.
//!
//! As in MATSim, a trip starts at the downstream end of its first activity's link and ends at the
//! downstream end of the next one's. Each such link is a zone, under the link's id.

mod clock;
mod config;
mod network;
mod options;
mod places;
mod plans;
mod unheld;

use std::path::PathBuf;

use wardrop_network::Model;

use config::Inputs;
use wardrop_tables::fault::{Checked, Fault, Faults, quoted};
use wardrop_tables::input::Xml;

pub use options::Options;

/// For `--leave-out`.
const OMISSIONS: [&str; 9] = [
    "broken-routes",
    "change-events",
    "lanes",
    "long-restrictions",
    "other-modes",
    "signals",
    "tolls",
    "transit",
    "vehicle-types",
];
/// The modes that are taken to drive on the roads where no config lists them.
const USUAL_ROAD_MODES: [&str; 5] = ["truck", "freight", "hgv", "van", "motorcycle"];

/// Takes a config, or a network with any plans and facilities, in any order. A file that is named
/// replaces the config's of its kind.
pub fn import(files: &[PathBuf], options: &Options) -> Result<Checked<Model>, Faults> {
    let leave_out = &options.leave_out;
    leave_out.check(&OMISSIONS)?;
    let (inputs, mut faults) = (sort(files)?, Faults::default());
    let [network_file] = &inputs.networks[..] else {
        let cause = format!("there are {} networks among the files", inputs.networks.len());
        return Err(Fault::error("no-network", cause, "name one network, or a config").into());
    };
    // A factor below 1 stands for a sample. One above widens the roads, and all the plans drive.
    let factor = inputs.capacity_factor.filter(|_| options.sample.is_none()).unwrap_or(1.0);
    let sample = options.sample.unwrap_or(factor.min(1.0));
    if !(1e-4..=1e4).contains(&sample) {
        let remedy = "give the share of travellers, such as 0.1";
        return Err(Fault::error("bad-option", format!("the sample is {sample}"), remedy).into());
    }
    let mut roads = network::read(network_file, factor.max(1.0), &mut faults)?;
    if faults.has_errors() {
        return Err(faults);
    }
    for link in &roads.before_long_bans {
        let cause = format!("the model cannot hold a ban of several links after {}", quoted(link));
        faults.add(leave_out.fault("long-restrictions", cause).in_file(network_file));
    }
    for file in inputs.side_files.iter().filter(|file| file.changes_traffic(&roads)) {
        let cause = format!("the import cannot hold {}", file.things);
        faults.add(file.param.place(leave_out.fault(file.name, cause)));
    }
    if roads.network.crs.is_empty() {
        roads.network.crs = inputs.crs.unwrap_or_default();
    }
    let mut places = places::Places::new(&roads);
    inputs.facilities.iter().try_for_each(|file| places.read_facilities(file))?;
    let mut legs = Vec::new();
    let road_modes = inputs.road_modes.unwrap_or(USUAL_ROAD_MODES.map(String::from).into());
    let reader = plans::Reader { places: &places, road_modes: &road_modes, options };
    for file in &inputs.plans {
        reader.read(file, &mut legs, &mut faults)?;
    }
    if legs.is_empty() {
        let remedy = "name the plans too, if you want their trips";
        faults.add(Fault::warning("no-trips", "there is no car leg, and so no demand", remedy));
    }
    let model = plans::into_model(roads.network, legs, sample, options.keep_routes, &mut faults)?;
    faults.finish(model)
}

fn sort(files: &[PathBuf]) -> Result<Inputs, Fault> {
    let (mut named, mut configured) = (Inputs::default(), Inputs::default());
    for file in files {
        let mut xml = Xml::open(file)?;
        let Some(root) = xml.next_element()? else { continue };
        match root.name() {
            "network" => named.networks.push(file.clone()),
            "plans" | "population" => named.plans.push(file.clone()),
            "facilities" => named.facilities.push(file.clone()),
            "config" => configured = config::read(file, xml)?,
            other => {
                let cause = format!("a file of {} is not read", quoted(other));
                let remedy = "name a config, a network, plans or facilities";
                return Err(root.place(Fault::error("not-matsim", cause, remedy)));
            }
        }
    }
    let either = |named: Vec<PathBuf>, other| if named.is_empty() { other } else { named };
    Ok(Inputs {
        networks: either(named.networks, configured.networks),
        plans: either(named.plans, configured.plans),
        facilities: either(named.facilities, configured.facilities),
        ..configured
    })
}
