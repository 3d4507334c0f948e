//! SUMO's files: a simulation becomes a scenario, and a run's routes go back to its network.

mod config;
mod demand;
mod departures;
mod drivers;
mod export;
mod items;
mod net;
mod omissions;
mod others;
mod programs;
mod types;
mod via;

use std::path::Path;

use wardrop_network::Model;

use config::Config;
use demand::DemandReader;
use items::each_item;
use net::Net;
use omissions::{Findings, Omission};
use programs::Programs;
use types::Types;
use wardrop_scenario::leave_out::LeaveOut;
use wardrop_tables::fault::{Checked, Faults};

pub use demand::Routes;
pub use export::write_routes;

/// Reads a `.sumocfg` and the files that it names.
pub fn import(configuration: &Path, routes: Routes) -> Result<Checked<Model>, Faults> {
    import_without(configuration, routes, &LeaveOut::default())
}

/// As [`import`], and goes on without what is named.
pub fn import_without(
    configuration: &Path,
    routes: Routes,
    leave_out: &LeaveOut,
) -> Result<Checked<Model>, Faults> {
    leave_out.check(&Omission::names())?;
    let config = Config::read(configuration)?;
    let mut findings = Findings::default();
    let (mut net, mut programs, mut types) =
        (Net::default(), Programs::default(), Types::default());
    let root = each_item(&config.net, &mut findings, &mut |item, findings| match item.name() {
        "tlLogic" => programs.add(&item),
        _ => net.add(item, findings),
    })?;
    net.is_left_hand = root.is_set("lefthand");
    // Lanes are open to the classes that the demand has, so all types are read before either.
    for file in &config.others {
        each_item(file, &mut findings, &mut |item, _| match item.name() {
            "tlLogic" | "WAUT" | "wautJunction" => programs.add(&item),
            "vType" | "vTypeDistribution" => types.add(&item),
            _ => Ok(()),
        })?;
    }
    types.add_default();

    let mut model = Model::default();
    model.settings.junctions = drivers::junction_settings(net.is_left_hand);
    let lanes = net.build(&config.net, &mut model.network, &types, &programs, &mut findings)?;
    model.network.name = config.name.clone();
    let mut demand = DemandReader::new(&mut model, &config, &lanes, &types, routes);
    for file in &config.others {
        each_item(file, &mut findings, &mut |item, findings| demand.add(&item, findings))?;
    }
    demand.finish(&mut findings);
    findings.finish(leave_out).finish(model)
}
