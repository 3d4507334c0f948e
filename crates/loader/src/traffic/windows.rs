//! Takes a region from window to window, and tells the ends of its long lanes of each other.

use std::ops::Range;

use wardrop_network::{Itineraries, LinkId, Time, VehicleId};

use super::entry::Entry;
use super::prefetch::BATCH;
use super::state::{Crossing, Day, Event, Tally, Traffic};
use crate::ids::{HopId, LaneId, MarkId};
use crate::lane::{Entrance, Lane, Occupant};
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
            self.enter(day, occupant, Entry::straight_into(lane), vehicle.departure);
            self.agenda.file(self.lanes[lane].slot.tree);
        }
    }

    /// Empties the roads.
    pub fn clear(&mut self) {
        self.lanes.iter_mut().for_each(Lane::clear);
        self.entrances.fill(Entrance::default());
        self.tallies.fill(Tally::default());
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
        self.update_long_lanes(day.layout);
        events
    }

    /// Tells each end of the long lanes what has happened at the other.
    #[inline(never)]
    pub fn update_long_lanes(&mut self, layout: &Layout) {
        for at in 0..self.filled.len() {
            self.prefetch_listed(&self.filled[at..], |lane| self.agenda.prefetch(lane.slot));
            self.announce_first(self.filled[at]);
        }
        for at in 0..self.left.len() {
            self.prefetch_listed(&self.left[at..], Lane::prefetch_hole);
            self.announce_room(layout, self.left[at]);
        }
        for (lane, weight) in self.discharged.drain(..) {
            self.tallies[lane].load -= weight;
        }
        self.filled.clear();
        self.left.clear();
    }

    pub fn receive(&mut self, layout: &Layout, crossing: Crossing) {
        match crossing {
            Crossing::Entered { lane, occupant } => {
                let own = &mut self.lanes[lane];
                let was_empty = own.is_empty();
                own.push(occupant);
                if was_empty {
                    self.announce_first(lane);
                }
            }
            Crossing::Discharged { lane, weight } => self.tallies[lane].load -= weight,
            Crossing::Left { lane, time } => {
                self.lanes[lane].pop(time, Time::ZERO);
                self.announce_room(layout, lane);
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
    fn announce_room(&mut self, layout: &Layout, lane: LaneId) {
        if let Some(tree) = self.make_room(layout, lane, self.agenda.window_start()) {
            self.agenda.file(tree);
        }
    }

    /// Moves a waiting vehicle on between two windows, room or not. Returns the link that it left.
    pub fn force(&mut self, day: &Day<'_>, lane: LaneId, target: LaneId) -> LinkId {
        let way = self.waitlists.way_of(lane).expect("a lane of the ring waits");
        let ahead =
            self.waitlists.all(way.section).map(|it| it.0).take_while(|&it| it != lane).last();
        self.waitlists.take(lane, ahead);
        self.waitlists.served(lane, self.first_of(day, lane).hop);
        // The ring may run through a lane that the driver only comes in by.
        let own = way.wanted().iter().min_by_key(|&own| (own != target, self.is_full(own)));
        let (first, entry) =
            (self.first_of(day, lane), Entry::straight_into(own.unwrap_or(target)));
        self.advance(day, first, entry, self.agenda.window_start());
        self.agenda.file(self.lanes[lane].slot.tree);
        first.hop.link
    }
}
