//! Lane choice where some are slower than others. No one passes within a lane, so a driver weighs
//! when each lane would let them reach the end of the stretch.
//!
//! Slow vehicles keep to the kerb. Others pass them while the outer lanes have room, and the rest
//! must follow them, as at Newell's moving bottleneck (1998).

use wardrop_network::{LaneSet, Time};

use super::state::{Day, Traffic};
use crate::ids::{LaneId, Way};

/// What a driver will lose to get into a faster lane, or to stay out of it: two headways.
const PATIENCE: Time = Time(4 * Time::TICKS_PER_SECOND);

impl Traffic {
    /// Of these `lanes`, for the first vehicle of the lane `from`. `None` if all are crowded.
    pub(super) fn fastest_lane(
        &self,
        day: &Day<'_>,
        from: LaneId,
        way: Way,
        lanes: LaneSet,
        now: Time,
    ) -> Option<usize> {
        let driver = self.lanes[from].first();
        let hop = day.layout.hop(driver.next?);
        let (alone, headway) = (day.unhindered(hop, driver, now), hop.spacing.headway(driver));
        let outlooks = lanes.iter().filter_map(|at| {
            let (lane, tally) = (way.lane(at), self.tallies[way.lane(at)]);
            let ahead = self.ahead_of(day, driver, hop, lane);
            let out = alone.max(tally.cleared).max(now + Time(headway.0.saturating_mul(ahead)));
            let has_room = tally.filed_in.max(self.entrances[lane].room) <= now + PATIENCE;
            has_room.then_some((out, ahead, tally.filed_in, at))
        });
        let (soonest, .., fastest) = outlooks.clone().min()?;
        let speed = |top_speed: f64| top_speed.min(day.model.network.links[hop.link].free_speed);
        let own = speed(day.top_speeds[day.vehicles.all[driver.vehicle].class]);
        if !hop.dwells && day.top_speeds.iter().all(|&other| speed(other) <= own) {
            return Some(fastest);
        }
        let mut good_enough = outlooks.filter(|it| it.0 <= soonest + PATIENCE).map(|it| it.3);
        match day.model.settings.junctions.left_hand_traffic {
            true => good_enough.next(),
            false => good_enough.last(),
        }
    }
}
