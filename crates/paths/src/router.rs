//! Prices every vehicle's own path, and searches the whole network for a cheaper one.

use rayon::prelude::*;
use wardrop_network::{
    BestPaths, ClassCosts, ClassId, Found, Graph, PathId, RouteFlows, Scenario, TurnTimes, Vehicle,
    VehicleCosts, VehicleId, Vehicles,
};

use crate::task::{Finds, Task};
use crate::ways::Ways;
use crate::{balance, choice, group_costs, lim_kim};

/// Free-flow potentials are kept between iterations up to this size.
const POTENTIAL_BYTES: usize = 1 << 30;

/// Both find the same least costs. Classes that pay tolls always use A*.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Search {
    /// Forward from each origin, many departures at once.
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
            let Fleet { ways, by_origin, by_destination } = fleet;
            let task = Task { ways, table, vehicles: self.vehicles, best: &best };
            let cheapest = || choice::cheaper_search(task, by_origin);
            let search =
                if ways.has_tolls { Search::AStar } else { search.unwrap_or_else(cheapest) };
            let finds = match search {
                Search::LabelCorrecting => task.all_by_sweeps(by_origin),
                Search::AStar => task.all_by_stars(by_destination),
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
