//! Prices the paths that the vehicles drive.

use rayon::prelude::*;
use wardrop_costs::{CostModel, Found, NoDelays, Trip, TurnTimes, VehicleCosts, drive_abreast};
use wardrop_network::{Itineraries, Vehicle, VehicleId, Vehicles};

/// Vehicles for one thread at a time.
const TASK: usize = 1_024;

/// All zero for those on a fixed route, and those that are not `wanted`.
pub fn own_costs(
    costs: &CostModel<'_>,
    vehicles: &Vehicles,
    itineraries: &Itineraries,
    table: &TurnTimes,
    wanted: impl Fn(&Vehicle) -> bool + Sync,
) -> Vec<VehicleCosts> {
    let unpriced = |&own| VehicleCosts { best: Found::InUse(own), ..VehicleCosts::default() };
    let mut all: Vec<_> = itineraries.chosen.par_iter().map(unpriced).collect();
    all.par_chunks_mut(TASK).enumerate().for_each(|(task, own)| {
        let ids = (task * TASK..task * TASK + own.len()).map(VehicleId::new);
        let ids = ids.filter(|&id| vehicles.all[id].group.is_some() && wanted(&vehicles.all[id]));
        let ids: Vec<_> = ids.collect();
        let trip = |&id: &VehicleId| {
            Trip::new(costs.pricer_of(table, &vehicles.all[id]), itineraries.path_of(id), NoDelays)
        };
        for (id, trip) in ids.iter().zip(drive_abreast(ids.iter().map(trip))) {
            let (own, cost) = (&mut own[id.index() % TASK], trip.cost.total());
            (own.cost, own.least, own.group_cost, own.charges) =
                (cost, cost, cost, trip.cost.charges);
        }
    });
    all
}
