//! Prices every vehicle's own path, and searches the whole network for a cheaper one.

use rayon::prelude::*;
use wardrop_network::{
    BestPaths, ClassCosts, ClassId, Found, Graph, PathId, Paths, RouteFlows, Scenario, Time,
    TurnId, TurnTimes, Vehicle, VehicleCosts, VehicleId, Vehicles,
};

use crate::star::Star;
use crate::sweep::{Sweep, WIDTH};
use crate::ways::Ways;
use crate::{balance, group_costs, lim_kim};

/// Free-flow potentials are kept between iterations up to this size.
const POTENTIAL_BYTES: usize = 1 << 30;
/// The most vehicles of one parallel task.
const TASK: usize = 16 * WIDTH;
/// Departures this many bins apart may share a sweep at little cost.
const WINDOW_BINS: u32 = 4;
/// Measured: a label of A* takes as long as this much of a sweep's work.
const LABEL_WORK: u64 = 8;

/// Both find the same least costs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Search {
    /// Forward from each origin, many departures at once. Classes that pay tolls still use A*.
    LabelCorrecting,
    /// Vehicle by vehicle, guided by free-flow costs.
    AStar,
}

pub struct Router<'a> {
    scenario: &'a Scenario,
    vehicles: &'a Vehicles,
    /// Classes that pay the same on every turn share one.
    fleets: Vec<Fleet<'a>>,
    fleet_of_class: Vec<usize>,
}

/// The route-choosing vehicles that see the network alike, in each search's order.
struct Fleet<'a> {
    ways: Ways<'a>,
    by_origin: Vec<VehicleId>,
    by_destination: Vec<VehicleId>,
}

/// The cheaper paths that one task found.
#[derive(Default)]
struct Finds {
    paths: Paths,
    better: Vec<(VehicleId, PathId, f32)>,
    scratch: Vec<TurnId>,
}

impl<'a> Router<'a> {
    pub fn new(scenario: &'a Scenario, graph: &'a Graph, vehicles: &'a Vehicles) -> Self {
        let mut distinct: Vec<ClassCosts> = Vec::new();
        let fleet_of_class: Vec<usize> = ClassId::all(scenario.settings.classes.len())
            .map(|class| {
                let costs = ClassCosts::new(scenario, graph, class);
                distinct.iter().position(|known| *known == costs).unwrap_or_else(|| {
                    distinct.push(costs);
                    distinct.len() - 1
                })
            })
            .collect();
        let kept_zones = POTENTIAL_BYTES / (4 * distinct.len() * graph.link_count()).max(1);
        let fleets = (distinct.into_iter().enumerate())
            .map(|(fleet, costs)| {
                let groups = vehicles.groups.iter().filter(|g| fleet_of_class[g.class] == fleet);
                let by_destination: Vec<VehicleId> =
                    groups.flat_map(|group| vehicles.members(group)).copied().collect();
                let mut keyed: Vec<_> =
                    by_destination.par_iter().map(|&id| (vehicles.all[id].origin, id)).collect();
                keyed.par_sort_unstable();
                let by_origin = keyed.into_iter().map(|(_, id)| id).collect();
                Fleet { ways: Ways::new(graph, costs, kept_zones), by_origin, by_destination }
            })
            .collect();
        Router { scenario, vehicles, fleets, fleet_of_class }
    }

    /// Gives each vehicle of `wanted` its first path. The others must have theirs.
    pub fn assign_initial_paths(
        &self,
        routes: &mut RouteFlows,
        wanted: impl Fn(VehicleId) -> bool + Sync,
    ) {
        let Router { scenario, vehicles, .. } = *self;
        if scenario.settings.assignment.starts_balanced() {
            let ways: Vec<_> = self.fleets.iter().map(|fleet| &fleet.ways).collect();
            let fleets = (&ways[..], |class| self.fleet_of_class[class]);
            balance::assign((scenario, vehicles), fleets, routes, wanted);
        } else {
            lim_kim::assign(scenario, vehicles, |class| self.ways(class), routes, wanted);
        }
    }

    pub fn best_paths(&self, table: &TurnTimes, routes: &RouteFlows) -> BestPaths {
        self.best_paths_by(None, table, routes)
    }

    /// With `None`, a sample decides which search does less work.
    pub fn best_paths_by(
        &self,
        search: Option<Search>,
        table: &TurnTimes,
        routes: &RouteFlows,
    ) -> BestPaths {
        let mut best = BestPaths { vehicles: self.own_costs(table, routes), ..Default::default() };
        for fleet in self.fleets.iter().filter(|fleet| !fleet.by_origin.is_empty()) {
            let task = Task { ways: &fleet.ways, table, vehicles: self.vehicles, best: &best };
            let sweeps = !fleet.ways.has_tolls
                && search.unwrap_or_else(|| task.cheaper_search(fleet)) == Search::LabelCorrecting;
            let finds: Vec<Finds> = if sweeps {
                let tasks = task.split(&fleet.by_origin, |vehicle| vehicle.origin.0);
                let scratch = || Sweep::new(&fleet.ways);
                tasks.par_iter().map_init(scratch, |sweep, ids| task.sweep(sweep, ids)).collect()
            } else {
                let tasks = task.split(&fleet.by_destination, |vehicle| vehicle.destination.0);
                let scratch = || Star::new(fleet.ways.graph.link_count());
                tasks.par_iter().map_init(scratch, |star, ids| task.star(star, ids)).collect()
            };
            for Finds { paths, better, .. } in finds {
                let batch = best.found.len() as u32;
                for (id, path, least) in better {
                    let costs = &mut best.vehicles[id];
                    (costs.least, costs.best) = (least, Found::New { batch, path });
                }
                best.found.push(paths);
            }
        }
        group_costs::price(self.vehicles, routes, &mut best, |path, vehicle| {
            let ways = self.ways(vehicle.class);
            table.path_cost(ways.graph, &ways.costs, path, vehicle.departure)
        });
        best
    }

    fn ways(&self, class: ClassId) -> &Ways<'a> {
        &self.fleets[self.fleet_of_class[class]].ways
    }

    fn own_costs(&self, table: &TurnTimes, routes: &RouteFlows) -> Vec<VehicleCosts> {
        let price = |(id, (vehicle, &own)): (usize, (&Vehicle, &PathId))| {
            routes.prefetch_after(VehicleId::new(id));
            if vehicle.group.is_none() {
                return VehicleCosts { best: Found::InUse(own), ..VehicleCosts::default() };
            }
            let (ways, path) = (self.ways(vehicle.class), routes.paths.get(own));
            let cost = table.path_cost(ways.graph, &ways.costs, path, vehicle.departure);
            let tolled = if ways.has_tolls { path } else { &[] };
            let charges = tolled.iter().fold(0.0, |sum, &turn| sum + ways.costs.charge[turn]);
            VehicleCosts { cost, least: cost, charges, group_cost: cost, best: Found::InUse(own) }
        };
        self.vehicles.all.par_iter().zip(&routes.chosen).enumerate().map(price).collect()
    }
}

#[derive(Clone, Copy)]
struct Task<'a> {
    ways: &'a Ways<'a>,
    table: &'a TurnTimes,
    vehicles: &'a Vehicles,
    best: &'a BestPaths,
}

impl Task<'_> {
    /// The same pieces on any number of threads.
    fn split<'i>(&self, ids: &'i [VehicleId], zone: fn(&Vehicle) -> u32) -> Vec<&'i [VehicleId]> {
        let (mut pieces, mut rest) = (Vec::new(), ids);
        while let Some(&first) = rest.first() {
            let zone = |id: VehicleId| zone(&self.vehicles.all[id]);
            let (same, others) = rest.split_at(rest.partition_point(|&id| zone(id) == zone(first)));
            pieces.extend(same.chunks(TASK));
            rest = others;
        }
        pieces
    }

    /// Counts work and not time, so that every run chooses alike.
    fn cheaper_search(&self, fleet: &Fleet<'_>) -> Search {
        const SAMPLES: usize = 4;
        let (mut sweep, mut star) =
            (Sweep::new(self.ways), Star::new(self.ways.graph.link_count()));
        let (mut swept, mut starred) = (0, 0);
        for sample in 0..SAMPLES {
            let rest = &fleet.by_origin[(2 * sample + 1) * fleet.by_origin.len() / (2 * SAMPLES)..];
            let origin = |&id: &VehicleId| self.vehicles.all[id].origin;
            let window =
                self.window(&rest[..rest.partition_point(|id| origin(id) == origin(&rest[0]))]);
            self.sweep(&mut sweep, window);
            swept += window.len() as u64;
            for &id in window.iter().step_by(window.len().div_ceil(16)) {
                if !self.ways.keeps_potentials_of(self.vehicles.all[id].destination) {
                    return Search::LabelCorrecting;
                }
                self.star(&mut star, &[id]);
                starred += 1;
            }
        }
        if star.work * LABEL_WORK * swept < sweep.work * starred {
            Search::AStar
        } else {
            Search::LabelCorrecting
        }
    }

    /// What another path must cost less than, beyond the rounding of its sum.
    fn limit(&self, id: VehicleId) -> f32 {
        (self.best.vehicles[id].cost * (1.0 - 2e-6) - 1e-3).max(0.0)
    }

    /// The first of one origin's vehicles: whole sweeps of them, within a few bins if possible.
    fn window<'i>(&self, ids: &'i [VehicleId]) -> &'i [VehicleId] {
        let departure = |id: VehicleId| self.vehicles.all[id].departure;
        let end = departure(ids[0]) + Time(WINDOW_BINS * self.table.bins.width.0);
        let sweeps = ids.partition_point(|&id| departure(id) < end).div_ceil(WIDTH);
        &ids[..ids.len().min(sweeps.clamp(1, TASK / WIDTH) * WIDTH)]
    }

    fn sweep(&self, sweep: &mut Sweep, mut ids: &[VehicleId]) -> Finds {
        let (mut finds, on) = (Finds::default(), (self.ways, self.table));
        let (all, mut by_limit) = (&self.vehicles.all, Vec::new());
        while !ids.is_empty() {
            // A sweep goes as far as its longest trip, so short trips sweep together.
            by_limit.clear();
            by_limit.extend(self.window(ids).iter().map(|&id| (self.limit(id), id)));
            by_limit.sort_unstable_by_key(|&(limit, id)| (limit.to_bits(), id));
            ids = &ids[by_limit.len()..];
            for batch in by_limit.rchunks(WIDTH) {
                let departures = batch.iter().map(|&(limit, id)| (all[id].departure, limit));
                sweep.run(on, all[batch[0].1].origin, departures);
                for (slot, &(_, id)) in batch.iter().enumerate() {
                    if sweep.trace(on, slot, all[id].destination, &mut finds.scratch) {
                        self.keep(id, &mut finds);
                    }
                }
            }
        }
        finds
    }

    fn star(&self, star: &mut Star, ids: &[VehicleId]) -> Finds {
        let (mut finds, on) = (Finds::default(), (self.ways, self.table));
        let destination = self.vehicles.all[ids[0]].destination;
        let potentials = self.ways.potentials(destination);
        let ends = self.ways.graph.end_turns(destination);
        for &id in ids {
            let Vehicle { origin, departure, .. } = self.vehicles.all[id];
            let (potential, mut cheapest) = (|link| potentials[link as usize], None);
            star.explore(on, (origin, departure), self.limit(id), potential, |arrival, bound| {
                if arrival.cost() < *bound && ends.contains(&arrival.last_turn) {
                    (*bound, cheapest) = (arrival.cost(), Some(arrival));
                }
            });
            if let Some(arrival) = cheapest {
                star.trace(arrival, &mut finds.scratch);
                self.keep(id, &mut finds);
            }
        }
        finds
    }

    /// A found path is priced by the same sum as the vehicle's own, so that the two compare.
    fn keep(&self, id: VehicleId, finds: &mut Finds) {
        let (Ways { graph, costs, .. }, path) = (self.ways, &finds.scratch);
        let cost = self.table.path_cost(graph, costs, path, self.vehicles.all[id].departure);
        if cost < self.best.vehicles[id].cost {
            finds.better.push((id, finds.paths.intern(path), cost));
        }
    }
}
