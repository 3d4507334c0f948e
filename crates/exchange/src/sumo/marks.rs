//! What a scenario remembers of its configuration, so that an export can run under it.

/// Starts the id of a vehicle from an additional file, which SUMO loads beside any route file.
pub const ADDITIONAL: &str = "additional:";

const SCALED: &str = ", at SUMO's scale of ";

/// The network's name, if the configuration's `scale` has multiplied its vehicles.
pub fn with_scale(name: &str, scale: f64) -> String {
    if scale == 1.0 { name.into() } else { format!("{name}{SCALED}{scale}") }
}

pub fn scale_in(name: &str) -> Option<f64> {
    name.rsplit_once(SCALED)?.1.parse().ok().filter(|&scale: &f64| scale.is_normal() && scale > 0.0)
}
