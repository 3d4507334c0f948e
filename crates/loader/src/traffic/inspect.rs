//! Looks at each lane that an event has touched: a debug build checks its rules, and a trace
//! tells of the vehicle.

use wardrop_network::{Time, VehicleId};

use super::state::{Day, Traffic};
use crate::ids::{HopId, LaneId};
use crate::lane::{Occupant, Span};
use crate::trace::{Move, Sighting};

impl Traffic {
    #[inline(always)]
    pub(super) fn inspect(
        &self,
        day: &Day<'_>,
        what: Move,
        lane: LaneId,
        who: &Occupant,
        now: Time,
    ) {
        if cfg!(debug_assertions)
            && let Some(rule) = self.broken_rule(day, lane)
        {
            let sighting = sighting(day, what, lane, who.vehicle, who.hop, now);
            panic!("a lane breaks a rule: {rule}\nafter {sighting}\n{}", self.lanes[lane]);
        }
        if let Some(trace) = day.trace {
            trace.tell(sighting(day, what, lane, who.vehicle, who.hop, now));
        }
    }

    fn broken_rule(&self, day: &Day<'_>, id: LaneId) -> Option<&'static str> {
        let lane = &self.lanes[id];
        // A long lane's head learns of a new first vehicle only between windows.
        let is_current = matches!(lane.span, Span::Short | Span::Incoming);
        let is_due = lane.span != Span::Outgoing && self.agenda.is_set(lane.slot);
        let waits = self.waitlists.way_of(id).is_some();
        if lane.span != Span::Incoming && self.entrances[id].room != lane.room_opens() {
            Some("its entrance shows other room than it has")
        } else if lane.is_empty() && (is_due || waits) {
            Some("it is empty, but on the agenda or on a waitlist")
        } else if is_due && waits {
            Some("its first vehicle is both due and waiting for room")
        } else if !lane.is_empty() && is_current && !is_due && !waits {
            Some("nothing will ever wake its first vehicle")
        } else if !lane.is_empty()
            && day.layout.hop(lane.first().hop).section != day.layout.section_of[id]
        {
            Some("its first vehicle belongs on another stretch of road")
        } else {
            lane.broken_rule()
        }
    }
}

#[cold]
#[inline(never)]
fn sighting<'a>(
    day: &Day<'a>,
    what: Move,
    lane: LaneId,
    vehicle: VehicleId,
    hop: HopId,
    now: Time,
) -> Sighting<'a> {
    let hop = day.layout.hop(hop);
    Sighting {
        model: day.model,
        vehicle: &day.vehicles.all[vehicle],
        what,
        hop,
        is_origin: day.layout.is_origin(hop),
        position: hop.position_of(lane),
        time: now,
    }
}
