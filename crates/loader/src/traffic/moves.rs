//! Moves the vehicles. There are two events: a lane's first vehicle is due to leave, and a lane
//! for which someone waits opens. Each ends by setting its own slot on the agenda anew.

use wardrop_network::{ClassId, LaneSet, Time};

use super::state::{Crossing, Day, Event, Traffic};
use crate::agenda::Tree;
use crate::ids::{LaneId, Lanes, SectionId};
use crate::junctions::Street;
use crate::lane::{CENTIMETRES, Entrance, Occupant, Span};
use crate::layout::{Hop, Role, lanes_between};
use crate::trace::Move;
use crate::tuning::{Least, push_if};

/// What a driver finds at the entrances of the wanted lanes.
enum Passage {
    /// The open lane with the fewest vehicles.
    Into(LaneId),
    /// When the first of them opens.
    ClosedUntil(Time),
    /// The next vehicle to leave one of them wakes those who wait, if any can leave.
    Full,
}

/// A lane's first vehicle.
#[derive(Clone, Copy)]
pub(super) struct First<'a> {
    lane: LaneId,
    pub hop: &'a Hop,
}

impl Traffic {
    #[inline(always)]
    pub(super) fn first_of<'a>(&self, day: &Day<'a>, lane: LaneId) -> First<'a> {
        First { lane, hop: day.layout.hop(self.lanes[lane].first().hop) }
    }

    #[inline(always)]
    pub(super) fn try_to_leave(&mut self, day: &Day<'_>, lane: LaneId, now: Time) {
        let (layout, first) = (day.layout, *self.lanes[lane].first());
        let leader = First { lane, hop: layout.hop(first.hop) };
        if self.is_held(day, leader, now) {
            return;
        }
        let Some(next) = first.next.map(|next| layout.hop(next)) else {
            self.leave(day, leader, now);
            return;
        };
        if next.role == Role::Sink {
            let occupant = self.leave(day, leader, now);
            return day.marks.pass(occupant.mark, now + next.free_time);
        }
        let mut lanes = layout.lanes_for(next, || day.vehicles.all[first.vehicle].class);
        if next.lanes_differ {
            lanes = self.junctions.lane_choice.narrow(
                layout,
                day.marks,
                &day.vehicles.all[first.vehicle],
                self.lanes[lane].first(),
                next.turn,
                lanes,
            );
        }
        let wanted = Lanes { first_lane: next.first_lane, lanes };
        // A lane that opens in this very tick may have others waiting for it.
        match self.passage(wanted, now) {
            Passage::Into(target) => return self.advance(day, leader, target, now),
            Passage::ClosedUntil(opens) => self.announce_opening(next.section, opens),
            Passage::Full => self.suspects.push(lane),
        }
        self.waitlists.join(next.section, lane, wanted, first.hop, leader.hop.service_time);
        self.agenda.set(self.lanes[lane].slot, None, Event::Due(lane).number());
        self.inspect(day, Move::WaitsForRoom, lane, &first, now);
    }

    /// Whether a signal or the like holds the lane's first vehicle, which is then due again later.
    #[inline(always)]
    fn is_held(&mut self, day: &Day<'_>, first: First<'_>, now: Time) -> bool {
        first.hop.controlled && self.hold(day, first.lane, now)
    }

    #[inline(never)]
    fn hold(&mut self, day: &Day<'_>, id: LaneId, now: Time) -> bool {
        let &Day { layout, marks, .. } = day;
        let lane = &self.lanes[id];
        let (hop, headway, slot) = (layout.hop(lane.first().hop), lane.first().headway, lane.slot);
        let Traffic { ref mut lanes, ref entrances, ref mut conditions, .. } = *self;
        let street = Street { layout, lanes, entrances, marks };
        let until = (self.junctions.held_until(street, id, now))
            .or_else(|| hop.narrowed.then(|| conditions.held_until(hop, id, headway, now))?);
        let Some(until) = until else { return false };
        self.agenda.set(slot, Some(until), Event::Due(id).number());
        self.inspect(day, Move::IsHeldUntil(until), id, self.lanes[id].first(), now);
        true
    }

    /// A lane counts as open if it opens `before` that time.
    #[inline(always)]
    fn passage(&self, wanted: Lanes, before: Time) -> Passage {
        let (mut shortest, mut soonest) = (Least::EMPTY, Least::EMPTY);
        for lane in wanted.iter() {
            if let Entrance::Opens { at, place } = self.entrances[lane] {
                shortest.offer_if(at < before, place.get(), lane.0);
                soonest.offer_if(true, 0, at.0);
            }
        }
        match (shortest.get(), soonest.get()) {
            (Some((_, lane)), _) => Passage::Into(LaneId(lane)),
            (None, Some((_, at))) => Passage::ClosedUntil(Time(at)),
            (None, None) => Passage::Full,
        }
    }

    /// Lets those who wait for a section into its open lanes, in turn.
    #[inline(always)]
    pub(super) fn serve(&mut self, day: &Day<'_>, section: SectionId, now: Time) {
        let (mut ahead, mut next_opening) = (None, None);
        while let Some((lane, wanted)) = self.waitlists.next(section, ahead) {
            match self.passage(wanted, now + Time(1)) {
                Passage::Into(target) => {
                    self.waitlists.take(section, lane, ahead);
                    let first = self.first_of(day, lane);
                    if !self.is_held(day, first, now) {
                        self.advance(day, first, target, now);
                    }
                    // On a link that leads into itself, that has made room for the others.
                    if self.lanes[lane].section == section {
                        (ahead, next_opening) = (None, None);
                    }
                }
                Passage::ClosedUntil(opens) => {
                    let first = next_opening.map_or(opens, |other: Time| other.min(opens));
                    (ahead, next_opening) = (Some(lane), Some(first));
                }
                Passage::Full => {
                    self.suspects.push(lane);
                    ahead = Some(lane);
                }
            }
        }
        self.agenda.set(self.waitlists.slot(section), next_opening, Event::Opens(section).number());
    }

    #[inline(always)]
    fn announce_opening(&mut self, section: SectionId, time: Time) {
        let slot = self.waitlists.slot(section);
        self.agenda.bring_forward(slot, time, Event::Opens(section).number());
    }

    /// Tells a lane's entrance of those who have left. Returns the cluster that this wakes.
    #[inline(always)]
    pub(super) fn make_room(&mut self, id: LaneId, now: Time) -> Option<Tree> {
        let lane = &mut self.lanes[id];
        let (entrance, section) = (lane.report_exits(), lane.section);
        let was_full = std::mem::replace(&mut self.entrances[id], entrance).is_full();
        let (true, Entrance::Opens { at, .. }) = (was_full, entrance) else { return None };
        self.waitlists.next(section, None)?;
        self.announce_opening(section, at.max(now));
        Some(self.waitlists.slot(section).tree)
    }

    #[inline(always)]
    pub(super) fn advance(&mut self, day: &Day<'_>, first: First<'_>, target: LaneId, now: Time) {
        let occupant = self.leave(day, first, now);
        let hop = occupant.next.expect("a vehicle that changes section has a next hop");
        self.enter(day, Occupant { hop, ..occupant }, target, first.hop.leads_to, now);
    }

    #[inline(always)]
    fn leave(&mut self, day: &Day<'_>, First { lane: id, hop }: First<'_>, now: Time) -> Occupant {
        let lane = &mut self.lanes[id];
        if hop.controlled
            && let Some(due) = lane.first_due()
        {
            self.junctions.passed(hop, id, due, now);
        }
        let mut occupant = lane.pop(now, hop.least_exit_headway);
        if hop.then.is_none() {
            day.marks.pass(occupant.mark, now);
            occupant.mark = occupant.mark.next();
        }
        if hop.narrowed | hop.varies && hop.role != Role::Aside {
            self.conditions.passed(hop, id, occupant.ready, now);
        }
        self.agenda.set(lane.slot, lane.first_due(), Event::Due(id).number());
        lane.prefetch_next(day.marks);
        match lane.span {
            Span::Long => self.left.push(id),
            Span::Short => _ = self.make_room(id, now),
            Span::Incoming | Span::Outgoing => {
                lane.report_exits();
                self.crossings.push(Crossing::Left { lane: id, time: now });
            }
        }
        self.inspect(day, Move::Leaves, id, &occupant, now);
        occupant
    }

    /// Puts a vehicle on its `hop`, in one of the section's lanes.
    #[inline(always)]
    pub(super) fn enter(
        &mut self,
        day: &Day<'_>,
        mut occupant: Occupant,
        id: LaneId,
        from: LaneSet,
        now: Time,
    ) {
        let &Day { layout, vehicles, marks, .. } = day;
        let hop = layout.hop(occupant.hop);
        let changes = lanes_between(from, hop.lanes);
        occupant.entered = now;
        occupant.ready = now + hop.free_time + Time(changes * layout.lane_change_time.0);
        occupant.headway = hop.spacing.headway(&occupant);
        if hop.varies {
            let in_rain = self.conditions.entered(hop.link, occupant.headway, now);
            let lost = self.time_lost(hop, vehicles.all[occupant.vehicle].class, now);
            // It takes longer over the hop, and longer to pass a point.
            let share = f64::from(occupant.centimetres) / CENTIMETRES / f64::from(hop.metres);
            occupant.ready += Time::from_seconds(lost);
            occupant.headway = in_rain.max(occupant.headway + Time::from_seconds(lost * share));
        }
        occupant.next = hop.then.or(marks.hop(occupant.mark));
        if hop.role != Role::Aside {
            marks.note_lane(occupant.mark, hop.position_of(id));
        }
        let lane = &mut self.lanes[id];
        let was_empty = lane.is_empty();
        self.entrances[id] = lane.push(occupant);
        match lane.span {
            Span::Long => push_if(&mut self.filled, was_empty, id),
            Span::Outgoing => self.crossings.push(Crossing::Entered { lane: id, occupant }),
            _ if was_empty => self.agenda.set(lane.slot, lane.first_due(), Event::Due(id).number()),
            _ => {}
        }
        self.inspect(day, Move::Enters, id, &occupant, now);
    }

    /// The seconds that a vehicle loses on a hop by driving below the link's speed.
    #[inline(never)]
    fn time_lost(&self, hop: &Hop, class: ClassId, now: Time) -> f64 {
        let (metres, free_speed) = (f64::from(hop.metres), self.free_speeds[hop.link]);
        let speed = free_speed.min(self.top_speeds[class]);
        (self.conditions.roads.driving_time(hop.link, metres, speed, now) - metres / free_speed)
            .max(0.0)
    }
}
