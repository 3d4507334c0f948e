//! Prices every vehicle's own path, and searches the whole network for a cheaper one.

use std::collections::HashMap;

use rayon::prelude::*;
use wardrop_costs::{
    BestPaths, Check, CostModel, Found, Gauge, Sample, TurnTimes, VehicleCosts, Work,
};
use wardrop_network::keyed::Key;
use wardrop_network::{ClassId, Itineraries, Model, Vehicle, VehicleId, Vehicles, ZoneId};

use crate::choice::{Algorithm, cheaper_algorithm};
use crate::class_graph::ClassGraph;
use crate::fleet_search::{Finds, FleetSearch, by_zone};
use crate::own_costs::own_costs;
use crate::{balance, group_costs, lim_kim};

/// Free-flow potentials are kept between iterations if they all fit in this. Else each is found
/// when it is needed.
const POTENTIAL_BYTES: usize = 1 << 27;
/// A sampled search checks about so many vehicles, bound for about so many zones.
const CHECKED: f64 = 4_000.0;
const CHECKED_ZONES: f64 = 320.0;

/// Its methods take the vehicles that it was made for, or last regrouped for.
pub struct Router<'a> {
    model: &'a Model,
    costs: &'a CostModel<'a>,
    /// By fleet: the classes that pay the same on every turn.
    graphs: Vec<ClassGraph<'a>>,
    fleets: Vec<Fleet>,
    fleet_of_class: Vec<usize>,
    gauge: Gauge,
}

/// A fleet's route-choosing vehicles, in each search's order.
struct Fleet {
    by_origin: Vec<VehicleId>,
    by_destination: Vec<VehicleId>,
}

impl Fleet {
    /// In order of destination.
    fn bound_for(&self, vehicles: &Vehicles, is_wanted: impl Fn(ZoneId) -> bool) -> Vec<VehicleId> {
        let zones = by_zone(vehicles, &self.by_destination, |vehicle| vehicle.destination);
        zones.filter(|ids| is_wanted(vehicles.all[ids[0]].destination)).flatten().copied().collect()
    }
}

impl<'a> Router<'a> {
    pub fn new(model: &'a Model, costs: &'a CostModel<'a>, vehicles: &Vehicles) -> Self {
        let mut distinct: Vec<ClassId> = Vec::new();
        let fleet_of_class: Vec<usize> = ClassId::all(model.settings.classes.len())
            .map(|class| {
                let known = distinct.iter().position(|&known| costs.of(known) == costs.of(class));
                known.unwrap_or_else(|| {
                    distinct.push(class);
                    distinct.len() - 1
                })
            })
            .collect();
        let (links, zones) = (costs.graph.link_count(), costs.graph.zone_count());
        let kept_zones =
            if 4 * distinct.len() * links * zones <= POTENTIAL_BYTES { zones } else { 0 };
        let graph = |class| ClassGraph::new(costs, class, kept_zones);
        let graphs = distinct.into_iter().map(graph).collect();
        let (fleets, gauge) = Default::default();
        let mut router = Router { model, costs, graphs, fleets, fleet_of_class, gauge };
        router.regroup(vehicles);
        router
    }

    /// Tells this gauge how far each search has come.
    pub fn watched_by(self, gauge: Gauge) -> Self {
        Router { gauge, ..self }
    }

    /// For other vehicles on the same roads.
    pub fn regroup(&mut self, vehicles: &Vehicles) {
        let fleet = |fleet: usize| {
            let groups = vehicles.groups.iter().filter(|g| self.fleet_of_class[g.class] == fleet);
            let by_destination: Vec<VehicleId> =
                groups.flat_map(|group| vehicles.members(group)).copied().collect();
            let mut keyed: Vec<_> =
                by_destination.par_iter().map(|&id| (vehicles.all[id].origin, id)).collect();
            keyed.par_sort_unstable();
            Fleet { by_origin: keyed.iter().map(|&(_, id)| id).collect(), by_destination }
        };
        self.fleets = (0..self.graphs.len()).map(fleet).collect();
    }

    /// Gives each vehicle of `wanted` its first path. The others must have theirs.
    pub fn assign_initial_paths(
        &self,
        vehicles: &Vehicles,
        itineraries: &mut Itineraries,
        wanted: impl Fn(VehicleId) -> bool + Sync,
    ) {
        let Router { model, graphs, fleet_of_class, gauge, .. } = self;
        if model.settings.assignment.starts_balanced() {
            balance::assign(model, vehicles, graphs, fleet_of_class, itineraries, wanted, gauge);
        } else {
            let graph_of = |class: ClassId| &graphs[fleet_of_class[class]];
            lim_kim::assign(model, vehicles, graph_of, itineraries, wanted, gauge);
        }
    }

    pub fn best_paths(
        &self,
        vehicles: &Vehicles,
        itineraries: &Itineraries,
        table: &TurnTimes,
    ) -> BestPaths {
        self.best_paths_by(None, vehicles, itineraries, table)
    }

    /// With `None`, a sample decides which algorithm does less work.
    pub fn best_paths_by(
        &self,
        algorithm: Option<Algorithm>,
        vehicles: &Vehicles,
        itineraries: &Itineraries,
        table: &TurnTimes,
    ) -> BestPaths {
        let gauge = &self.gauge;
        gauge.begin(Work::Searching, self.fleets.iter().map(|fleet| fleet.by_origin.len()).sum());
        let own_costs = own_costs(self.costs, vehicles, itineraries, table, |_| true);
        let mut best = BestPaths { vehicles: own_costs, ..Default::default() };
        for (roads, Fleet { by_origin, by_destination }) in self.graphs.iter().zip(&self.fleets) {
            if by_origin.is_empty() {
                continue;
            }
            let search = FleetSearch { roads, table, vehicles, best: &best, gauge };
            let algorithm = roads.has_tolls.then_some(Algorithm::AStar).or(algorithm);
            let finds = match algorithm.unwrap_or_else(|| cheaper_algorithm(search, by_origin)) {
                Algorithm::LabelCorrecting => search.all_by_sweeps(by_origin),
                Algorithm::AStar => search.all_by_a_star(by_destination),
            };
            keep(finds, &mut best);
        }
        self.price_groups(vehicles, itineraries, table, &mut best);
        best
    }

    /// Good paths for the vehicles of some destinations, which take turns from one `round` to the
    /// next. A few of all vehicles are searched exactly, to tell how much is missed.
    pub fn sampled_paths(
        &self,
        round: u32,
        vehicles: &Vehicles,
        itineraries: &Itineraries,
        table: &TurnTimes,
    ) -> BestPaths {
        let gauge = &self.gauge;
        gauge.begin(Work::Searching, vehicles.len() / Sample::ROUNDS as usize);
        let zone_share = (CHECKED_ZONES / self.costs.graph.zone_count() as f64).min(1.0);
        let vehicle_share = (CHECKED / (zone_share * vehicles.len() as f64)).min(1.0);
        let mut sample = Sample::of_round(round, zone_share, vehicle_share);
        let key = Key::new(self.model.settings.seed).with_text("checked").with(round.into());
        let is_drawn = |zone: ZoneId| key.with(zone.0.into()).uniform() < zone_share;
        let is_checked = |vehicle: &Vehicle| {
            is_drawn(vehicle.destination) && vehicle.key().with(key.0).uniform() < vehicle_share
        };
        let is_priced =
            |vehicle: &Vehicle| sample.holds(vehicle.destination) || is_checked(vehicle);
        let own_costs = own_costs(self.costs, vehicles, itineraries, table, is_priced);
        let mut best = BestPaths { vehicles: own_costs, ..Default::default() };
        for (roads, fleet) in self.graphs.iter().zip(&self.fleets) {
            let held = fleet.bound_for(vehicles, |zone| sample.holds(zone));
            let mut checked = fleet.bound_for(vehicles, is_drawn);
            checked.retain(|&id| is_checked(&vehicles.all[id]));
            let search = FleetSearch { roads, table, vehicles, best: &best, gauge };
            keep(search.all_roughly(&held), &mut best);
            let search = FleetSearch { roads, table, vehicles, best: &best, gauge };
            let better = search.all_by_a_star(&checked).into_iter().flat_map(|finds| finds.better);
            let better: HashMap<_, _> = better.map(|(id, _, least)| (id, least)).collect();
            for vehicle in checked {
                let own = &mut best.vehicles[vehicle];
                let (cost, known, is_in_sample) =
                    (own.cost, own.least, sample.holds(vehicles.all[vehicle].destination));
                let least = *better.get(&vehicle).unwrap_or(&known);
                sample.checks.push(Check { vehicle, is_in_sample, cost, known, least });
                if !is_in_sample {
                    *own = VehicleCosts { best: own.best, ..VehicleCosts::default() };
                }
            }
        }
        best.sample = Some(sample);
        self.price_groups(vehicles, itineraries, table, &mut best);
        best
    }

    fn price_groups(
        &self,
        vehicles: &Vehicles,
        itineraries: &Itineraries,
        table: &TurnTimes,
        best: &mut BestPaths,
    ) {
        group_costs::price(vehicles, itineraries, best, |path, vehicle| {
            self.costs.pricer_of(table, vehicle).path(path).total()
        });
    }
}

fn keep(finds: Vec<Finds>, best: &mut BestPaths) {
    for Finds { paths, better, .. } in finds {
        let batch = best.found.len() as u32;
        for (id, path, least) in better {
            let costs = &mut best.vehicles[id];
            (costs.least, costs.best) = (least, Found::New { batch, path });
        }
        best.found.push(paths);
    }
}
