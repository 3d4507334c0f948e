//! The one formula for a headway. At capacity a vehicle follows another by its reaction time, plus
//! the time that the other's length takes to pass (Newell, 2002).

use crate::Link;
use crate::settings::Class;

impl Class {
    /// Seconds between two of its vehicles where the road allows `speed`, in metres a second.
    pub fn headway(&self, speed: f64) -> f64 {
        self.reaction_time + self.passing_time(speed)
    }

    /// The part of the headway that depends on the speed.
    pub fn passing_time(&self, speed: f64) -> f64 {
        self.length / speed.min(self.top_speed())
    }
}

impl Link {
    /// Seconds between vehicles of the scenario's first class in one lane at capacity.
    pub fn usual_headway(&self, first_class: &Class) -> f64 {
        self.capacity.map_or(first_class.headway(self.free_speed), |capacity| 3_600.0 / capacity)
    }

    /// Vehicles of the first class an hour and lane.
    pub fn lane_capacity(&self, first_class: &Class) -> f64 {
        self.capacity.unwrap_or(3_600.0 / self.usual_headway(first_class))
    }

    /// The density at capacity, in percent of the jam density.
    pub fn critical_occupancy(&self, first_class: &Class) -> f64 {
        100.0 * first_class.passing_time(self.free_speed) / self.usual_headway(first_class)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_class_that_is_slower_than_the_road_needs_a_longer_headway() {
        // 7 m pass in 0.35 s at the road's 72 km/h, and in 1.4 s at 18 km/h. The reaction is 1.5 s.
        let (road, mut class) = (Link { free_speed: 20.0, ..Link::default() }, Class::default());
        for (top_speed, headway) in [(None, 1.85), (Some(90.0), 1.85), (Some(18.0), 2.9)] {
            class.max_speed = top_speed;
            assert!((road.lane_capacity(&class) - 3_600.0 / headway).abs() < 1e-9);
        }
    }
}
