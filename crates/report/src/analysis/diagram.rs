//! The triangular fundamental diagram of a lane.

use wardrop_network::Link;
use wardrop_network::settings::Class;
use wardrop_results::counts::link_capacity;

/// In vehicles, metres and seconds.
pub(crate) struct Diagram {
    pub capacity: f64,
    pub critical_density: f64,
    pub jam_density: f64,
}

impl Diagram {
    /// `None` for a connector, which has no limits.
    pub fn of(link: &Link, class: &Class) -> Option<Diagram> {
        let capacity = link_capacity(link, class) / 3_600.0 / link.through_lanes().len() as f64;
        let (critical_density, jam_density) = (capacity / link.free_speed, 1.0 / class.length);
        capacity.is_finite().then_some(Diagram { capacity, critical_density, jam_density })
    }

    /// The metres of lane that one delayed vehicle adds to a queue which discharges at `flow`.
    ///
    /// The two branches of the diagram lie `jam_density * (1 - flow / capacity)` apart. Near
    /// capacity that tends to zero and would make a queue of any noise, so it has a floor.
    pub fn room_in_queue(&self, flow: f64) -> f64 {
        1.0 / (self.jam_density * (1.0 - flow / self.capacity).max(0.2))
    }
}
