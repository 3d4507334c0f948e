//! What each traveller has chosen: whether to go, when, and by which path.
//!
//! The *travellers* are the whole demand, each at its wished departure. The *vehicles* of a day
//! are those who go, in the order in which they leave. The two are the same until a rule changes
//! a departure. A traveller is known by its position, and keeps its `Vehicle::number` as a vehicle.

use std::collections::BTreeMap;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::{PathId, Paths, Time, TurnId, VehicleId, Vehicles, prefetch};

/// The state that a rule changes.
#[derive(Clone, Debug, Default)]
pub struct Itineraries {
    pub paths: Paths,
    /// By vehicle. A path's flow is the count of its vehicles.
    pub chosen: Vec<PathId>,
    pub departures: Departures,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Departure {
    AsWished,
    At(Time),
    StaysHome,
}

/// Who goes, and when.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Departures {
    /// By traveller, as far as any has been set.
    times: Vec<Departure>,
    /// Likewise: how many more like it go.
    induced: Vec<u8>,
    /// The paths that those who stay at home would take.
    paths_at_home: BTreeMap<usize, PathId>,
    #[serde(skip)]
    need_regrouping: bool,
}

/// Sets an item of a list that is `usual` beyond its end, and tells whether that changed it.
fn change<T: Copy + PartialEq>(list: &mut Vec<T>, at: usize, value: T, usual: T) -> bool {
    let differs = *list.get(at).unwrap_or(&usual) != value;
    if differs {
        list.resize(list.len().max(at + 1), usual);
        list[at] = value;
    }
    differs
}

impl Departures {
    pub fn of(&self, traveller: usize) -> Departure {
        self.times.get(traveller).copied().unwrap_or(Departure::AsWished)
    }

    /// The vehicles that go for a traveller: its own, and those induced.
    pub fn trips_of(&self, traveller: usize) -> u8 {
        match self.of(traveller) {
            Departure::StaysHome => 0,
            _ => self.induced.get(traveller).map_or(1, |more| more.saturating_add(1)),
        }
    }

    /// Only between two days.
    pub fn set(&mut self, traveller: usize, departure: Departure) {
        self.need_regrouping |= change(&mut self.times, traveller, departure, Departure::AsWished);
    }

    /// So many `more` like the traveller leave at about its time, if it goes. Only between two days.
    pub fn induce(&mut self, traveller: usize, more: u8) {
        self.need_regrouping |= change(&mut self.induced, traveller, more, 0);
    }

    /// Whether any has changed since the day's vehicles were made.
    pub fn need_regrouping(&self) -> bool {
        self.need_regrouping
    }

    /// Those who go, in their new order and groups; `None` if no departure has ever changed.
    pub fn vehicles(&self, travellers: &Vehicles) -> Option<Vehicles> {
        if self.times.is_empty() && self.induced.is_empty() {
            return None;
        }
        let vehicle = |&(at, nth): &(u32, u8)| {
            let mut own = travellers.all[at as usize];
            if let Departure::At(time) = self.of(at as usize) {
                own.departure = time.min(Time::LAST_DEPARTURE);
            }
            if nth == 0 { own } else { own.induced(nth) }
        };
        let trips = |at: usize| (0..self.trips_of(at)).map(move |nth| (at as u32, nth));
        let placed = |trip| (vehicle(&trip).departure, vehicle(&trip).number, trip);
        let mut order: Vec<_> = (0..travellers.len()).flat_map(trips).map(placed).collect();
        order.par_sort_unstable();
        let going: Vec<_> = order.into_iter().map(|(.., trip)| trip).collect();
        let all = going.par_iter().map(vehicle).collect();
        let mut vehicles = Vehicles::new(all, travellers.intervals.width);
        (vehicles.requested, vehicles.intrazonal) = (travellers.requested, travellers.intrazonal);
        vehicles.unroutable.clone_from(&travellers.unroutable);
        vehicles.travellers = going;
        Some(vehicles)
    }
}

impl Itineraries {
    #[inline]
    pub fn path_of(&self, vehicle: VehicleId) -> &[TurnId] {
        self.paths.get(self.chosen[vehicle])
    }

    /// The path of each of so many `travellers`, whether it goes or not.
    pub fn by_traveller(&self, vehicles: &Vehicles, travellers: usize) -> Vec<PathId> {
        let mut paths = vec![PathId::default(); travellers];
        self.departures.paths_at_home.iter().for_each(|(&at, &path)| paths[at] = path);
        for (id, &path) in vehicles.ids().zip(&self.chosen) {
            if let (at, 0) = vehicles.traveller_of(id) {
                paths[at] = path;
            }
        }
        paths
    }

    /// Carries the paths over from one day's vehicles to the next day's. Returns each one's id on
    /// the day before, if it went.
    pub fn regroup(
        &mut self,
        travellers: usize,
        [yesterday, today]: [&Vehicles; 2],
    ) -> Vec<Option<VehicleId>> {
        let paths = self.by_traveller(yesterday, travellers);
        let (mut went, mut induced) = (vec![None; travellers], FxHashMap::default());
        for id in yesterday.ids() {
            match yesterday.traveller_of(id) {
                (at, 0) => went[at] = Some(id),
                trip => _ = induced.insert(trip, id),
            }
        }
        let earlier = |id| match today.traveller_of(id) {
            (at, 0) => went[at],
            trip => induced.get(&trip).copied(),
        };
        let ids: Vec<_> = today.ids().map(earlier).collect();
        let path = |(id, earlier): (VehicleId, &Option<VehicleId>)| {
            earlier.map_or_else(|| paths[today.traveller_of(id).0], |earlier| self.chosen[earlier])
        };
        self.chosen = today.ids().zip(&ids).map(path).collect();
        let at_home = (0..travellers).filter(|&at| self.departures.trips_of(at) == 0);
        self.departures.paths_at_home = at_home.map(|at| (at, paths[at])).collect();
        self.departures.need_regrouping = false;
        ids
    }

    /// Whether there is one for each of these travellers.
    pub fn are_of(&self, travellers: &Vehicles) -> bool {
        let trips = (0..travellers.len()).map(|at| usize::from(self.departures.trips_of(at)));
        self.chosen.len() == trips.sum() && self.departures.times.len() <= travellers.len()
    }

    /// The paths of a few vehicles, whose turns it asks for from memory all at once.
    pub fn paths_of(&self, vehicles: impl Iterator<Item = VehicleId>) -> Vec<&[TurnId]> {
        let paths: Vec<_> = vehicles.map(|id| self.path_of(id)).collect();
        paths.iter().flat_map(|path| path.iter().step_by(16)).for_each(|turn| prefetch(turn));
        paths
    }

    /// For a pass over the vehicles in order: asks for the paths of some who come after this one.
    #[inline]
    pub fn prefetch_after(&self, vehicle: VehicleId) {
        if let Some(&[near, .., far]) = self.chosen.get(vehicle.index() + 4..vehicle.index() + 12) {
            self.paths.prefetch(near, far);
        }
    }
}
