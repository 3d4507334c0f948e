//! Lengths that disagree with the coordinates.

use wardrop_network::{Link, Network};

use crate::fault::{Fault, Faults, Severity, quoted};
use crate::geometry::{Surface, median, shape, usual_scale};
use crate::input::LengthUnit;
use crate::limits;
use crate::scenario::Places;

/// Metres. No road network's middle link is longer.
const LONGEST_USUAL: f64 = 50_000.0;
/// Metres by which a length may differ from its shape, as it does if it leaves out the junctions.
const SLACK: f64 = 100.0;

/// Looks for a wrong unit, which puts all lengths off by one factor.
pub(super) fn check_unit(
    network: &Network,
    unit: LengthUnit,
    places: &Places,
    faults: &mut Faults,
) {
    if let Some(fault) = wrong_unit(network, unit) {
        let is_refused = fault.severity == Severity::Error;
        faults.add(places.links.in_file(fault.in_column("length")));
        if is_refused {
            // Links so long have no pocket at their end.
            return faults.dismiss("unknown-lane");
        }
    }
    for (position, link) in network.links.iter().enumerate() {
        if link.length > limits::LINK_LENGTH {
            let (id, limit) = (quoted(&link.id), limits::LINK_LENGTH);
            let cause =
                format!("link {id} is {:.0} m long, and the limit is {limit} m", link.length);
            let fault = Fault::error("over-limit", cause, "look for a wrong unit or value");
            faults.add(places.links.at(position, fault.in_column("length")));
        }
    }
}

fn wrong_unit(network: &Network, unit: LengthUnit) -> Option<Fault> {
    let surface = Surface::of(&network.crs);
    let scale = usual_scale(network, surface)?;
    let metres_a_unit: &[f64] = match surface {
        Surface::Globe => &[1.0],
        Surface::Map => &[1.0, 0.3048],
        Surface::Unknown => return None,
    };
    // How far the lengths are from the coordinates if the cells are in `other`, as a factor.
    let misfit = |other: LengthUnit| {
        let scale = scale * other.metres(1.0) / unit.metres(1.0);
        metres_a_unit
            .iter()
            .map(|metres| (scale / metres).max(metres / scale))
            .fold(f64::MAX, f64::min)
    };
    if misfit(unit) < 1.5 {
        return None;
    }
    let usual = median(network.links.iter().map(|link| link.length))?;
    let severity =
        if usual > LONGEST_USUAL && scale > 10.0 { Severity::Error } else { Severity::Warning };
    let written = (usual / unit.metres(1.0) * 1e3).round() / 1e3;
    let mut cause = format!(
        "the lengths disagree with the coordinates by a factor of {:.1}: the middle link is {written} {} long",
        misfit(unit),
        unit.plural()
    );
    let mut remedy = "check long_length and crs in config.csv".to_string();
    // On a map, metres and feet can both fit; a file in miles is likelier to mean feet.
    let mut others = LengthUnit::COMMON;
    if [LengthUnit::MILE, LengthUnit::FOOT].contains(&unit) {
        others.reverse();
    }
    if let Some(other) = others.into_iter().find(|&other| misfit(other) < 1.25) {
        cause += &format!(". They agree if they are in {}", other.plural());
        remedy = format!(
            "set long_length in config.csv to {other}, or import with --length-unit {other}"
        );
    }
    Some(Fault::new(severity, "wrong-unit", cause, remedy))
}

/// Names the links whose length is far from their shape's, at the scale of all the others.
pub(super) fn review(network: &Network, places: &Places, faults: &mut Faults) {
    let surface = Surface::of(&network.crs);
    let Some(usual) = usual_scale(network, surface) else { return };
    if faults.iter().any(|fault| fault.kind == "wrong-unit" && fault.severity == Severity::Error) {
        return;
    }
    let is_true = surface == Surface::Globe && (0.67..1.5).contains(&usual);
    let scale = if is_true { 1.0 } else { usual };
    let drawn = |(position, link): (usize, &Link)| {
        let (line, is_road) = (shape(network, link), link.length > 0.0 && !link.is_connector());
        (is_road && !line.is_empty()).then(|| (position, scale * surface.length(&line)))
    };
    let drawn: Vec<(usize, f64)> = network.links.iter().enumerate().filter_map(drawn).collect();
    let disagrees = |&&(position, drawn): &&(usize, f64)| {
        let link = &network.links[position];
        // A road may wind between its nodes, unless its shape says that it does not.
        let longest = if link.geometry.is_empty() { 3.0 } else { 2.0 };
        !(0.5..=longest).contains(&(link.length / drawn)) && (link.length - drawn).abs() > SLACK
    };
    let off: Vec<_> = drawn.iter().filter(disagrees).collect();
    if surface == Surface::Unknown && 5 * off.len() > 2 * drawn.len() {
        let cause = "the coordinates are not to scale, so lengths are not compared with them";
        return faults.add(places.nodes.in_file(Fault::note("not-to-scale", cause)));
    }
    for &(position, drawn) in off {
        let Link { id, length, .. } = &network.links[position];
        let cause = format!(
            "link {} has a length of {length:.0} m, and its coordinates give {drawn:.0} m",
            quoted(id)
        );
        let fault =
            Fault::warning("wrong-length", cause, "check its length, and where its nodes lie");
        faults.add(places.links.at(position, fault.in_column("length")));
    }
}
