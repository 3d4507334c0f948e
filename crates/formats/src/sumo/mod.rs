//! SUMO's files: a simulation becomes a scenario, and a run's routes go back to its network.

mod config;
mod demand;
mod departures;
mod drivers;
mod export;
mod items;
mod net;
mod programs;
mod types;
mod via;

use std::collections::BTreeMap;
use std::path::Path;

use wardrop_network::Scenario;

use crate::fault::{Checked, Fault, Faults};
use config::Config;
use demand::DemandReader;
use items::each_item;
use net::Net;
use programs::Programs;
use types::Types;

pub use export::write_routes;

/// What becomes of the routes that SUMO's vehicles come with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Routes {
    /// Only the two ends are kept, except for buses and vehicles that stop on the way.
    Free,
    Kept,
}

/// Reads a `.sumocfg` and the files that it names.
pub fn import(configuration: &Path, routes: Routes) -> Result<Checked<Scenario>, Faults> {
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

    let mut scenario = Scenario::default();
    scenario.settings.junctions = drivers::junction_settings(net.is_left_hand);
    let lanes = net.build(&config.net, &mut scenario.network, &types, &programs, &mut findings)?;
    scenario.network.name = config.name.clone();
    let mut demand = DemandReader::new(&mut scenario, &config, &lanes, &types, routes);
    for file in &config.others {
        each_item(file, &mut findings, &mut |item, findings| demand.add(&item, findings))?;
    }
    demand.finish(&mut findings);
    findings.finish(scenario)
}

/// The faults so far, and the count of each kind of thing that is left out.
#[derive(Default)]
struct Findings {
    faults: Faults,
    left_out: BTreeMap<&'static str, usize>,
}

impl Findings {
    fn leave_out(&mut self, things: &'static str, count: usize) {
        if count > 0 {
            *self.left_out.entry(things).or_default() += count;
        }
    }

    fn finish(mut self, scenario: Scenario) -> Result<Checked<Scenario>, Faults> {
        let counts: Vec<String> =
            self.left_out.iter().map(|(things, count)| format!("{things}: {count}")).collect();
        if !counts.is_empty() {
            self.faults.add(Fault::note("left-out", format!("left out: {}", counts.join("; "))));
        }
        self.faults.finish(scenario)
    }
}
