//! Moves the vehicles. There are two events: a lane's first vehicle is due to leave, and a lane
//! for which someone waits opens. Each ends by setting its own slot on the agenda anew.

use std::hint::select_unpredictable;

use wardrop_network::{ClassId, LaneSet, Time};

use super::{Crossing, OPENS, Traffic, Trips};
use crate::agenda::Tree;
use crate::gridlock::Wanted;
use crate::junctions::Street;
use crate::lane::{CENTIMETRES, Entrance, Occupant, Span};
use crate::layout::{Hop, HopId, Role, lanes_between};

/// What a driver finds at the entrances of the wanted lanes.
enum Passage {
    /// The open lane with the fewest vehicles.
    Into(u32),
    /// When the first of them opens; `Time::MAX` if all are full.
    ClosedUntil(Time),
}

/// A lane's first vehicle.
#[derive(Clone, Copy)]
pub(super) struct First<'a> {
    lane: u32,
    pub hop: &'a Hop,
}

impl Traffic {
    #[inline(always)]
    pub(super) fn first_of<'a>(&self, trips: &Trips<'a>, lane: u32) -> First<'a> {
        First { lane, hop: trips.layout.hop(self.lanes[lane as usize].first().hop) }
    }

    #[inline(always)]
    pub(super) fn try_to_leave(&mut self, trips: &Trips<'_>, lane: u32, now: Time) {
        let (layout, first) = (trips.layout, *self.lanes[lane as usize].first());
        let leader = First { lane, hop: layout.hop(first.hop) };
        if self.is_held(trips, leader, now) {
            return;
        }
        if first.next == HopId::NONE {
            self.leave(trips, leader, now);
            return;
        }
        let next = layout.hop(first.next);
        if next.role == Role::Sink {
            let occupant = self.leave(trips, leader, now);
            return trips.marks.set(occupant.mark, now + next.free_time);
        }
        let mut lanes = layout.lanes_for(next, || trips.vehicles.all[first.vehicle].class);
        if next.lanes_differ {
            lanes = self.junctions.lane_choice.narrow(
                layout,
                trips.marks,
                &trips.vehicles.all[first.vehicle],
                self.lanes[lane as usize].first(),
                lanes,
            );
        }
        let wanted = Wanted { first_lane: next.first_lane, lanes };
        // A lane that opens in this very tick may have others waiting for it.
        match self.passage(wanted, now) {
            Passage::Into(target) => self.advance(trips, leader, target, now),
            Passage::ClosedUntil(opens) => {
                let approach = (first.hop.0, leader.hop.service_time);
                self.waitlists.join(next.section, lane, wanted, approach);
                self.agenda.set(self.lanes[lane as usize].slot, Time::MAX, lane);
                self.announce_opening(next.section, opens);
                self.suspect(lane, opens);
            }
        }
    }

    /// Whether a signal or the like holds the lane's first vehicle, which is then due again later.
    #[inline(always)]
    fn is_held(&mut self, trips: &Trips<'_>, first: First<'_>, now: Time) -> bool {
        first.hop.controlled && self.hold(trips, first.lane, now)
    }

    #[inline(never)]
    fn hold(&mut self, &Trips { layout, marks, .. }: &Trips<'_>, id: u32, now: Time) -> bool {
        let lane = &self.lanes[id as usize];
        let (hop, headway, slot) = (layout.hop(lane.first().hop), lane.first().headway, lane.slot);
        let Traffic { ref mut lanes, ref entrances, ref mut conditions, .. } = *self;
        let street = Street { layout, lanes, entrances, marks };
        let until = (self.junctions.held_until(street, id, now))
            .or_else(|| hop.narrowed.then(|| conditions.held_until(hop, id, headway, now))?);
        until.map(|until| self.agenda.set(slot, until, id)).is_some()
    }

    /// A lane counts as open if it opens `before` that time.
    #[inline(always)]
    fn passage(&self, wanted: Wanted, before: Time) -> Passage {
        let (mut best, mut first_opens) = (u64::MAX, Time::MAX);
        for lane in wanted.iter() {
            let Entrance { opens, vehicles } = self.entrances[lane as usize];
            let rank = u64::from(vehicles) << 32 | u64::from(lane);
            best = select_unpredictable((opens < before) & (rank < best), rank, best);
            first_opens = select_unpredictable(opens < first_opens, opens, first_opens);
        }
        if best == u64::MAX {
            Passage::ClosedUntil(first_opens)
        } else {
            Passage::Into(best as u32)
        }
    }

    /// Lets those who wait for a section into its open lanes, in turn.
    #[inline(always)]
    pub(super) fn serve(&mut self, trips: &Trips<'_>, section: u32, now: Time) {
        let (mut ahead, mut next_opening) = (None, Time::MAX);
        while let Some((lane, wanted)) = self.waitlists.next(section, ahead) {
            match self.passage(wanted, now + Time(1)) {
                Passage::Into(target) => {
                    self.waitlists.take(section, lane, ahead);
                    let first = self.first_of(trips, lane);
                    if !self.is_held(trips, first, now) {
                        self.advance(trips, first, target, now);
                    }
                    // On a link that leads into itself, that has made room for the others.
                    if self.lanes[lane as usize].section == section {
                        (ahead, next_opening) = (None, Time::MAX);
                    }
                }
                Passage::ClosedUntil(opens) => {
                    self.suspect(lane, opens);
                    (ahead, next_opening) = (Some(lane), next_opening.min(opens));
                }
            }
        }
        self.agenda.set(self.waitlists.slot(section), next_opening, OPENS + section);
    }

    /// Where all lanes are full, the next vehicle to leave one wakes the waiters, if any can.
    #[inline(always)]
    fn suspect(&mut self, lane: u32, opens: Time) {
        if opens == Time::MAX {
            self.suspects.push(lane);
        }
    }

    #[inline(always)]
    fn announce_opening(&mut self, section: u32, time: Time) {
        let slot = self.waitlists.slot(section);
        self.agenda.set(slot, Time(time.0.min(self.agenda.due(slot).0)), OPENS + section);
    }

    /// Tells a lane's entrance of those who have left. Returns the cluster that this wakes.
    #[inline(always)]
    pub(super) fn make_room(&mut self, id: u32, now: Time) -> Option<Tree> {
        let lane = &mut self.lanes[id as usize];
        let (entrance, section) = (lane.hear(), lane.section);
        let was_full = std::mem::replace(&mut self.entrances[id as usize], entrance).is_full();
        (was_full && !entrance.is_full()).then(|| self.waitlists.next(section, None))??;
        self.announce_opening(section, entrance.opens.max(now));
        Some(self.waitlists.slot(section).tree)
    }

    #[inline(always)]
    pub(super) fn advance(&mut self, trips: &Trips<'_>, first: First<'_>, target: u32, now: Time) {
        let occupant = self.leave(trips, first, now);
        self.enter(trips, occupant, target, first.hop.leads_to, now);
    }

    #[inline(always)]
    fn leave(
        &mut self,
        trips: &Trips<'_>,
        First { lane: id, hop }: First<'_>,
        now: Time,
    ) -> Occupant {
        let lane = &mut self.lanes[id as usize];
        if hop.controlled {
            self.junctions.passed(hop, id, lane.first_due(), now);
        }
        let mut occupant = lane.pop(now, hop.least_exit_headway);
        if hop.then == HopId::NONE {
            trips.marks.set(occupant.mark, now);
            occupant.mark += 1;
        }
        if hop.narrowed | hop.varies && hop.role != Role::Aside {
            self.conditions.passed(hop, id, occupant.ready, now);
        }
        self.agenda.set(lane.slot, lane.first_due(), id);
        lane.prefetch_next(trips.marks);
        if lane.span == Span::Long {
            self.left.push(id);
        } else if lane.span == Span::Short {
            self.make_room(id, now);
        } else {
            lane.hear();
            self.crossings.push(Crossing::Left { lane: id, time: now });
        }
        occupant
    }

    #[inline(always)]
    pub(super) fn enter(
        &mut self,
        &Trips { layout, vehicles, marks }: &Trips<'_>,
        mut occupant: Occupant,
        id: u32,
        from: LaneSet,
        now: Time,
    ) {
        let (hop, next_link) = (layout.hop(occupant.next), marks.hop(occupant.mark));
        let changes = lanes_between(from, hop.lanes);
        occupant.hop = occupant.next;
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
        occupant.next = select_unpredictable(hop.then == HopId::NONE, next_link, hop.then);
        if hop.role != Role::Aside {
            marks.note_lane(occupant.mark - 1, (id - hop.first_lane) as u8);
        }
        let lane = &mut self.lanes[id as usize];
        let was_empty = lane.is_empty();
        self.entrances[id as usize] = lane.push(occupant);
        if lane.span == Span::Long {
            // Without a branch, which no processor could foresee.
            self.filled.push(id);
            self.filled.truncate(self.filled.len() - usize::from(!was_empty));
        } else if lane.span == Span::Outgoing {
            self.crossings.push(Crossing::Entered { lane: id, occupant: *lane.last() });
        } else if was_empty {
            self.agenda.set(lane.slot, lane.first_due(), id);
        }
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
