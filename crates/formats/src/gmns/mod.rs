//! GMNS folders from other tools.

use wardrop_network::{Lane, Link};

use crate::limits;

/// Vehicles an hour that one lane is taken to carry at most.
const LANE_CAPACITY: f64 = 2_000.0;

/// Gives a link enough lanes for its whole capacity, which stays the same.
pub(crate) fn spread_over_lanes(link: &mut Link, lane_capacity: Option<f64>) {
    let Some(whole) = link.capacity.map(|capacity| capacity * link.lanes.len() as f64) else {
        return;
    };
    let lanes = (whole / lane_capacity.unwrap_or(LANE_CAPACITY)).ceil() as usize;
    link.lanes = Lane::plain(lanes.clamp(1, limits::LANES));
    link.capacity = Some(whole / link.lanes.len() as f64);
}
