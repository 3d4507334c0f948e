//! Runs a loading window by window, with a region of the network for each thread.
//!
//! Clusters do not affect each other within a window, so the result is the same however they are
//! shared out. Between windows the regions tell each other of the lanes that join them, and any
//! gridlock is resolved.

use std::ops::Range;

use rayon::prelude::*;
use wardrop_costs::Gauge;
use wardrop_network::{Gridlock, Itineraries, Time, Vehicles};

use crate::agenda::{ClusterId, WINDOW};
use crate::conditions::Conditions;
use crate::gridlock::Gridlocks;
use crate::ids::{LaneId, SectionId};
use crate::junctions::Junctions;
use crate::lane::Lane;
use crate::layout::Layout;
use crate::traffic::{Crossing, Day, Traffic};

/// With fewer events in a window, a thread would cost more to wake than it saves.
const EVENTS_PER_THREAD: usize = 300;
/// With fewer crossings in a window, one thread passes them on sooner than all could.
const MANY_CROSSINGS: usize = 200;
/// One vehicle in so many tells where the traffic is.
const SAMPLE: usize = 16;
/// The drivers whose paths one thread lays out at a time.
const PART: usize = 128;

pub struct Regions {
    /// What each region takes its share of.
    conditions: Conditions,
    junctions: Junctions,
    all: Vec<Traffic>,
    /// By region: the cluster after its last.
    ends: Vec<ClusterId>,
    gridlocks: Gridlocks,
    /// By region: what it has for the others, in order of the region that is to hear of it.
    outboxes: Vec<Vec<(usize, Crossing)>>,
    suspects: Vec<LaneId>,
    /// In the last window.
    events: usize,
    pub gauge: Gauge,
}

impl Regions {
    pub fn new(layout: &Layout, conditions: Conditions, junctions: Junctions) -> Regions {
        let gridlocks = Gridlocks::new(layout.section_of.len());
        let (all, ends, outboxes, suspects, events, gauge) = Default::default();
        Regions { conditions, junctions, all, ends, gridlocks, outboxes, suspects, events, gauge }
    }

    /// As many as there are threads and work for, in a loading of so many marks.
    pub fn worth_having(vehicles: &Vehicles, marks: usize) -> usize {
        let departures = vehicles.all.first().zip(vehicles.all.last());
        let span = departures.map_or(Time::ZERO, |(first, last)| last.departure - first.departure);
        let per_window = marks / (span.0 / WINDOW.0 + 1) as usize;
        (per_window / EVENTS_PER_THREAD).clamp(1, rayon::current_num_threads())
    }

    pub fn all(&self) -> &[Traffic] {
        &self.all
    }

    #[cfg(all(test, debug_assertions))]
    pub fn all_mut(&mut self) -> &mut [Traffic] {
        &mut self.all
    }

    /// The region in which the section's vehicles leave it.
    pub fn of_head(&self, layout: &Layout, section: SectionId) -> usize {
        holding(&self.ends, layout.clusters.ends[section].head)
    }

    pub fn clear(&mut self) {
        self.all.par_iter_mut().for_each(Traffic::clear);
        self.events = 0;
    }

    /// The `drivers` are the next in order, and leave in no window that has been run.
    pub fn release(&mut self, day: &Day<'_>, itineraries: &Itineraries, drivers: Range<usize>) {
        let part = |first: usize| day.departures(itineraries, first..drivers.end.min(first + PART));
        let parts: Vec<_> = drivers.clone().into_par_iter().step_by(PART).map(part).collect();
        let release = |region: &mut Traffic| parts.iter().for_each(|it| region.release(day, it));
        self.all.par_iter_mut().for_each(release);
        self.gauge.advance(drivers.len());
    }

    pub fn at_head(&mut self, layout: &Layout, lane: LaneId) -> &mut Traffic {
        &mut self.all[holding(&self.ends, layout.ends_of(lane).head)]
    }

    pub fn at_entrance(&mut self, layout: &Layout, lane: LaneId) -> &mut Traffic {
        &mut self.all[holding(&self.ends, layout.ends_of(lane).entrance)]
    }

    /// As its head knows it.
    pub fn lane(&self, layout: &Layout, lane: LaneId) -> &Lane {
        &self.all[holding(&self.ends, layout.ends_of(lane).head)].lanes[lane]
    }

    pub fn are_idle(&self) -> bool {
        self.all.iter().all(|region| region.agenda().is_empty())
    }

    /// Runs the next window, with no event later than `end`.
    pub fn run_window(&mut self, day: &Day<'_>, end: Time) {
        self.all.iter_mut().for_each(|region| region.at_barriers.clear());
        let run = |(region, outbox): (&mut Traffic, &mut Vec<_>)| {
            let events = region.run_window(day, end);
            address(region, outbox, day.layout, &self.ends);
            events
        };
        self.events = match self.all.len() > 1 && self.events >= EVENTS_PER_THREAD {
            true => self.all.par_iter_mut().zip(&mut self.outboxes).map(run).sum(),
            false => self.all.iter_mut().zip(&mut self.outboxes).map(run).sum(),
        };
        self.exchange_crossings(day.layout);
        // The queues may take long to clear after the last release.
        self.gauge.advance(0);
    }

    /// The lanes whose first vehicle stopped at a barrier in that window.
    pub fn at_barriers(&self) -> Vec<LaneId> {
        let mut lanes: Vec<LaneId> =
            self.all.iter().flat_map(|it| &it.at_barriers).copied().collect();
        lanes.sort_unstable();
        lanes.dedup();
        lanes
    }

    /// Tells all ends of the lanes what has been moved between two windows.
    pub fn settle(&mut self, layout: &Layout) {
        for (region, outbox) in self.all.iter_mut().zip(&mut self.outboxes) {
            region.update_long_lanes(layout);
            address(region, outbox, layout, &self.ends);
        }
        self.exchange_crossings(layout);
    }

    pub fn take_gridlocks(&mut self) -> Vec<Gridlock> {
        self.gridlocks.take()
    }

    pub fn now(&self) -> Time {
        self.all[0].agenda().window_start()
    }

    /// Cuts the clusters into ranges that as many vehicles pass.
    pub fn share_out(
        &mut self,
        count: usize,
        layout: &Layout,
        vehicles: &Vehicles,
        itineraries: &Itineraries,
    ) {
        let mut passing = vec![0usize; layout.clusters.count];
        for id in vehicles.ids().step_by(SAMPLE).filter(|_| count > 1) {
            for &turn in itineraries.path_of(id) {
                let section = layout.hops[turn].section;
                passing[layout.clusters.ends[section].head] += 1;
            }
        }
        let mut total = 0;
        passing.iter_mut().for_each(|own| (total, *own) = (total + *own, total + *own));
        let end =
            |region| ClusterId::new(passing.partition_point(|&sum| sum * count <= total * region));
        self.ends = (1..=count).map(end).collect();
        let Regions { conditions, junctions, ends, .. } = &*self;
        let region = |at: usize| {
            let first = at.checked_sub(1).map_or(ClusterId(0), |before| ends[before]);
            Traffic::new(layout, first..ends[at], conditions, junctions)
        };
        self.all = (0..count).into_par_iter().map(region).collect();
        self.outboxes = vec![Vec::new(); count];
    }

    fn exchange_crossings(&mut self, layout: &Layout) {
        let Regions { all, outboxes, .. } = self;
        let receive = |(own, region): (usize, &mut Traffic)| {
            for outbox in &*outboxes {
                let rest = &outbox[outbox.partition_point(|it| it.0 < own)..];
                rest.iter()
                    .take_while(|it| it.0 == own)
                    .for_each(|it| region.receive(layout, it.1));
            }
        };
        match outboxes.iter().map(Vec::len).sum() {
            ..MANY_CROSSINGS => all.iter_mut().enumerate().for_each(receive),
            _ => all.par_iter_mut().enumerate().for_each(receive),
        }
        outboxes.iter_mut().for_each(Vec::clear);
    }

    /// The first vehicles of a ring all move on at once, each into the room that the next leaves.
    pub fn resolve_gridlocks(&mut self, day: &Day<'_>) {
        let (layout, mut suspects) = (day.layout, std::mem::take(&mut self.suspects));
        self.all.iter_mut().for_each(|region| suspects.append(&mut region.suspects));
        suspects.sort_unstable();
        suspects.dedup();
        for suspect in suspects.drain(..) {
            let Regions { all, ends, gridlocks, .. } = self;
            let region = |cluster| holding(ends, cluster);
            let stuck = |lane: LaneId| {
                let is_full = all[region(layout.ends_of(lane).entrance)].is_full(lane);
                is_full.then(|| all[region(layout.ends_of(lane).head)].waits_for(lane))?
            };
            let Some(ring) = gridlocks.ring(suspect, stuck) else { continue };
            let mut links = Vec::new();
            for (&lane, &target) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                links.push(all[region(layout.ends_of(lane).head)].force(day, lane, target));
            }
            gridlocks.count(links, all[0].agenda().window_start());
            self.settle(layout);
        }
        self.suspects = suspects;
    }
}

/// Moves a region's crossings to its outbox.
fn address(
    region: &mut Traffic,
    outbox: &mut Vec<(usize, Crossing)>,
    layout: &Layout,
    ends: &[ClusterId],
) {
    outbox.extend(region.crossings.drain(..).map(|crossing| {
        let cluster = match crossing {
            Crossing::Entered { lane, .. } => layout.ends_of(lane).head,
            Crossing::Left { lane, .. } | Crossing::Discharged { lane, .. } => {
                layout.ends_of(lane).entrance
            }
        };
        (holding(ends, cluster), crossing)
    }));
    outbox.sort_by_key(|crossing| crossing.0);
}

/// The region of a cluster.
#[inline]
fn holding(ends: &[ClusterId], cluster: ClusterId) -> usize {
    ends.partition_point(|&end| end <= cluster)
}
