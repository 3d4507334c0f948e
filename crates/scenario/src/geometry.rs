//! Distances and directions from coordinates, whose system may be unknown.

use wardrop_network::{Link, Network, Point, TurnKind};

use wardrop_tables::input::{LengthUnit, simplified};

const METRES_A_DEGREE: f64 = 111_195.0;

/// What a network's coordinates measure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Surface {
    /// Longitude and latitude.
    Globe,
    /// A projection, in metres or feet.
    Map,
    /// No coordinate system is named, so the unit may be anything.
    Unknown,
}

impl Surface {
    pub fn of(crs: &str) -> Surface {
        let name = simplified(crs);
        match name.trim_start_matches("epsg").parse::<u32>() {
            // The EPSG registry keeps this block for geographic systems.
            Ok(4_000..=4_999) => Surface::Globe,
            Ok(1_024..) => Surface::Map,
            _ if name == "wgs84" || name.ends_with("crs84") => Surface::Globe,
            _ if name.contains("projlonglat") || name.starts_with("geogc") => Surface::Globe,
            _ if name.starts_with("proj") || name.contains("utm") => Surface::Map,
            _ => Surface::Unknown,
        }
    }

    /// In metres on the globe, and else in the coordinates' own unit.
    pub fn distance(self, from: Point, to: Point) -> f64 {
        let (east, north) = self.step(from, to);
        east.hypot(north)
    }

    pub fn length(self, line: &[Point]) -> f64 {
        line.windows(2).map(|pair| self.distance(pair[0], pair[1])).sum()
    }

    fn step(self, from: Point, to: Point) -> (f64, f64) {
        let (east, north) = (to.x - from.x, to.y - from.y);
        if self != Surface::Globe {
            return (east, north);
        }
        let east = (east + 180.0).rem_euclid(360.0) - 180.0;
        let narrowing = from.y.midpoint(to.y).to_radians().cos();
        (east * narrowing * METRES_A_DEGREE, north * METRES_A_DEGREE)
    }
}

/// Whether all nodes lie where longitudes and latitudes can.
pub fn fits_the_globe(network: &Network) -> bool {
    let mut places = network.nodes.iter().filter_map(|node| node.position);
    places.all(|place| place.x.abs() <= 360.0 && place.y.abs() <= 90.0)
}

/// Names the coordinate system if the lengths show the coordinates to be degrees. The lengths were
/// read in `unit`, which may be the wrong one.
pub fn recognise_degrees(network: &mut Network, unit: LengthUnit) {
    if !network.crs.is_empty() || !fits_the_globe(network) {
        return;
    }
    let scale = usual_scale(network, Surface::Globe).map(|scale| scale / unit.metres(1.0));
    let agrees = |unit: LengthUnit| scale.is_some_and(|s| (0.8..1.4).contains(&unit.metres(s)));
    if LengthUnit::COMMON.into_iter().any(agrees) {
        network.crs = "EPSG:4326".into();
    }
}

/// The link's own shape, or the line between its nodes; empty if they have no position.
pub fn shape(network: &Network, link: &Link) -> Vec<Point> {
    match (network.nodes[link.from].position, network.nodes[link.to].position) {
        (Some(from), Some(to)) if link.geometry.len() < 2 => vec![from, to],
        _ => link.geometry.clone(),
    }
}

/// Metres of link length to one unit of [`Surface::distance`], on the middle link.
pub fn usual_scale(network: &Network, surface: Surface) -> Option<f64> {
    let measured = network.links.iter().filter(|link| link.length > 0.0 && !link.is_connector());
    let scales = measured.map(|link| link.length / surface.length(&shape(network, link)));
    median(scales.filter(|scale| scale.is_finite() && *scale > 0.0))
}

pub fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

pub fn turn_kind(network: &Network, from: &Link, to: &Link) -> TurnKind {
    if to.to == from.from {
        return TurnKind::UTurn;
    }
    let surface = Surface::of(&network.crs);
    let (before, after) = (shape(network, from), shape(network, to));
    let (Some(&[a, b]), Some(&[c, d])) = (before.last_chunk(), after.first_chunk()) else {
        return TurnKind::Through;
    };
    let ((x, y), (u, v)) = (surface.step(a, b), surface.step(c, d));
    match (x * v - y * u).atan2(x * u + y * v).to_degrees() {
        angle if angle > 45.0 => TurnKind::Left,
        angle if angle < -45.0 => TurnKind::Right,
        _ => TurnKind::Through,
    }
}

/// Takes off the noise that a subtraction leaves in a length.
pub(crate) fn to_the_micrometre(metres: f64) -> f64 {
    (metres * 1e6).round() / 1e6
}
