//! Lengths that disagree with the coordinates.

use wardrop_network::{Link, Network};
use wardrop_tables::fault::{Fault, Faults, Severity, quoted};
use wardrop_tables::input::LengthUnit;
use wardrop_tables::limits;

use crate::Places;
use crate::geometry::{Surface, fits_the_globe, median, shape, usual_scale};

/// Metres. No road network's middle link is longer.
const LONGEST_USUAL: f64 = 50_000.0;
/// Metres. No road network's middle link is shorter.
const SHORTEST_USUAL: f64 = 10.0;
/// Projections put their origin at least this far from any town, so that no coordinate is negative.
const FALSE_ORIGIN: f64 = 100_000.0;
/// Metres by which a length may differ from its shape, as it does if it leaves out the junctions.
const SLACK: f64 = 100.0;

/// Looks for a wrong unit, which puts all lengths off by one factor.
pub(super) fn check_unit(
    network: &Network,
    unit: LengthUnit,
    is_stated: bool,
    places: &Places,
    faults: &mut Faults,
) {
    let unlikely = || unlikely_unit(network, unit).filter(|_| !is_stated);
    if let Some(fault) = wrong_unit(network, unit).or_else(unlikely) {
        let is_refused = fault.severity == Severity::Error;
        faults.add(places.links.in_file(fault.in_column("length")));
        if is_refused {
            // Segments do not fit such links, which then lack their pockets.
            return ["off-the-link", "unknown-lane"]
                .into_iter()
                .for_each(|kind| faults.dismiss(kind));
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

/// Metres.
fn middle_length(network: &Network) -> Option<f64> {
    let roads = network.links.iter().filter(|link| link.length > 0.0 && !link.is_connector());
    median(roads.map(|link| link.length))
}

/// For a unit that was only assumed, and that no coordinates bear out.
fn unlikely_unit(network: &Network, unit: LengthUnit) -> Option<Fault> {
    let usual = middle_length(network).filter(|m| !(SHORTEST_USUAL..=LONGEST_USUAL).contains(m))?;
    // A street that is cut into short pieces still has a long link somewhere.
    let longest = network.links.iter().map(|link| link.length).fold(0.0, f64::max);
    if usual < SHORTEST_USUAL && longest >= 10.0 * SHORTEST_USUAL {
        return None;
    }
    let written = (usual / unit.metres(1.0) * 1e3).round() / 1e3;
    let cause =
        format!("no unit is given, and the middle link would be {written} {} long", unit.plural());
    let remedy = "set long_length in config.csv, or import with --length-unit";
    Some(Fault::error("wrong-unit", cause, remedy))
}

/// What coordinates with no `crs` look like. Those of a sketch may be in any unit.
fn likely_surfaces(network: &Network) -> Vec<Surface> {
    let mut places = network.nodes.iter().filter_map(|node| node.position);
    let is_projected = places.all(|place| place.x.abs().max(place.y.abs()) >= FALSE_ORIGIN);
    let is_tiny = middle_length(network).is_some_and(|usual| usual < 3.0 * SHORTEST_USUAL);
    let likely =
        [(Surface::Globe, fits_the_globe(network)), (Surface::Map, is_projected || is_tiny)];
    likely.into_iter().filter(|surface| surface.1).map(|surface| surface.0).collect()
}

pub fn wrong_unit(network: &Network, unit: LengthUnit) -> Option<Fault> {
    if network.crs.is_empty() {
        likely_surfaces(network).into_iter().find_map(|surface| misfit_on(surface, network, unit))
    } else {
        misfit_on(Surface::of(&network.crs), network, unit)
    }
}

/// Whether most links have nearly this scale. Made-up lengths scatter, and fit a unit by chance.
fn is_to_scale(network: &Network, surface: Surface, scale: f64) -> bool {
    let roads = network.links.iter().filter(|link| link.length > 0.0 && !link.is_connector());
    let shares = roads.map(|link| link.length / surface.length(&shape(network, link)) / scale);
    let scatter = shares.filter(|share| share.is_finite()).map(|share| share.max(1.0 / share));
    median(scatter).is_some_and(|factor| factor < 1.1)
}

/// An error if another unit fits, or if the lengths are off by far more than roads can wind.
fn misfit_on(surface: Surface, network: &Network, unit: LengthUnit) -> Option<Fault> {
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
    let usual = middle_length(network)?;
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
    let is_slip = misfit(unit) > 10.0 || is_to_scale(network, surface, scale);
    let fitting = others.into_iter().find(|&other| is_slip && misfit(other) < 1.4);
    if network.crs.is_empty() {
        // The surface is a guess, which only a fit with links of a likely length bears out.
        fitting.filter(|other| {
            (SHORTEST_USUAL..LONGEST_USUAL / 2.0).contains(&other.metres(written))
        })?;
    }
    let is_wrong = fitting.is_some() || misfit(unit) > 10.0;
    let severity = if is_wrong { Severity::Error } else { Severity::Warning };
    if let Some(other) = fitting {
        cause += &format!(". They agree if they are in {}", other.plural());
        remedy = format!(
            "set long_length in config.csv to {other}, or import with --length-unit {other}"
        );
    }
    remedy += "; if the coordinates are not to scale, set crs there to none";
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
