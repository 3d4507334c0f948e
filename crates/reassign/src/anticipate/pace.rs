//! How readily drivers move as the iterations pass.
//!
//! Any move shuffles the order at every later merge, and so stirs up small new gaps behind it. No
//! departure can come to rest before the earlier ones have, so a front passes through the demand.
//! Ahead of it only clear gains are worth a move, and ever fewer drivers are asked. At the front
//! the past is quiet, and small gains last. Behind it the margin grows until no one moves.
//!
//! Fine moves only pay in a loading that is nearly at rest. A run that is still far from that after
//! many iterations is damped instead: few are asked, and the margin grows sooner.
//!
//! The figures were fitted on several networks together. The gaps change little around them.

use wardrop_network::{VehicleCosts, VehicleId};

/// The iterations in which the margin ahead of the front grows to 1.
const SETTLING: f32 = 10.0;
/// The iterations that the front takes from the first departure to the last.
const LAG: f32 = 38.0;
/// The margin at the front, and the iterations before it in which it sinks to that.
const FINE_MARGIN: f32 = 0.6;
const SINKING: f32 = 5.0;
/// The margin far behind the front, and the iterations in which it grows to that.
const FULL_MARGIN: f32 = 4.5;
const COOLING: f32 = 19.0;
/// After this many iterations, half of the drivers who have no gap are asked ahead of the front.
const HALF_ASKED: f32 = 10.0;
/// A driver who could save this share of the trip is always asked.
const URGENT_GAIN: f32 = 0.2;
/// A run is damped for good if its gap is over `RESTLESS` when it is older than `PATIENCE`.
const RESTLESS: f64 = 0.016;
const PATIENCE: f32 = 20.0;
/// Its margin grows by 1 in `DAMPING` iterations, for the last departure `DAMPED_LAG` later.
const DAMPING: f32 = 9.0;
const DAMPED_LAG: f32 = 24.0;
const DAMPED_MARGINS: (f32, f32) = (1.0, 3.2);
/// A cold run's gap is about this, over its number of iterations.
const GAP_BY_AGE: f64 = 0.15;

#[derive(Clone, Copy)]
pub struct Pace {
    /// In iterations.
    pub age: f32,
    pub vehicles: usize,
    pub is_damped: bool,
}

#[derive(Clone, Copy)]
pub struct Terms {
    /// How many times the roads' roughness a gain must be.
    pub margin: f32,
    /// Whether the front is near or past. Only then is a driver who nearly moves asked again.
    pub is_fine: bool,
}

impl Pace {
    /// A run that starts near an equilibrium skips the iterations that would have led there.
    pub fn head_start(first_gap: f64) -> u32 {
        (GAP_BY_AGE / first_gap).min(LAG.into()) as u32
    }

    pub fn needs_damping(age: f32, gap: f64) -> bool {
        age > PATIENCE && gap > RESTLESS
    }

    /// The chance that a driver is asked. Behind the front all are, to make up for a move at once.
    pub fn chance(self, driver: VehicleId, costs: &VehicleCosts) -> f32 {
        let gain = (costs.cost - costs.least) / costs.cost.max(1.0);
        (HALF_ASKED / (HALF_ASKED + self.age) + gain / URGENT_GAIN + self.cooled(driver)).min(1.0)
    }

    pub fn terms(self, driver: VehicleId) -> Terms {
        if self.is_damped {
            let margin = (self.age - DAMPED_LAG * self.departed(driver)) / DAMPING;
            return Terms {
                margin: margin.clamp(DAMPED_MARGINS.0, DAMPED_MARGINS.1),
                is_fine: false,
            };
        }
        let far = (-self.since_front(driver) / SINKING).clamp(0.0, 1.0);
        let ahead = (self.age / SETTLING).min(1.0) * (FINE_MARGIN + (1.0 - FINE_MARGIN) * far);
        let cooled = self.cooled(driver);
        Terms { margin: ahead.max(FULL_MARGIN * cooled * cooled * cooled), is_fine: far < 1.0 }
    }

    fn cooled(self, driver: VehicleId) -> f32 {
        if self.is_damped { 0.0 } else { (self.since_front(driver) / COOLING).clamp(0.0, 1.0) }
    }

    /// The share of all vehicles that leave before the driver.
    fn departed(self, driver: VehicleId) -> f32 {
        driver.0 as f32 / self.vehicles as f32
    }

    /// In iterations.
    fn since_front(self, driver: VehicleId) -> f32 {
        self.age - LAG * driver.0 as f32 / self.vehicles as f32
    }
}
