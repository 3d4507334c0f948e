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
mod options;
mod pbf;
mod polygons;
mod streets;
mod tags;
mod xml;
mod zones;

use std::io::BufRead;
use std::path::PathBuf;

use rustc_hash::FxHashSet;
use wardrop_network::{Model, NodeControl};

use extract::Extract;
use streets::Street;
use wardrop_tables::fault::{Checked, Fault, Faults, counted};
use wardrop_tables::input::{self, Xml};

pub use gravity::SYNTHETIC_MARK;
pub use options::{Options, Trips, Zoning};

/// The percentage of its roads' length that any extract may lose along its edge.
const FRINGE: f64 = 25.0;

/// Reads XML or PBF files, which may overlap, as one map.
pub fn import(files: &[PathBuf], options: &Options) -> Result<Checked<Model>, Faults> {
    options.check()?;
    let extract = read(files, options.service_roads)?;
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

fn read(files: &[PathBuf], service_roads: bool) -> Result<Extract, Fault> {
    let mut extract = Extract::new(service_roads);
    for path in files {
        let mut stream = input::open(path)?;
        match stream.fill_buf().map_err(|error| Fault::unreadable(path, &error))? {
            [0, 0, ..] => pbf::read(stream, &mut extract).map_err(|f| f.in_file(path))?,
            [b'B', b'Z', b'h', ..] | [b'P', b'K', ..] => {
                let cause = "this is a bzip2 or zip archive";
                let remedy = "unpack it, or download the area as .osm.pbf";
                return Err(Fault::error("packed-file", cause, remedy).in_file(path));
            }
            _ => xml::read(Xml::new(&path.display().to_string(), stream)?, &mut extract)?,
        }
    }
    extract.sort();
    Ok(extract)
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
