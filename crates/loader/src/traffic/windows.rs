//! Takes a region from window to window, and tells the ends of its long lanes of each other.

use std::ops::Range;

use wardrop_network::{Itineraries, LaneSet, LinkId, Time, VehicleId};

use super::prefetch::BATCH;
use super::state::{Crossing, Day, Event, Traffic};
use crate::agenda::ClusterId;
use crate::ids::{HopId, LaneId, MarkId};
use crate::lane::{Entrance, Lane, Occupant, Span};
use crate::layout::Layout;

impl Traffic {
    /// Puts each of the `drivers` who starts in this region in the queue of its origin.
    pub fn release(&mut self, day: &Day<'_>, itineraries: &Itineraries, drivers: Range<usize>) {
        let &Day { layout, vehicles, marks, .. } = day;
        for id in drivers.map(VehicleId::new) {
            itineraries.prefetch_after(id);
            let (vehicle, path) = (&vehicles.all[id], itineraries.path_of(id));
            if !self.own.contains(&layout.clusters.ends[layout.hops[path[0]].section].entrance) {
                continue;
            }
            let first = marks.first_of(id);
            let mark = |link: usize| MarkId::new(first.index() + link);
            (0..).zip(path).for_each(|(link, &turn)| marks.plan(mark(link), HopId::first_of(turn)));
            let dwells = vehicle.trip().and_then(|trip| layout.dwell_hops.get(&trip));
            dwells.into_iter().flatten().for_each(|&(link, hop)| marks.plan(mark(link), hop));
            let occupant = match layout.origin_hops[path[0]] {
                Some(queue) => Occupant::departing(id, vehicle, first, queue),
                None => {
                    let hop = marks.hop(first).expect("a path has a link");
                    marks.pass(first, vehicle.departure);
                    Occupant::departing(id, vehicle, first.next(), hop)
                }
            };
            let lane = layout.hop(occupant.hop).first_lane;
            self.enter(day, occupant, lane, LaneSet::default(), vehicle.departure);
            self.agenda.file(self.lanes[lane].slot.tree);
        }
    }

    /// Takes charge of the `own` clusters, with no one on the road.
    pub fn clear(&mut self, layout: &Layout, own: Range<ClusterId>) {
        for lane in &mut self.lanes {
            let ends = layout.clusters.ends[lane.section];
            lane.clear(match (own.contains(&ends.entrance), own.contains(&ends.head)) {
                (true, false) => Span::Outgoing,
                (false, true) => Span::Incoming,
                _ if layout.sections[lane.section].is_long => Span::Long,
                _ => Span::Short,
            });
        }
        self.own = own;
        self.entrances.fill(Entrance::EMPTY);
        self.waitlists.clear();
        self.suspects.clear();
        self.agenda.clear();
        self.conditions.clear();
        self.junctions.clear();
    }

    /// Runs the events of the next window, none later than `end`, and returns how many.
    pub fn run_window(&mut self, day: &Day<'_>, end: Time) -> usize {
        let (mut clusters, mut events) = (std::mem::take(&mut self.due_clusters), 0);
        self.agenda.open_window(&mut clusters);
        let until = self.agenda.window_start().min(end + Time(1));
        for batch in clusters.chunks(BATCH) {
            self.prefetch_events(day, batch);
            for &cluster in batch {
                let tree = self.agenda.tree(cluster);
                while let Some((now, event)) = self.agenda.first_before(tree, until) {
                    match Event::numbered(event) {
                        Event::Due(lane) => self.try_to_leave(day, lane, now),
                        Event::Opens(section) => self.serve(day, section, now),
                    }
                    events += 1;
                }
                self.agenda.file(tree);
            }
        }
        self.due_clusters = clusters;
        self.update_long_lanes();
        events
    }

    /// Tells each end of the long lanes what has happened at the other.
    #[inline(never)]
    pub fn update_long_lanes(&mut self) {
        for at in 0..self.filled.len() {
            self.prefetch_listed(&self.filled[at..], |lane| self.agenda.prefetch(lane.slot));
            self.announce_first(self.filled[at]);
        }
        for at in 0..self.left.len() {
            self.prefetch_listed(&self.left[at..], Lane::prefetch_hole);
            self.announce_room(self.left[at]);
        }
        self.filled.clear();
        self.left.clear();
    }

    pub fn receive(&mut self, crossing: Crossing) {
        match crossing {
            Crossing::Entered { lane, occupant } => {
                let own = &mut self.lanes[lane];
                let was_empty = own.is_empty();
                own.push(occupant);
                if was_empty {
                    self.announce_first(lane);
                }
            }
            Crossing::Left { lane, time } => {
                self.lanes[lane].pop(time, Time::ZERO);
                self.announce_room(lane);
            }
        }
    }

    #[inline]
    fn announce_first(&mut self, id: LaneId) {
        let lane = &self.lanes[id];
        self.agenda.set(lane.slot, lane.first_due(), Event::Due(id).number());
        self.agenda.file(lane.slot.tree);
    }

    #[inline]
    fn announce_room(&mut self, lane: LaneId) {
        if let Some(tree) = self.make_room(lane, self.agenda.window_start()) {
            self.agenda.file(tree);
        }
    }

    /// Moves a waiting vehicle on between two windows, room or not. Returns the link that it left.
    pub fn force(&mut self, day: &Day<'_>, lane: LaneId, target: LaneId) -> LinkId {
        let (section, mut ahead) = (self.lanes[target].section, None);
        while let Some((next, _)) = self.waitlists.next(section, ahead).filter(|it| it.0 != lane) {
            ahead = Some(next);
        }
        self.waitlists.take(section, lane, ahead);
        let first = self.first_of(day, lane);
        self.advance(day, first, target, self.agenda.window_start());
        self.agenda.file(self.lanes[lane].slot.tree);
        first.hop.link
    }
}
