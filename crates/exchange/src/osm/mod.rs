//! A scenario from OpenStreetMap: the roads that are open to cars, with zones and, on request, a
//! made-up demand.
//!
//! An extract's ways become directed `Street`s. Junctions that lie close together become one
//! node, whose turns are the ways through it. Only the largest part in which every street can be
//! reached from every other is kept.

mod control;
mod extract;
mod gravity;
mod junctions;
mod lanes;
mod network;
mod pbf;
mod polygons;
mod streets;
mod tags;
mod xml;
mod zones;

use std::path::PathBuf;

use rustc_hash::FxHashSet;
use wardrop_network::{Model, NodeControl};

use extract::Extract;
use streets::Street;
use wardrop_scenario::Period;
use wardrop_scenario::leave_out::LeaveOut;
use wardrop_tables::fault::{Checked, Fault, Faults, counted};
use wardrop_tables::limits;

/// Ends the name of a network whose demand is made up, and so shows in its results and report.
pub const SYNTHETIC_MARK: &str = " (synthetic demand)";
/// For `--leave-out`.
const OMISSIONS: [&str; 5] =
    ["long-restrictions", "reversible-roads", "timed-access", "unconnected-roads", "zone-access"];
/// The percentage of its roads' length that any extract may lose along its edge.
const FRINGE: f64 = 25.0;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Junctions joined by a street of fewer metres become one.
    pub merge_distance: f64,
    pub left_hand_traffic: bool,
    /// Whether to take service roads, such as driveways and the aisles of car parks.
    pub service_roads: bool,
    pub zoning: Zoning,
    /// The most nodes to which a zone is connected.
    pub connectors: usize,
    pub demand: Trips,
    pub period: Period,
    pub leave_out: LeaveOut,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Zoning {
    /// Square cells of this many metres; `None` suits them to the network.
    Grid(Option<f64>),
    /// The polygons of a GeoJSON file, with the properties that hold a zone's id and its size.
    Polygons { file: PathBuf, id: Option<String>, size: Option<String> },
}

/// How many trips the synthetic demand has.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Trips {
    Total(f64),
    /// A light load for the network's size.
    Light,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            merge_distance: 25.0,
            left_hand_traffic: false,
            service_roads: false,
            zoning: Zoning::Grid(None),
            connectors: 4,
            demand: Trips::Total(0.0),
            period: Period { start: 7.0 * 3_600.0, end: 8.0 * 3_600.0 },
            leave_out: LeaveOut::default(),
        }
    }
}

impl Options {
    fn check(&self) -> Result<(), Fault> {
        let within = |name: &str, value: f64, least: f64, most: f64| {
            let remedy = format!("give a number from {least} to {most}");
            let fault = || Fault::error("bad-option", format!("{name} is {value}"), remedy);
            (least..=most).contains(&value).then_some(()).ok_or_else(fault)
        };
        self.leave_out.check(&OMISSIONS)?;
        within("the merge distance", self.merge_distance, 0.0, 100.0)?;
        within("the number of connectors", self.connectors as f64, 1.0, 64.0)?;
        if let Zoning::Grid(Some(size)) = self.zoning {
            within("the grid's cell size", size, 50.0, 1e6)?;
        }
        match self.demand {
            Trips::Total(total) => within("the demand", total, 0.0, limits::VEHICLES as f64),
            Trips::Light => Ok(()),
        }
    }
}

/// Reads XML or PBF files, which may overlap, as one map.
pub fn import(files: &[PathBuf], options: &Options) -> Result<Checked<Model>, Faults> {
    options.check()?;
    let extract = Extract::read(files, options.service_roads)?;
    let mut notes = Faults::default();
    for (name, ways, problem) in [
        ("reversible-roads", &extract.reversible, "changes its direction with the time"),
        ("timed-access", &extract.timed, "has a conditional ban, which holds at some times only"),
    ] {
        let fault = |way| options.leave_out.fault(name, format!("way {way} {problem}"));
        notes.extend(ways.iter().map(fault));
    }
    let streets = streets(&extract, options, &mut notes)?;
    let junctions = junctions::Junctions::new(&streets, &extract, options, &mut notes);
    let mut model = Model::default();
    model.settings.junctions.left_hand_traffic = options.left_hand_traffic;
    model.network = network::build(&streets, &junctions, options.left_hand_traffic);
    if model.network.movements.is_empty() {
        let cause = "the extract has no roads for cars that lead anywhere and back";
        let remedy = "export a larger area, with its ways and all their nodes";
        return Err(Fault::error("no-roads", cause, remedy).in_file(&files[0]).into());
    }
    let nodes = model.network.nodes.iter();
    let signals = nodes.filter(|node| node.control == NodeControl::Signal).count();
    if signals > 0 {
        let cause = format!(
            "a map holds no timings, so a run makes plans for {}",
            counted(signals, "signal")
        );
        notes.add(Fault::note("no-timings", cause));
    }
    let name = files[0].file_name().unwrap_or_default().to_string_lossy();
    model.network.name = name.split('.').next().unwrap_or_default().into();
    let places = zones::add(&mut model.network, options, &mut notes)?;
    gravity::add(&mut model, &places, options, &mut notes)?;
    notes
        .add(Fault::note("credit", "the map data is © OpenStreetMap contributors, under the ODbL"));
    notes.finish(model)
}

/// The streets of the largest connected part, each from one junction to another.
fn streets<'a>(
    extract: &'a Extract,
    options: &Options,
    notes: &mut Faults,
) -> Result<Vec<Street<'a>>, Fault> {
    let no_cuts = FxHashSet::default();
    let all = streets::of(extract, &no_cuts, notes)?;
    let all_length = streets::length(&all);
    let connected = streets::largest_part(all);
    if streets::length(&connected) < all_length {
        let share = 100.0 * (1.0 - streets::length(&connected) / all_length);
        let cause =
            format!("{share:.1}% of the roads' length is outside the largest connected part");
        notes.add(match share > FRINGE {
            true => options.leave_out.fault("unconnected-roads", cause),
            false => Fault::note("unconnected", cause + ", and is left out"),
        });
    }
    let joined = streets::joined(connected, extract, &no_cuts);
    let cuts = junctions::middles_of_loops(&joined, options);
    if cuts.is_empty() {
        return Ok(joined);
    }
    let all = streets::of(extract, &cuts, &mut Faults::default())?;
    Ok(streets::joined(streets::largest_part(all), extract, &cuts))
}
