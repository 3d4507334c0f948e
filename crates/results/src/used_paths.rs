//! The paths that someone takes, numbered as `paths.csv` numbers them.

use std::ops::Range;

use rayon::prelude::*;
use wardrop_costs::Outcome;
use wardrop_network::{PathId, VehicleId, ZoneId};

/// Ordered by origin, destination and first departure, so that the numbers do not depend on the
/// order in which a run came upon its paths.
#[derive(Clone, Debug)]
pub struct UsedPaths {
    pub all: Vec<UsedPath>,
    by_vehicle: Vec<u32>,
    drivers: Vec<VehicleId>,
}

#[derive(Clone, Debug)]
pub struct UsedPath {
    /// The `path_id`: the position in `UsedPaths::all`, from 1.
    pub number: u32,
    pub origin: ZoneId,
    pub destination: ZoneId,
    pub path: PathId,
    drivers: Range<usize>,
}

impl UsedPaths {
    pub fn new(outcome: &Outcome) -> UsedPaths {
        let Outcome { vehicles, itineraries, .. } = outcome;
        let mut keyed: Vec<_> = (vehicles.ids().zip(&vehicles.all))
            .map(|(id, vehicle)| {
                ((vehicle.origin, vehicle.destination, itineraries.chosen[id]), id)
            })
            .collect();
        keyed.par_sort_unstable();
        let drivers: Vec<VehicleId> = keyed.iter().map(|&(_, id)| id).collect();
        let (mut all, mut first) = (Vec::new(), 0);
        for run in keyed.chunk_by(|a, b| a.0 == b.0) {
            let ((origin, destination, path), drivers) = (run[0].0, first..first + run.len());
            first = drivers.end;
            all.push(UsedPath { number: 0, origin, destination, path, drivers });
        }
        all.par_sort_by_key(|used| (used.origin, used.destination, drivers[used.drivers.start]));
        let mut by_vehicle = vec![0; vehicles.len()];
        for (number, used) in (1..).zip(&mut all) {
            used.number = number;
            drivers[used.drivers.clone()].iter().for_each(|&id| by_vehicle[id] = number);
        }
        UsedPaths { all, by_vehicle, drivers }
    }

    pub fn of(&self, vehicle: VehicleId) -> &UsedPath {
        &self.all[self.number_of(vehicle) as usize - 1]
    }

    #[inline]
    pub fn number_of(&self, vehicle: VehicleId) -> u32 {
        self.by_vehicle[vehicle]
    }

    /// In order of departure.
    pub fn drivers(&self, path: &UsedPath) -> &[VehicleId] {
        &self.drivers[path.drivers.clone()]
    }
}
