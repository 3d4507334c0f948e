//! Puts drivers in the queues of their origins.

use std::ops::Range;

use wardrop_network::{Itineraries, VehicleId};

use super::entry::Entry;
use super::state::{Day, Traffic};
use crate::agenda::ClusterId;
use crate::ids::{HopId, LaneId, MarkId};
use crate::lane::Occupant;

/// A driver whose path is laid out in its marks.
#[derive(Clone, Copy)]
pub struct Departure {
    occupant: Occupant,
    lane: LaneId,
    cluster: ClusterId,
}

impl Day<'_> {
    /// Any thread may do this, since no region knows of the drivers yet.
    pub fn departures(&self, itineraries: &Itineraries, drivers: Range<usize>) -> Vec<Departure> {
        let Day { layout, vehicles, marks, .. } = *self;
        let ids = drivers.map(VehicleId::new);
        let paths = itineraries.paths_of(ids.clone());
        for (id, path) in ids.clone().zip(&paths) {
            let mark = |link: usize| MarkId::new(marks.first_of(id).index() + link);
            (0..).zip(*path).for_each(|(at, &turn)| marks.plan(mark(at), HopId::first_of(turn)));
            let dwells = vehicles.all[id].trip().and_then(|trip| layout.dwell_hops.get(&trip));
            dwells.into_iter().flatten().for_each(|&(link, hop)| marks.plan(mark(link), hop));
        }
        let departure = |(id, path): (VehicleId, &&[_])| {
            let (vehicle, first) = (&vehicles.all[id], marks.first_of(id));
            let occupant = match layout.origin_hops[path[0]] {
                Some(queue) => Occupant::departing(id, vehicle, first, queue),
                None => {
                    let hop = marks.hop(first).expect("a path has a link");
                    marks.pass(first, vehicle.departure);
                    Occupant::departing(id, vehicle, first.next(), hop)
                }
            };
            let hop = layout.hop(occupant.hop);
            let cluster = layout.clusters.ends[hop.section].entrance;
            Departure { occupant, lane: hop.first_lane, cluster }
        };
        ids.zip(&paths).map(departure).collect()
    }
}

impl Traffic {
    /// Takes those who start in this region.
    pub fn release(&mut self, day: &Day<'_>, departures: &[Departure]) {
        let own = departures.iter().filter(|it| self.own.contains(&it.cluster));
        let own: Vec<_> = own.collect();
        self.prefetch_entries(day, own.iter().map(|it| (it.occupant.hop, it.lane)));
        for &Departure { occupant, lane, .. } in own {
            self.enter(day, occupant, Entry::straight_into(lane), occupant.entered);
            self.agenda.file(self.lanes[lane].slot.tree);
        }
    }
}
