//! How readily drivers move as the iterations pass.
//!
//! Any move shuffles the order at every later merge, and so stirs up small new gaps behind it.
//! The rule therefore cools: ever fewer drivers are asked, and they need an ever clearer gain.
//! Early departures cool first, because no later one can come to rest before they have.
//!
//! The figures were fitted on several networks together. The gaps change little around them.

use wardrop_network::VehicleCosts;

/// The iterations in which everyone's margin grows to 1.
const SETTLING: f32 = 10.0;
/// The iterations by which the last departure cools later than the first.
const LAG: f32 = 24.0;
/// The iterations in which a departure's margin grows from nothing to its full size.
const COOLING: f32 = 28.0;
const FULL_MARGIN: f32 = 3.2;
/// After this many iterations, half of the drivers who have no gap are asked.
const HALF_ASKED: f32 = 10.0;
/// A driver who could save this share of the trip is always asked.
const URGENT_GAIN: f32 = 0.2;
/// A cold run's gap is about this, over its number of iterations.
const GAP_BY_AGE: f64 = 0.15;

#[derive(Clone, Copy)]
pub struct Pace {
    /// In iterations.
    pub age: f32,
}

impl Pace {
    /// A run that starts near an equilibrium skips the iterations that would have led there.
    pub fn head_start(first_gap: f64) -> u32 {
        (GAP_BY_AGE / first_gap).min(LAG.into()) as u32
    }

    /// The chance that a driver is asked.
    pub fn chance(self, costs: &VehicleCosts) -> f32 {
        let gain = (costs.cost - costs.least) / costs.cost.max(1.0);
        HALF_ASKED / (HALF_ASKED + self.age) + gain / URGENT_GAIN
    }

    /// How many times the roads' roughness a gain must be, once `departed` of all have left.
    pub fn margin(self, departed: f32) -> f32 {
        let cooled = ((self.age - LAG * departed) / COOLING).clamp(0.0, 1.0);
        (FULL_MARGIN * cooled * cooled.sqrt()).max((self.age / SETTLING).min(1.0))
    }
}
