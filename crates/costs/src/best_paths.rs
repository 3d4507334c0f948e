//! What a search of the whole network finds on one loading. Costs are seconds, with tolls at the
//! class's value of time.

use wardrop_network::{GroupId, Itineraries, PathId, Paths, TurnId, VehicleId, ZoneId};

#[derive(Clone, Debug, Default)]
pub struct BestPaths {
    /// By vehicle; all zero for one on a fixed route.
    pub vehicles: Vec<VehicleCosts>,
    /// By group.
    pub groups: Vec<GroupCosts>,
    /// The paths that `Found::New` points into. They join the routes only if someone takes them.
    pub found: Vec<Paths>,
    /// The most by which the sum of the vehicles' `least` may be too high, because a later arrival
    /// may be cheaper by more ways than the search follows. It is known only at the end of a run.
    pub doubt: f64,
    /// `None` if the search was exact, and for every vehicle.
    pub sample: Option<Sample>,
}

/// Some destinations' vehicles, whose `least` is of a good path that may not be the best. The
/// costs of all others are zero.
#[derive(Clone, Debug)]
pub struct Sample {
    round: u32,
    /// The chance that a zone is drawn for the checks, and then each vehicle bound for it.
    pub zone_share: f64,
    pub vehicle_share: f64,
    /// A random few of all vehicles, in the sample or not, are searched exactly.
    pub checks: Vec<Check>,
}

#[derive(Clone, Copy, Debug)]
pub struct Check {
    pub vehicle: VehicleId,
    pub is_in_sample: bool,
    /// The cost of its own path, the least that was known before the check, and the true least.
    pub cost: f32,
    pub known: f32,
    pub least: f32,
}

impl Sample {
    /// Each destination is in the sample once in so many rounds.
    pub const ROUNDS: u32 = 3;

    pub fn of_round(round: u32, zone_share: f64, vehicle_share: f64) -> Sample {
        Sample { round: round % Sample::ROUNDS, zone_share, vehicle_share, checks: Vec::new() }
    }

    #[inline]
    pub fn holds(&self, destination: ZoneId) -> bool {
        destination.0 % Sample::ROUNDS == self.round
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct VehicleCosts {
    /// Its own path's cost at its own departure time.
    pub cost: f32,
    /// The least cost at that time; never above `cost`.
    pub least: f32,
    /// The part of `cost` that is tolls.
    pub charges: f32,
    /// Its own path's one cost for the whole group: the mean over a few of the group's departures.
    pub group_cost: f32,
    pub best: Found,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct GroupCosts {
    /// The least `group_cost` of the paths in use and of those that the search found.
    pub least: f32,
    pub best: Found,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Found {
    /// A path that the vehicle, or one of the group, drives now.
    InUse(PathId),
    /// It may still equal a path of the routes; interning tells.
    New { batch: u32, path: PathId },
}

impl Default for Found {
    fn default() -> Self {
        Found::InUse(PathId(0))
    }
}

impl BestPaths {
    /// Whether the good paths of a sample save less than the best ones would save beyond them.
    pub fn miss_most(&self) -> bool {
        let checks = self.sample.iter().flat_map(|sample| &sample.checks);
        let lead = |it: &Check| f64::from((it.cost - it.known) - (it.known - it.least));
        checks.filter(|it| it.is_in_sample).map(lead).sum::<f64>() < 0.0
    }

    /// Whether the search has priced those who choose their route to this zone.
    #[inline]
    pub fn holds(&self, destination: ZoneId) -> bool {
        self.sample.as_ref().is_none_or(|sample| sample.holds(destination))
    }

    #[inline]
    pub fn turns<'a>(&'a self, found: Found, paths: &'a Paths) -> &'a [TurnId] {
        match found {
            Found::InUse(path) => paths.get(path),
            Found::New { batch, path } => self.found[batch as usize].get(path),
        }
    }

    /// The path's id in `paths`, which gain it if it is new.
    pub fn adopt(&self, found: Found, paths: &mut Paths) -> PathId {
        match found {
            Found::InUse(path) => path,
            Found::New { batch, path } => paths.intern(self.found[batch as usize].get(path)),
        }
    }

    /// For other vehicles, each of which was one of ours or is new. A vehicle keeps the path that
    /// it was offered, and the groups have none until the next search.
    pub fn regroup(&mut self, earlier_ids: &[Option<VehicleId>], chosen: &[PathId]) {
        let unknown = |own| VehicleCosts { best: Found::InUse(own), ..VehicleCosts::default() };
        let each = earlier_ids.iter().zip(chosen);
        self.vehicles =
            each.map(|(id, &own)| id.map_or(unknown(own), |id| self.vehicles[id])).collect();
        self.groups.clear();
    }

    pub fn for_vehicle(&self, vehicle: VehicleId, itineraries: &mut Itineraries) -> PathId {
        self.adopt(self.vehicles[vehicle].best, &mut itineraries.paths)
    }

    pub fn for_group(&self, group: GroupId, itineraries: &mut Itineraries) -> PathId {
        self.adopt(self.groups[group].best, &mut itineraries.paths)
    }
}

/// The departures at which a group's paths are priced: up to four, spread over its members.
pub fn priced_members(members: &[VehicleId]) -> impl ExactSizeIterator<Item = VehicleId> + Clone {
    let samples = members.len().min(4);
    (0..samples).map(move |sample| members[(2 * sample + 1) * members.len() / (2 * samples)])
}
