//! How much the search may have missed, where tolls fall or bans end.

use std::cell::LazyCell;
use std::collections::BTreeMap;

use rayon::prelude::*;
use wardrop_costs::{BestPaths, CostModel, Gauge, TurnTimes, Work};
use wardrop_network::{Group, Time, VehicleId, Vehicles};

use crate::a_star::AStar;
use crate::class_graph::ClassGraph;

/// For `BestPaths::doubt`. It searches again for those whose trips may meet a fall.
pub fn doubt(
    costs: &CostModel<'_>,
    vehicles: &Vehicles,
    table: &TurnTimes,
    best: &BestPaths,
    gauge: &Gauge,
) -> f64 {
    let graph = costs.graph;
    let may_meet_a_fall = |&id: &VehicleId| {
        let first = costs.pricer_of(table, &vehicles.all[id]).falls().next();
        first.is_some_and(|fall| fall.0 < best.vehicles[id].least)
    };
    let mut roads = BTreeMap::new();
    for class in vehicles.groups.iter().map(|group| group.class) {
        if !costs.of(class).falls_after(Time::ZERO).is_empty() {
            roads.entry(class).or_insert_with(|| ClassGraph::new(costs, class, 0));
        }
    }
    if roads.is_empty() {
        return 0.0;
    }
    gauge.begin(Work::Searching, vehicles.groups.len());
    let of_groups = |a_star: &mut AStar, groups: &[Group]| {
        let Group { class, destination, .. } = groups[0];
        gauge.advance(groups.len());
        let Some(roads) = roads.get(&class) else { return 0.0 };
        let potential = LazyCell::new(|| roads.potential(destination));
        let members = groups.iter().flat_map(|group| vehicles.members(group)).copied();
        let of_driver = |id: VehicleId| {
            let (vehicle, least) = (&vehicles.all[id], best.vehicles[id].least);
            // From a tighter bound than the first search had, this one may find a cheaper path.
            let cheaper = a_star.cheapest(roads, table, vehicle, least, &*potential);
            let found = cheaper.map_or(least, |arrival| arrival.cost.total());
            f64::from(a_star.doubt + (least - found))
        };
        members.filter(may_meet_a_fall).map(of_driver).sum::<f64>()
    };
    let alike = |a: &Group, b: &Group| (a.destination, a.class) == (b.destination, b.class);
    let groups = vehicles.groups.par_chunk_by(alike);
    let sums: Vec<f64> = groups.map_init(|| AStar::new(graph.link_count()), of_groups).collect();
    sums.iter().sum()
}
