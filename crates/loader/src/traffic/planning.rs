//! Which lanes a driver wants in the next section, and which the turn leads to.
//!
//! Drivers keep to the lanes that lead, without a change, to the turns that they will soon take.
//! They take another only while so few are in it that all can merge back in time.

use wardrop_network::{LaneSet, TurnId, Vehicle};

use super::state::{Day, Traffic};
use crate::ids::{LaneId, MarkId, Way};
use crate::lane::Occupant;
use crate::layout::{Choice, Hop, lanes_between, nearest};

/// Metres beyond the stop line in which a driver minds the turns to come.
const LOOK_AHEAD: f32 = 300.0;
/// Metres. With less, a driver puts off a change of lane that only a later turn needs.
const ROOM_TO_CHANGE: f32 = 20.0;
/// Metres. Drivers who do not plan at all would fill a lane that ends, bumper to bumper.
const CAR: f32 = 5.0;
/// A junction is some metres long even where its links are not.
const SHORTEST_ROAD: f32 = 10.0;

/// A driver's lanes at the end of a road.
#[derive(Clone, Copy)]
struct Plan {
    /// Those that serve the turn there.
    all: LaneSet,
    /// Those from which later turns need the fewest changes.
    best: LaneSet,
    /// How far beyond the stop line the others can be kept.
    metres: f32,
}

impl Traffic {
    /// For the `driver` at the head of a `lane`, who leaves the hop `from` for the `next`.
    #[inline(always)]
    pub(super) fn way(
        &self,
        day: &Day<'_>,
        driver: &Occupant,
        lane: LaneId,
        from: &Hop,
        next: &Hop,
    ) -> Way {
        let layout = day.layout;
        let (mut wanted, open) = layout.lanes_for(next, || day.vehicles.all[driver.vehicle].class);
        let leads_to = match from.leads_by_lane {
            true => layout.leads.of_lane(from.turn, from.position_of(lane)),
            false => from.leads_to,
        };
        if next.choice == Choice::Considered {
            let stretch = &layout.sections[next.section].stretch;
            if stretch.follows_seam {
                let pockets = layout.through_lanes[next.link].0.trailing_zeros();
                wanted = LaneSet(1 << from.position_of(lane) << pockets);
            } else if stretch.sorts {
                wanted = self.planned(day, driver, next, open, leads_to);
            }
        }
        let via = if (leads_to & open).is_empty() { wanted } else { leads_to & open };
        let (section, first_lane) = (next.section, next.first_lane);
        Way {
            section,
            first_lane,
            wanted,
            via,
            is_straight: next.choice == Choice::Open && via == wanted,
        }
    }

    /// Of the `open` lanes of the driver's next `hop`.
    #[inline(never)]
    fn planned(
        &self,
        day: &Day<'_>,
        driver: &Occupant,
        hop: &Hop,
        open: LaneSet,
        leads_to: LaneSet,
    ) -> LaneSet {
        let (vehicle, stretch) =
            (&day.vehicles.all[driver.vehicle], &day.layout.sections[hop.section].stretch);
        let mark = day.layout.hop(driver.hop).mark_after(driver.mark);
        let plan = day.plan(vehicle, hop, mark, LOOK_AHEAD);
        let [all, best] = [plan.all, plan.best].map(|lanes| nearest(lanes, stretch.lanes & open));
        let has_no_room = stretch.metres_left < ROOM_TO_CHANGE;
        if all == best
            || has_no_room && (best & leads_to).is_empty() && !(all & leads_to).is_empty()
        {
            return all;
        }
        let leeway = 1.0 - day.model.settings.junctions.lane_planning as f32;
        let most = (leeway * plan.metres / CAR).round() as u32;
        let ahead =
            |lane: usize| self.ahead_of(day, driver, hop, LaneId(hop.first_lane.0 + lane as u32));
        best | all.iter().filter(|&lane| ahead(lane) < most).collect()
    }
}

impl Day<'_> {
    /// In the lanes of the hop's link, which ends at `mark`. The vehicle is seldom in the cache, and
    /// is read only where lanes are closed to a class.
    fn plan(&self, vehicle: &Vehicle, hop: &Hop, mark: MarkId, sight: f32) -> Plan {
        let (last, end) = self.last_of_road(hop, mark);
        let plan = self.plan_turn(vehicle, last.turn, end, sight);
        if end == mark {
            return plan;
        }
        let through = self.layout.through_lanes[last.link];
        let in_line = |lanes| LaneSet(nearest(lanes, through).0 >> through.0.trailing_zeros());
        Plan { all: in_line(plan.all), best: in_line(plan.best), ..plan }
    }

    /// For the turn at `mark`, by a driver who sees so many metres beyond it.
    fn plan_turn(&self, vehicle: &Vehicle, turn: TurnId, mark: MarkId, sight: f32) -> Plan {
        let layout = self.layout;
        let all = layout.lanes_for(layout.last_on_road(turn), || vehicle.class).0;
        let any_lane = Plan { all, best: all, metres: 0.0 };
        if !layout.leads.differ(turn) || all.len() < 2 {
            return any_lane;
        }
        let next = layout.hop(self.marks.hop(mark).expect("the turn leads to a link"));
        let metres = layout.places[next.link].road_metres.max(SHORTEST_ROAD);
        if metres > sight {
            return any_lane;
        }
        let later = self.plan(vehicle, next, mark.next(), sight - metres);
        let changes = |lane, wanted| lanes_between(layout.leads.of_lane(turn, lane), wanted);
        let fewest = all.iter().map(|lane| changes(lane, later.best)).min();
        let best: LaneSet =
            all.iter().filter(|&lane| Some(changes(lane, later.best)) == fewest).collect();
        let go_on = all.iter().all(|lane| best.contains(lane) || changes(lane, later.all) == 0);
        Plan { all, best, metres: metres + if go_on { later.metres } else { 0.0 } }
    }
}
