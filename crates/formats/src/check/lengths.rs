//! Lengths that disagree with the coordinates.

use wardrop_network::Network;

use crate::fault::{Fault, Faults, Severity, quoted};
use crate::geometry::{Surface, median, usual_scale};
use crate::input::LengthUnit;
use crate::limits;
use crate::scenario::Places;

/// Metres. No road network's middle link is longer.
const LONGEST_USUAL: f64 = 50_000.0;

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
            return;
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
