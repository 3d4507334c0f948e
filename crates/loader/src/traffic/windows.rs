//! Takes a region from window to window, and tells the ends of its long lanes of each other.

use wardrop_network::{LinkId, Time};

use super::entry::Entry;
use super::prefetch::BATCH;
use super::state::{Crossing, Day, Event, Tally, Traffic};
use crate::ids::LaneId;
use crate::lane::{Entrance, Lane};
use crate::layout::Layout;

impl Traffic {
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
        let mut batches = clusters.chunks(BATCH).peekable();
        while let Some(batch) = batches.next() {
            self.prefetch_events(day, batch, batches.peek().copied().unwrap_or_default());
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
