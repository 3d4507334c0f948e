//! Moves the vehicles. There are two events: a lane's first vehicle is due to leave, and a lane
//! for which someone waits opens.

use wardrop_network::{
    Graph, LaneSet, Loading, ModelError, RouteFlows, Scenario, Time, Trajectories, Vehicles,
};

use crate::agenda::Agenda;
use crate::conditions::Conditions;
use crate::gridlock::{Gridlocks, Wanted};
use crate::junctions::{Controls, Junctions, Street};
use crate::lane::{CENTIMETRES, Entrance, Lane, Occupant};
use crate::layout::{Hop, HopId, Layout, Role, lanes_between};
use crate::lookahead::look_ahead;
use crate::waitlist::Waitlist;

pub struct Traffic {
    pub conditions: Conditions,
    pub junctions: Junctions,
    layout: Layout,
    lanes: Vec<Lane>,
    entrances: Vec<Entrance>,
    /// By section.
    waitlists: Vec<Waitlist>,
    /// By lane: what its first vehicle is on a waitlist for.
    waits_for: Vec<Option<Wanted>>,
    /// By hop: its place in the order of the waitlist at its end.
    next_tags: Vec<f64>,
    agenda: Agenda,
    gridlocks: Gridlocks,
    /// Metres a second, by link and by class.
    free_speeds: Vec<f64>,
    top_speeds: Vec<f64>,
}

/// The trips of one loading. Until a vehicle sets a mark, the mark holds the hop that the vehicle
/// takes from there, so that following its path costs no second look into memory.
struct Trips<'a> {
    vehicles: &'a Vehicles,
    trajectories: &'a mut Trajectories,
}

fn first_is_due(lane: u32) -> u32 {
    2 * lane
}

fn opens(lane: u32) -> u32 {
    2 * lane + 1
}

impl Traffic {
    pub fn new(scenario: &Scenario, graph: &Graph) -> Result<Traffic, ModelError> {
        let controls = Controls::new(scenario, graph);
        let (mut layout, lanes) = Layout::new(scenario, graph, &controls.approaches);
        let conditions = Conditions::new(scenario, graph, lanes.len())?;
        let roads = &conditions.roads;
        let junctions = Junctions::new(scenario, graph, controls, &layout, lanes.len());
        for hop in layout.hops.iter_mut().filter(|hop| hop.role != Role::Aside) {
            if hop.role == Role::Sink && roads.narrows(hop.link) {
                hop.role = Role::Approach;
            }
            hop.varies |= hop.metres > 0.0 && (roads.slows(hop.link) || roads.counts(hop.link));
            hop.controlled = hop.role == Role::Approach && roads.narrows(hop.link);
        }
        for hop in &mut layout.hops {
            hop.controlled |= junctions.controls(hop);
            hop.lanes_differ = junctions.lane_choice.concerns(hop);
        }
        Ok(Traffic {
            conditions,
            junctions,
            entrances: vec![Entrance::default(); lanes.len()],
            waitlists: vec![Waitlist::default(); layout.sections],
            waits_for: vec![None; lanes.len()],
            next_tags: vec![0.0; layout.hops.len()],
            agenda: Agenda::new(2 * lanes.len()),
            gridlocks: Gridlocks::new(lanes.len()),
            free_speeds: scenario.network.links.iter().map(|link| link.free_speed).collect(),
            top_speeds: scenario.settings.classes.iter().map(|class| class.top_speed()).collect(),
            layout,
            lanes,
        })
    }

    pub fn run(
        &mut self,
        vehicles: &Vehicles,
        routes: &RouteFlows,
        end: Time,
        loading: &mut Loading,
    ) {
        let trips = &mut Trips { vehicles, trajectories: &mut loading.trajectories };
        self.clear();
        self.line_up(trips, routes);
        let (mut opened, mut warm_until) = (Vec::new(), Time::ZERO);
        while let Some(now) = self.agenda.advance().filter(|&now| now <= end) {
            if now >= warm_until {
                let due_lane = |event| (event / 2, event == first_is_due(event / 2));
                let roads = (&self.layout, &self.lanes[..], &self.entrances[..]);
                warm_until = look_ahead(&self.agenda, due_lane, roads, &trips.trajectories.marks);
            }
            // Lanes open last, so that all who reach a merge in one tick compete for it.
            while let Some(event) = self.agenda.pop() {
                match event / 2 {
                    lane if event == first_is_due(lane) => self.try_to_leave(trips, lane, now),
                    lane => opened.push(lane),
                }
            }
            while let Some(lane) = opened.pop() {
                self.lanes[lane as usize].opening_due = false;
                self.serve(trips, self.lanes[lane as usize].section, now);
            }
        }
        for unfinished in self.lanes.iter().flat_map(Lane::vehicles) {
            let last = trips.trajectories.span(unfinished.vehicle).end;
            trips.trajectories.marks[unfinished.mark as usize..last].fill(Time::MAX);
        }
        loading.gridlocks = self.gridlocks.take();
    }

    fn clear(&mut self) {
        self.lanes.iter_mut().for_each(Lane::clear);
        self.entrances.fill(Entrance::default());
        self.waitlists.iter_mut().for_each(Waitlist::clear);
        self.waits_for.fill(None);
        self.next_tags.fill(0.0);
        self.agenda.clear();
        self.conditions.clear();
        self.junctions.clear();
    }

    /// Puts every vehicle in the queue of its origin, due at its departure time.
    fn line_up(&mut self, trips: &mut Trips<'_>, routes: &RouteFlows) {
        for (id, vehicle) in trips.vehicles.ids().zip(&trips.vehicles.all) {
            let (path, span) = (routes.path_of(id), trips.trajectories.span(id));
            let first = u32::try_from(span.end).expect("marks fit in memory") - span.len() as u32;
            let marks = &mut trips.trajectories.marks[span];
            marks.iter_mut().zip(path).for_each(|(mark, turn)| *mark = Time(turn.0));
            let dwells = vehicle.trip.and_then(|trip| self.layout.dwell_hops.get(&trip));
            dwells.into_iter().flatten().for_each(|&(step, hop)| marks[step] = Time(hop.0));

            let mut occupant = Occupant::departing(id, vehicle, first);
            occupant.next = self.layout.origin_hops[path[0]];
            if occupant.next == HopId::NONE {
                occupant.next = HopId(std::mem::replace(&mut marks[0], vehicle.departure).0);
                occupant.mark += 1;
            }
            let lane = self.layout.hop(occupant.next).first_lane;
            self.enter(trips, occupant, lane, LaneSet::default(), vehicle.departure);
        }
    }

    #[inline]
    fn try_to_leave(&mut self, trips: &mut Trips<'_>, lane: u32, now: Time) {
        if self.is_held(trips, lane, now) {
            return;
        }
        let first = self.lanes[lane as usize].first();
        if first.next == HopId::NONE {
            self.leave(trips, lane, now);
            return;
        }
        let next = self.layout.hop(first.next);
        let mut lanes = self.layout.lanes_for(next, || trips.vehicles.all[first.vehicle].class);
        if next.lanes_differ {
            let marks = &trips.trajectories.marks;
            lanes = self.junctions.lane_choice.narrow(&self.layout, marks, first, lanes);
        }
        let wanted = Wanted { first_lane: next.first_lane, lanes };
        // A lane that opens in this very tick may have others waiting for it.
        if let Some(target) = self.emptiest(wanted, |opens| opens < now) {
            self.advance(trips, lane, target, now);
            return;
        }
        let service_time = self.layout.hop(first.hop).service_time;
        let next_tag = &mut self.next_tags[first.hop.0 as usize];
        self.waitlists[next.section as usize].join(lane, next_tag, service_time);
        self.waits_for[lane as usize] = Some(wanted);
        self.await_room(trips, lane, wanted, now);
    }

    /// Whether a signal or the like holds the lane's first vehicle, which is then due again later.
    #[inline(always)]
    fn is_held(&mut self, trips: &Trips<'_>, id: u32, now: Time) -> bool {
        self.layout.hop(self.lanes[id as usize].first().hop).controlled && self.hold(trips, id, now)
    }

    #[inline(never)]
    fn hold(&mut self, trips: &Trips<'_>, id: u32, now: Time) -> bool {
        let first = self.lanes[id as usize].first();
        let (hop, headway) = (self.layout.hop(first.hop), first.headway);
        let Traffic { ref layout, ref mut lanes, ref entrances, ref mut conditions, .. } = *self;
        let street = Street { layout, lanes, entrances, marks: &trips.trajectories.marks };
        let until = self.junctions.held_until(street, id, now).or_else(|| {
            (hop.role == Role::Approach).then(|| conditions.held_until(hop, id, headway, now))?
        });
        until.map(|until| self.agenda.push(until, first_is_due(id))).is_some()
    }

    /// The wanted lane with the fewest vehicles among those that are open.
    #[inline]
    fn emptiest(&self, wanted: Wanted, is_open: impl Fn(Time) -> bool) -> Option<u32> {
        let best = wanted.iter().fold(u64::MAX, |best, lane| {
            let Entrance { opens, vehicles } = self.entrances[lane as usize];
            let rank = u64::from(vehicles) << 32 | u64::from(lane);
            best.min(if is_open(opens) { rank } else { u64::MAX })
        });
        (best != u64::MAX).then_some(best as u32)
    }

    /// Lets those who wait for a section into its open lanes, in turn.
    fn serve(&mut self, trips: &mut Trips<'_>, section: u32, now: Time) {
        let mut position = 0;
        while let Some(waiter) = self.waitlists[section as usize].waiters().get(position) {
            let lane = waiter.lane;
            let wanted = self.waits_for[lane as usize].expect("a waiter wants lanes");
            if let Some(target) = self.emptiest(wanted, |opens| opens <= now) {
                self.waitlists[section as usize].take(position);
                self.waits_for[lane as usize] = None;
                if !self.is_held(trips, lane, now) {
                    self.advance(trips, lane, target, now);
                }
            } else if self.await_room(trips, lane, wanted, now) {
                position += 1;
            } else {
                position = 0;
            }
        }
    }

    /// Has a waiter woken when the first of its lanes opens. If they are all full, the next
    /// vehicle to leave one does that. Returns false if it took a gridlock's end to get there.
    #[inline]
    fn await_room(&mut self, trips: &mut Trips<'_>, lane: u32, wanted: Wanted, now: Time) -> bool {
        let rank =
            |lane: u32| u64::from(self.entrances[lane as usize].opens.0) << 32 | u64::from(lane);
        let first_to_open = wanted.iter().map(rank).min().expect("a hop has a lane") as u32;
        if !self.entrances[first_to_open as usize].is_full() {
            self.announce_opening(first_to_open, now);
            return true;
        }
        !(self.entrances[lane as usize].is_full() && self.unlock(trips, lane, now))
    }

    #[inline]
    fn announce_opening(&mut self, lane: u32, now: Time) {
        if !std::mem::replace(&mut self.lanes[lane as usize].opening_due, true) {
            self.agenda.push(self.entrances[lane as usize].opens.max(now), opens(lane));
        }
    }

    /// If the lane is in a gridlock, the first vehicles of one ring all move on at once, each
    /// into the room that the next leaves.
    fn unlock(&mut self, trips: &mut Trips<'_>, lane: u32, now: Time) -> bool {
        let stuck = |lane: u32| {
            self.waits_for[lane as usize].filter(|_| self.entrances[lane as usize].is_full())
        };
        let Some(ring) = self.gridlocks.ring(lane, stuck) else { return false };
        let link_of = |&lane: &u32| self.layout.hop(self.lanes[lane as usize].first().hop).link;
        self.gridlocks.count(ring.iter().map(link_of).collect(), now);
        for (&lane, &target) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            let waitlist = &mut self.waitlists[self.lanes[target as usize].section as usize];
            let position = waitlist.waiters().iter().position(|waiter| waiter.lane == lane);
            waitlist.take(position.expect("a stuck lane waits"));
            self.waits_for[lane as usize] = None;
            self.advance(trips, lane, target, now);
        }
        true
    }

    #[inline]
    fn advance(&mut self, trips: &mut Trips<'_>, lane: u32, target: u32, now: Time) {
        let occupant = self.leave(trips, lane, now);
        self.enter(trips, occupant, target, self.layout.hop(occupant.hop).leads_to, now);
    }

    #[inline(always)]
    fn leave(&mut self, trips: &mut Trips<'_>, id: u32, now: Time) -> Occupant {
        let lane = &mut self.lanes[id as usize];
        let hop = self.layout.hop(lane.first().hop);
        if hop.controlled {
            self.junctions.passed(hop, id, lane.first_due(), now);
        }
        let (mut occupant, entrance) = lane.pop(now, hop.least_exit_headway);
        if hop.then == HopId::NONE {
            trips.trajectories.marks[occupant.mark as usize] = now;
            occupant.mark += 1;
        }
        if hop.controlled | hop.varies && hop.role != Role::Aside {
            self.conditions.passed(hop, id, &{ occupant }, now);
        }
        if entrance.vehicles > 0 {
            self.agenda.push(lane.first_due(), first_is_due(id));
        }
        let was_full = std::mem::replace(&mut self.entrances[id as usize], entrance).is_full();
        if was_full
            && !entrance.is_full()
            && !self.waitlists[hop.section as usize].waiters().is_empty()
        {
            self.announce_opening(id, now);
        }
        occupant
    }

    #[inline(always)]
    fn enter(
        &mut self,
        trips: &mut Trips<'_>,
        mut occupant: Occupant,
        id: u32,
        from: LaneSet,
        now: Time,
    ) {
        let hop = self.layout.hop(occupant.next);
        if hop.role == Role::Sink {
            trips.trajectories.marks[occupant.mark as usize] = now + hop.free_time;
            return;
        }
        let changes = lanes_between(from, hop.lanes);
        occupant.hop = occupant.next;
        occupant.entered = now;
        occupant.ready = now + hop.free_time + Time(changes * self.layout.lane_change_time.0);
        occupant.headway = hop.spacing.headway(&occupant);
        if hop.varies {
            let in_rain = self.conditions.entered(hop.link, occupant.headway, now);
            occupant = self.slowed(occupant, hop, trips.vehicles);
            occupant.headway = occupant.headway.max(in_rain);
        }
        let Trajectories { marks, lanes, keep_lanes, .. } = trips.trajectories;
        let next_link = HopId(marks[occupant.mark as usize].0);
        occupant.next = if hop.then == HopId::NONE { next_link } else { hop.then };
        if *keep_lanes && hop.role != Role::Aside {
            lanes[occupant.mark as usize - 1] = (id - hop.first_lane) as u8;
        }
        let lane = &mut self.lanes[id as usize];
        let entrance = lane.push(occupant);
        self.entrances[id as usize] = entrance;
        if entrance.vehicles == 1 {
            self.agenda.push(lane.first_due(), first_is_due(id));
        }
    }

    /// Below the link's speed a vehicle takes longer over the hop, and longer to pass a point.
    fn slowed(&self, mut occupant: Occupant, hop: &Hop, vehicles: &Vehicles) -> Occupant {
        let (metres, free_speed) = (f64::from(hop.metres), self.free_speeds[hop.link]);
        let speed = free_speed.min(self.top_speeds[vehicles.all[occupant.vehicle].class]);
        let driving = self.conditions.roads.driving_time(hop.link, metres, speed, occupant.entered);
        let lost = driving - metres / free_speed;
        if lost > 0.0 {
            let length = f64::from(occupant.centimetres) / CENTIMETRES;
            occupant.ready += Time::from_seconds(lost);
            occupant.headway += Time::from_seconds(lost * length / metres);
        }
        occupant
    }
}
