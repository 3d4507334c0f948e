//! How readily drivers move as the iterations pass.
//!
//! Any move shuffles the order at every later merge, and so opens small new gaps behind it. No
//! departure can come to rest before the earlier ones have, so a front passes through the demand.
//! Ahead of it only clear gains are worth a move, and ever fewer drivers are asked. At the front
//! the past is quiet, and small gains last. Behind it the margin grows until no one moves. After
//! a head start, it spends no time on intervals that meet the target already.
//!
//! Fine moves only pay in a loading that is nearly at rest. A run that is still far from that after
//! many iterations is damped instead: few are asked, and the margin grows sooner.
//!
//! The figures were fitted on several networks together. The gaps change little around them.

use serde::{Deserialize, Serialize};
use wardrop_costs::VehicleCosts;
use wardrop_network::VehicleId;

/// The iterations in which the margin ahead of the front grows to 1.
const SETTLING: f32 = 10.0;
/// The iterations that the front takes from the first departure to the last.
const LAG: f32 = 38.0;
/// The iterations by which a front that leaps lands beyond the first driver who is not done.
const OVERSHOOT: f32 = 3.0;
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
/// The least head start, in iterations, of a run that began near an equilibrium.
const NEAR_START: u32 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Thresholds {
    /// In iterations, those of a head start included.
    age: u32,
    /// How far the front has come, in iterations at its usual speed.
    front: u32,
    vehicles: u32,
    /// Whether the run began near an equilibrium. In one that began far from it, an interval's
    /// gap is low well before its flows are right, and stopping there spoils a demand estimate.
    pub had_head_start: bool,
    is_damped: bool,
}

#[derive(Clone, Copy)]
pub struct Threshold {
    /// How many times the roads' roughness a gain must be.
    pub margin: f32,
    /// Whether the front is near or past. Only then is a driver who nearly moves asked again.
    pub is_fine: bool,
}

impl Thresholds {
    /// A run that starts near an equilibrium skips the iterations that would have led there.
    pub fn start(gap: f64, vehicles: usize) -> Thresholds {
        let age = (GAP_BY_AGE / gap).min(LAG.into()) as u32;
        let (vehicles, had_head_start) = (vehicles as u32, age >= NEAR_START);
        Thresholds { age, front: age, vehicles, had_head_start, is_damped: false }
    }

    /// For a new target: takes back the front's leaps, and leaves no one behind who misses it.
    pub fn aimed(self, first_miss: Option<usize>) -> Thresholds {
        Thresholds {
            front: first_miss.map_or(self.age, |at| self.age.min(self.just_past(at))),
            ..self
        }
    }

    /// After a loading with this `gap`. The front leaps over the first drivers, who are `done`.
    pub fn next(self, gap: f64, done: usize, has_diverged: bool) -> Thresholds {
        let (age, leap) = (self.age + 1, if done > 0 { self.just_past(done) } else { 0 });
        let is_damped = self.is_damped || has_diverged || age as f32 > PATIENCE && gap > RESTLESS;
        Thresholds { age, front: leap.max(self.front + 1), is_damped, ..self }
    }

    /// The chance that a driver is asked. Behind the front all are, to make up for a move at once.
    pub fn chance(self, driver: VehicleId, costs: &VehicleCosts) -> f32 {
        let gain = (costs.cost - costs.least) / costs.cost.max(1.0);
        let any = HALF_ASKED / (HALF_ASKED + self.age as f32);
        (any + gain / URGENT_GAIN + self.cooled(driver)).min(1.0)
    }

    pub fn of(self, driver: VehicleId) -> Threshold {
        let age = self.age as f32;
        if self.is_damped {
            let margin = (age - DAMPED_LAG * (driver.0 as f32 / self.vehicles as f32)) / DAMPING;
            return Threshold {
                margin: margin.clamp(DAMPED_MARGINS.0, DAMPED_MARGINS.1),
                is_fine: false,
            };
        }
        let far = (-self.since_front(driver) / SINKING).clamp(0.0, 1.0);
        let ahead = (age / SETTLING).min(1.0) * (FINE_MARGIN + (1.0 - FINE_MARGIN) * far);
        let cooled = self.cooled(driver);
        Threshold { margin: ahead.max(FULL_MARGIN * cooled * cooled * cooled), is_fine: far < 1.0 }
    }

    fn cooled(self, driver: VehicleId) -> f32 {
        if self.is_damped { 0.0 } else { (self.since_front(driver) / COOLING).clamp(0.0, 1.0) }
    }

    /// In iterations.
    fn since_front(self, driver: VehicleId) -> f32 {
        self.front as f32 - self.reaches(driver.index())
    }

    fn just_past(self, driver: usize) -> u32 {
        (self.reaches(driver) + OVERSHOOT) as u32
    }

    /// The `front` that is at the driver.
    fn reaches(self, driver: usize) -> f32 {
        LAG * driver as f32 / self.vehicles as f32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const VEHICLES: usize = 1_000;

    /// A cold run with these gaps in percent.
    fn after(gaps: impl IntoIterator<Item = f64>, done: usize) -> Thresholds {
        let next = |before: Thresholds, gap| before.next(gap / 100.0, done, false);
        gaps.into_iter().fold(Thresholds::start(0.2, VEHICLES), next)
    }

    #[test]
    fn a_run_that_stays_restless_is_damped_for_good() {
        let is_fine = |gaps: &[f64]| after(gaps.iter().copied(), 0).of(VehicleId(500)).is_fine;
        assert!(is_fine(&[5.0; 20]));
        assert!(is_fine(&[&[5.0; 20][..], &[1.0; 5]].concat()));
        assert!(!is_fine(&[&[5.0; 21][..], &[1.0; 4]].concat()));
    }

    #[test]
    fn the_front_leaps_over_those_who_are_done_without_ageing_the_run() {
        let next = VehicleId(800);
        assert!(!after([5.0; 3], 0).of(next).is_fine);
        assert!(after([5.0; 3], 800).of(next).is_fine);
    }

    #[test]
    fn a_head_start_does_not_freeze_an_interval_that_misses_the_target() {
        let margin = |first_miss| {
            let thresholds = Thresholds::start(0.005, VEHICLES).aimed(first_miss);
            thresholds.next(0.005, 0, false).of(VehicleId(0)).margin
        };
        assert_eq!(margin(None), FULL_MARGIN);
        assert_eq!(margin(Some(0)), FINE_MARGIN);
    }
}
