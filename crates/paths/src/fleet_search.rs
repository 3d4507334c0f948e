//! Shares one fleet's searches out among the threads, and keeps the paths that are cheaper.

use rayon::prelude::*;
use wardrop_costs::{BestPaths, Gauge, TurnTimes};
use wardrop_network::{PathId, Paths, Time, TurnId, Vehicle, VehicleId, Vehicles, ZoneId};

use crate::a_star::AStar;
use crate::class_graph::ClassGraph;
use crate::potential::Potential;
use crate::sweep::{Sweep, SweptTrip, WIDTH};

/// The most vehicles of one parallel task.
const TASK: usize = 1_024;
/// The most tasks that a thread takes at once. Zones differ in work, so more leave threads idle.
const PIECES: usize = 16;
/// Departures this many bins apart may share a sweep at little cost.
const WINDOW_BINS: u32 = 4;

/// The cheaper paths that one task found.
#[derive(Default)]
pub struct Finds {
    pub paths: Paths,
    pub better: Vec<(VehicleId, PathId, f32)>,
    scratch: Vec<TurnId>,
}

#[derive(Clone, Copy)]
pub struct FleetSearch<'a> {
    pub roads: &'a ClassGraph<'a>,
    pub table: &'a TurnTimes,
    pub vehicles: &'a Vehicles,
    pub best: &'a BestPaths,
    pub gauge: &'a Gauge,
}

impl FleetSearch<'_> {
    pub fn all_by_sweeps(&self, by_origin: &[VehicleId]) -> Vec<Finds> {
        let pieces = self.split(by_origin, |vehicle| vehicle.origin);
        let scratch = || Sweep::new(self.roads, self.table);
        let pieces = pieces.par_iter().with_max_len(PIECES);
        pieces.map_init(scratch, |sweep, ids| self.sweep(sweep, ids)).collect()
    }

    pub fn all_by_a_star(&self, by_destination: &[VehicleId]) -> Vec<Finds> {
        let pieces = self.split(by_destination, |vehicle| vehicle.destination);
        let scratch = || AStar::new(self.roads.graph.link_count());
        let pieces = pieces.par_iter().with_max_len(PIECES);
        pieces.map_init(scratch, |a_star, ids| self.a_star(a_star, ids)).collect()
    }

    /// The same pieces on any number of threads.
    fn split<'i>(
        &self,
        ids: &'i [VehicleId],
        zone: fn(&Vehicle) -> ZoneId,
    ) -> Vec<&'i [VehicleId]> {
        by_zone(self.vehicles, ids, zone).flat_map(|same| same.chunks(TASK)).collect()
    }

    /// What another path must cost less than, beyond the rounding of its sum.
    pub fn limit(&self, id: VehicleId) -> f32 {
        (self.best.vehicles[id].least * (1.0 - 2e-6) - 1e-3).max(0.0)
    }

    /// The first of one origin's vehicles: whole sweeps of them, within a few bins if possible.
    pub fn window<'i>(&self, ids: &'i [VehicleId]) -> &'i [VehicleId] {
        let departure = |id: VehicleId| self.vehicles.all[id].departure;
        let end = departure(ids[0]) + Time(WINDOW_BINS * self.table.bins.width.0);
        let sweeps = ids.partition_point(|&id| departure(id) < end).div_ceil(WIDTH);
        &ids[..ids.len().min(sweeps.clamp(1, TASK / WIDTH) * WIDTH)]
    }

    pub fn sweep(&self, sweep: &mut Sweep<'_>, mut ids: &[VehicleId]) -> Finds {
        let mut finds = Finds::default();
        let (all, mut by_limit) = (&self.vehicles.all, Vec::new());
        while !ids.is_empty() {
            // A sweep goes as far as its longest trip, so short trips sweep together.
            by_limit.clear();
            by_limit.extend(self.window(ids).iter().map(|&id| (self.limit(id), id)));
            by_limit.sort_unstable_by_key(|&(limit, id)| (limit.to_bits(), id));
            ids = &ids[by_limit.len()..];
            self.gauge.advance(by_limit.len());
            for batch in by_limit.rchunks(WIDTH) {
                let trip = |&(limit, id): &(f32, VehicleId)| SweptTrip {
                    departure: all[id].departure,
                    destination: all[id].destination,
                    limit,
                };
                sweep.run(all[batch[0].1].origin, batch.iter().map(trip));
                for (slot, &(_, id)) in batch.iter().enumerate() {
                    if sweep.trace(slot, &mut finds.scratch) {
                        self.keep(id, &mut finds);
                    }
                }
            }
        }
        finds
    }

    pub fn a_star(&self, a_star: &mut AStar, ids: &[VehicleId]) -> Finds {
        let mut finds = Finds::default();
        let destination = self.vehicles.all[ids[0]].destination;
        let potential = self.roads.potential(destination);
        self.each(ids, |id| self.one_by_a_star(a_star, id, &potential, &mut finds));
        finds
    }

    /// Tells the gauge every few vehicles.
    pub fn each(&self, ids: &[VehicleId], mut search: impl FnMut(VehicleId)) {
        for few in ids.chunks(32) {
            few.iter().copied().for_each(&mut search);
            self.gauge.advance(few.len());
        }
    }

    pub fn one_by_a_star(
        &self,
        a_star: &mut AStar,
        id: VehicleId,
        potential: &impl Potential,
        finds: &mut Finds,
    ) {
        let vehicle = &self.vehicles.all[id];
        let cheapest = a_star.cheapest(self.roads, self.table, vehicle, self.limit(id), potential);
        if let Some(arrival) = cheapest {
            a_star.trace(arrival, &mut finds.scratch);
            self.keep(id, finds);
        }
    }

    /// A found path is priced by the same sum as the vehicle's own, so that the two compare.
    fn keep(&self, id: VehicleId, finds: &mut Finds) {
        let (path, vehicle) = (&finds.scratch, &self.vehicles.all[id]);
        let cost = self.roads.pricer_of(self.table, vehicle).path(path).total();
        if cost < self.best.vehicles[id].least {
            finds.better.push((id, finds.paths.intern(path), cost));
        }
    }
}

/// Cuts `ids` that are in order of their `zone`, and looks at few of them to do so.
pub fn by_zone<'i>(
    vehicles: &Vehicles,
    mut ids: &'i [VehicleId],
    zone: fn(&Vehicle) -> ZoneId,
) -> impl Iterator<Item = &'i [VehicleId]> {
    std::iter::from_fn(move || {
        let first = zone(&vehicles.all[*ids.first()?]);
        ids.split_off(..ids.partition_point(|&id| zone(&vehicles.all[id]) == first))
    })
}
