//! The traffic of one region, from window to window. `moves` has what happens within one.

mod lookahead;
mod moves;

use std::ops::Range;

use wardrop_network::{LaneSet, LinkId, RouteFlows, Scenario, Time, VehicleId, Vehicles};

use crate::agenda::Agenda;
use crate::conditions::Conditions;
use crate::gridlock::Wanted;
use crate::junctions::Junctions;
use crate::lane::{Entrance, Lane, Occupant, Span};
use crate::layout::{HopId, Layout};
use crate::marks::Marks;
use crate::waitlist::Waitlists;
use lookahead::BATCH;

/// An event is a lane whose first vehicle is due, or this plus a section in which a lane opens.
/// So lanes open last, and all who reach a merge in one tick compete for it.
const OPENS: u32 = 1 << 31;

/// It has room for the whole network, and uses the part that is its own.
#[derive(Clone)]
pub struct Traffic {
    pub conditions: Conditions,
    pub junctions: Junctions,
    /// For other regions.
    pub crossings: Vec<Crossing>,
    /// Lanes whose first vehicle has found only full lanes ahead.
    pub suspects: Vec<u32>,
    /// Clusters.
    own: Range<u32>,
    lanes: Vec<Lane>,
    entrances: Vec<Entrance>,
    waitlists: Waitlists,
    agenda: Agenda,
    due_clusters: Vec<u32>,
    /// The long lanes that have got a first vehicle in this window, and those that one has left.
    filled: Vec<u32>,
    left: Vec<u32>,
    /// Metres a second, by link and by class.
    free_speeds: Vec<f64>,
    top_speeds: Vec<f64>,
}

/// What all regions share in one loading.
pub struct Trips<'a> {
    pub layout: &'a Layout,
    pub vehicles: &'a Vehicles,
    pub marks: Marks<'a>,
}

/// News for the region at the other end of a lane.
#[derive(Clone, Copy)]
pub enum Crossing {
    Entered { lane: u32, occupant: Occupant },
    Left { lane: u32, time: Time },
}

impl Traffic {
    pub fn new(
        scenario: &Scenario,
        layout: &Layout,
        conditions: Conditions,
        junctions: Junctions,
    ) -> Traffic {
        let (clusters, lanes) = (&layout.clusters, layout.section_of.len());
        let heads = (0..lanes as u32).map(|lane| layout.ends_of(lane).head);
        let events: Vec<u32> = heads.chain(clusters.ends.iter().map(|e| e.entrance)).collect();
        let (agenda, slots) = Agenda::new(clusters.count, &events);
        let lane = |(&section, &slot): (&u32, _)| {
            Lane::new(section, layout.sections[section as usize].storage, slot)
        };
        Traffic {
            conditions,
            junctions,
            crossings: Vec::new(),
            suspects: Vec::new(),
            own: 0..0,
            lanes: layout.section_of.iter().zip(&slots).map(lane).collect(),
            entrances: vec![Entrance::default(); lanes],
            waitlists: Waitlists::new(&slots[lanes..], lanes, layout.hops.len()),
            agenda,
            due_clusters: Vec::new(),
            filled: Vec::new(),
            left: Vec::new(),
            free_speeds: scenario.network.links.iter().map(|link| link.free_speed).collect(),
            top_speeds: scenario.settings.classes.iter().map(|class| class.top_speed()).collect(),
        }
    }

    pub fn agenda(&self) -> &Agenda {
        &self.agenda
    }

    pub fn lanes(&self) -> &[Lane] {
        &self.lanes
    }

    /// Those that will leave their lane in this region.
    pub fn vehicles(&self) -> impl Iterator<Item = &Occupant> {
        self.lanes.iter().filter(|lane| lane.span != Span::Outgoing).flat_map(Lane::vehicles)
    }

    pub fn is_full(&self, lane: u32) -> bool {
        self.entrances[lane as usize].is_full()
    }

    pub fn waits_for(&self, lane: u32) -> Option<Wanted> {
        self.waitlists.wanted_by(lane)
    }

    /// Puts each of the `drivers` who starts in this region in the queue of its origin. `starts`
    /// has each one's first mark.
    pub fn release(
        &mut self,
        trips: &Trips<'_>,
        routes: &RouteFlows,
        drivers: Range<usize>,
        starts: &[u32],
    ) {
        let (&Trips { layout, vehicles, marks }, own) = (trips, self.own.clone());
        for (id, &first) in drivers.map(VehicleId::new).zip(starts) {
            let vehicle = &vehicles.all[id];
            routes.prefetch_after(id);
            let path = routes.path_of(id);
            if !own.contains(&layout.clusters.ends[layout.hops[path[0]].section as usize].entrance)
            {
                continue;
            }
            (first..).zip(path).for_each(|(mark, turn)| marks.plan(mark, HopId(turn.0)));
            let dwells = vehicle.trip().and_then(|trip| layout.dwell_hops.get(&trip));
            for &(step, hop) in dwells.into_iter().flatten() {
                marks.plan(first + step as u32, hop);
            }
            let mut occupant = Occupant::departing(id, vehicle, first);
            occupant.next = layout.origin_hops[path[0]];
            if occupant.next == HopId::NONE {
                (occupant.next, occupant.mark) = (marks.hop(first), first + 1);
                marks.set(first, vehicle.departure);
            }
            let lane = layout.hop(occupant.next).first_lane;
            self.enter(trips, occupant, lane, LaneSet::default(), vehicle.departure);
            self.agenda.file(self.lanes[lane as usize].slot.tree);
        }
    }

    /// Takes charge of the `own` clusters, with no one on the road.
    pub fn clear(&mut self, layout: &Layout, own: Range<u32>) {
        for lane in &mut self.lanes {
            let ends = layout.clusters.ends[lane.section as usize];
            lane.clear(match (own.contains(&ends.entrance), own.contains(&ends.head)) {
                (true, false) => Span::Outgoing,
                (false, true) => Span::Incoming,
                _ if layout.sections[lane.section as usize].is_long => Span::Long,
                _ => Span::Short,
            });
        }
        self.own = own;
        self.entrances.fill(Entrance::default());
        self.waitlists.clear();
        self.suspects.clear();
        self.agenda.clear();
        self.conditions.clear();
        self.junctions.clear();
    }

    /// Runs the events of the next window, none later than `end`, and returns how many.
    pub fn run_window(&mut self, trips: &Trips<'_>, end: Time) -> usize {
        let (mut clusters, mut events) = (std::mem::take(&mut self.due_clusters), 0);
        self.agenda.open_window(&mut clusters);
        let until = self.agenda.window_start().min(end + Time(1));
        for batch in clusters.chunks(BATCH) {
            self.look_ahead(trips, batch);
            for &cluster in batch {
                let tree = self.agenda.tree(cluster);
                while let (now, event) = self.agenda.first(tree)
                    && now < until
                {
                    match event.checked_sub(OPENS) {
                        None => self.try_to_leave(trips, event, now),
                        Some(section) => self.serve(trips, section, now),
                    }
                    events += 1;
                }
                self.agenda.file(tree);
            }
        }
        self.due_clusters = clusters;
        self.pass_on_news();
        events
    }

    /// Tells each end of the long lanes what has happened at the other.
    #[inline(never)]
    pub fn pass_on_news(&mut self) {
        for at in 0..self.filled.len() {
            self.prepare_news(&self.filled[at..], |lane| self.agenda.prefetch(lane.slot));
            self.announce_first(self.filled[at]);
        }
        for at in 0..self.left.len() {
            self.prepare_news(&self.left[at..], Lane::prefetch_hole);
            self.announce_room(self.left[at]);
        }
        self.filled.clear();
        self.left.clear();
    }

    pub fn receive(&mut self, crossing: Crossing) {
        match crossing {
            Crossing::Entered { lane, occupant } => {
                let own = &mut self.lanes[lane as usize];
                let was_empty = own.is_empty();
                own.push(occupant);
                if was_empty {
                    self.announce_first(lane);
                }
            }
            Crossing::Left { lane, time } => {
                self.lanes[lane as usize].pop(time, Time::ZERO);
                self.announce_room(lane);
            }
        }
    }

    #[inline]
    fn announce_first(&mut self, id: u32) {
        let lane = &self.lanes[id as usize];
        self.agenda.set(lane.slot, lane.first_due(), id);
        self.agenda.file(lane.slot.tree);
    }

    #[inline]
    fn announce_room(&mut self, lane: u32) {
        if let Some(tree) = self.make_room(lane, self.agenda.window_start()) {
            self.agenda.file(tree);
        }
    }

    /// Moves a waiting vehicle on between two windows, room or not. Returns the link that it left.
    pub fn force(&mut self, trips: &Trips<'_>, lane: u32, target: u32) -> LinkId {
        let (section, mut ahead) = (self.lanes[target as usize].section, None);
        while let Some((next, _)) = self.waitlists.next(section, ahead).filter(|it| it.0 != lane) {
            ahead = Some(next);
        }
        self.waitlists.take(section, lane, ahead);
        let first = self.first_of(trips, lane);
        self.advance(trips, first, target, self.agenda.window_start());
        self.agenda.file(self.lanes[lane as usize].slot.tree);
        first.hop.link
    }
}
