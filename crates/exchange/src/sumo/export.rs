//! A run's routes as a SUMO route file.
//!
//! Its types have names of their own, so that it can be loaded beside the additional files that it
//! came from.

use std::borrow::Cow;
use std::io::{self, Write};

use quick_xml::escape::escape;
use wardrop_costs::Outcome;
use wardrop_network::settings::Class;
use wardrop_network::{Model, Source};
use wardrop_tables::fault::quoted;

use super::drivers::REACTION_OVER_TAU;
use super::marks;
use super::types::{IGNORING, defaults};

/// What SUMO loads with the route file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Beside {
    /// The one that was imported. Its additional files bring their own vehicles, and its `scale`
    /// must not multiply ours a second time.
    Configuration,
    Network,
}

/// For the configuration that was imported.
pub fn write_routes(model: &Model, outcome: &Outcome, out: &mut impl Write) -> io::Result<()> {
    write_routes_beside(Beside::Configuration, model, outcome, out).map(drop)
}

/// In order of departure, as SUMO reads them. Returns how many vehicles it wrote.
pub fn write_routes_beside(
    beside: Beside,
    model: &Model,
    outcome: &Outcome,
    out: &mut impl Write,
) -> io::Result<usize> {
    let Model { settings, network, demand } = model;
    let (is_configured, mut written) = (beside == Beside::Configuration, 0);
    writeln!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<routes>")?;
    for class in &settings.classes {
        write_type(class, marks::scale_in(&network.name).filter(|_| is_configured), out)?;
    }
    for (id, vehicle) in outcome.vehicles.ids().zip(&outcome.vehicles.all) {
        let trip = vehicle.trip().map(|trip| &demand.trips[trip]);
        let name = match vehicle.source {
            Source::Listed(trip) => sumo_id(&demand.trips[trip].id),
            _ => format!("wardrop.{}", vehicle.number),
        };
        if is_configured && name.starts_with(marks::ADDITIONAL) {
            continue;
        }
        written += 1;
        let class = sumo_id(&settings.classes[vehicle.class].name);
        let departure = vehicle.departure.seconds();
        writeln!(
            out,
            "    <vehicle id=\"{name}\" type=\"wardrop.{class}\" depart=\"{departure:.2}\" departLane=\"best\">"
        )?;
        let links = outcome.graph.links_of(outcome.itineraries.path_of(id));
        let edges = links.map(|link| edge(&network.links[link].id));
        let edges = edges.collect::<io::Result<Vec<_>>>()?;
        writeln!(out, "        <route edges=\"{}\"/>", edges.join(" "))?;
        for dwell in trip.iter().flat_map(|trip| &trip.dwells) {
            let stop = &network.stops[dwell.stop];
            writeln!(
                out,
                "        <stop edge=\"{}\" endPos=\"{}\" friendlyPos=\"true\" duration=\"{}\" parking=\"{}\"/>",
                escape(&network.links[stop.link].id),
                stop.position,
                dwell.seconds,
                stop.bay
            )?;
        }
        writeln!(out, "    </vehicle>")?;
    }
    writeln!(out, "</routes>")?;
    Ok(written)
}

/// An edge must have the id that SUMO's network gives it, so there is no other way to write one.
fn edge(id: &str) -> io::Result<Cow<'_, str>> {
    if id.contains(|letter: char| letter == ' ' || letter.is_ascii_control()) {
        return Err(io::Error::other(format!(
            "SUMO parts a route's edges at spaces, and the link {} has one in its id. Give it \
             another link_id, and run again",
            quoted(id)
        )));
    }
    Ok(escape(id))
}

fn write_type(class: &Class, scale_to_undo: Option<f64>, out: &mut impl Write) -> io::Result<()> {
    let vehicle_class = match class.uses.as_slice() {
        [only] if defaults(only).is_some() => only,
        [] if defaults(&class.name).is_some() => &class.name,
        [] | [_] => "passenger",
        _ => IGNORING,
    };
    let gap = (class.length / 3.0).min(2.5);
    write!(
        out,
        "    <vType id=\"wardrop.{}\" vClass=\"{vehicle_class}\" length=\"{:.2}\" minGap=\"{gap:.2}\" tau=\"{:.2}\"",
        sumo_id(&class.name),
        class.length - gap,
        (class.reaction_time - REACTION_OVER_TAU).max(0.1),
    )?;
    if class.max_speed.is_some() {
        write!(out, " maxSpeed=\"{:.2}\"", class.top_speed())?;
    }
    if let Some(scale) = scale_to_undo {
        write!(out, " scale=\"{}\"", 1.0 / scale)?;
    }
    writeln!(out, "/>")
}

/// SUMO refuses some letters in an id. They are written as in a URL, which keeps ids apart.
fn sumo_id(id: &str) -> String {
    let letter = |letter: char| match letter.is_ascii_control() || " |\\'\";,<>&%".contains(letter)
    {
        true => format!("%{:02X}", u32::from(letter)),
        false => letter.into(),
    };
    id.chars().map(letter).collect()
}
