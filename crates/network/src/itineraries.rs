//! What each traveller has chosen: whether to go, when, and by which path.
//!
//! The *travellers* are the whole demand, each at its wished departure. The *vehicles* of a day
//! are those who go, in the order in which they leave. The two are the same until a rule changes
//! a departure, and a traveller is known in both by its `Vehicle::number`.

use std::collections::BTreeMap;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::{PathId, Paths, Time, TurnId, Vehicle, VehicleId, Vehicles};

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

/// Who goes, and when. It holds only those who do not leave as they wished.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Departures {
    changed: BTreeMap<u64, Departure>,
    /// The paths that those who stay at home would take.
    paths_at_home: BTreeMap<u64, PathId>,
    #[serde(skip)]
    need_regrouping: bool,
}

impl Departures {
    pub fn of(&self, traveller: &Vehicle) -> Departure {
        self.changed.get(&traveller.number).copied().unwrap_or(Departure::AsWished)
    }

    /// Only between two days.
    pub fn set(&mut self, traveller: &Vehicle, departure: Departure) {
        let before = match departure {
            Departure::AsWished => self.changed.remove(&traveller.number),
            _ => self.changed.insert(traveller.number, departure),
        };
        self.need_regrouping |= before.unwrap_or(Departure::AsWished) != departure;
    }

    /// Whether any has changed since the day's vehicles were made.
    pub fn need_regrouping(&self) -> bool {
        self.need_regrouping
    }

    /// The travellers who go, in their new order and groups; `None` if all leave as they wished.
    pub fn vehicles(&self, travellers: &Vehicles) -> Option<Vehicles> {
        if self.changed.is_empty() {
            return None;
        }
        let going = |traveller: &Vehicle| match self.of(traveller) {
            Departure::AsWished => Some(*traveller),
            Departure::At(time) => {
                Some(Vehicle { departure: time.min(Time::LAST_DEPARTURE), ..*traveller })
            }
            Departure::StaysHome => None,
        };
        let mut all: Vec<Vehicle> = travellers.all.iter().filter_map(going).collect();
        all.par_sort_unstable_by_key(|vehicle| (vehicle.departure, vehicle.number));
        let mut vehicles = Vehicles::new(all, travellers.intervals.width);
        (vehicles.requested, vehicles.intrazonal) = (travellers.requested, travellers.intrazonal);
        vehicles.unroutable.clone_from(&travellers.unroutable);
        Some(vehicles)
    }
}

impl Itineraries {
    #[inline]
    pub fn path_of(&self, vehicle: VehicleId) -> &[TurnId] {
        self.paths.get(self.chosen[vehicle])
    }

    /// Carries each traveller's path over from one day's vehicles to the next day's. Returns each
    /// one's id on the day before, if it went.
    pub fn regroup(&mut self, yesterday: &Vehicles, today: &Vehicles) -> Vec<Option<VehicleId>> {
        let Itineraries { chosen, departures, .. } = self;
        let mut went: FxHashMap<u64, VehicleId> =
            yesterday.all.iter().map(|vehicle| vehicle.number).zip(yesterday.ids()).collect();
        let ids: Vec<_> = today.all.iter().map(|vehicle| went.remove(&vehicle.number)).collect();
        let at_home = &mut departures.paths_at_home;
        at_home.extend(went.into_iter().map(|(number, id)| (number, chosen[id])));
        let path = |(vehicle, id): (&Vehicle, &Option<VehicleId>)| match *id {
            Some(id) => chosen[id],
            None => at_home.remove(&vehicle.number).expect("who did not go stayed at home"),
        };
        *chosen = today.all.iter().zip(&ids).map(path).collect();
        departures.need_regrouping = false;
        ids
    }

    /// Whether there is one for each of these travellers.
    pub fn are_of(&self, travellers: &Vehicles) -> bool {
        self.chosen.len() + self.departures.paths_at_home.len() == travellers.len()
    }

    /// For a pass over the vehicles in order: asks for the paths of some who come after this one.
    #[inline]
    pub fn prefetch_after(&self, vehicle: VehicleId) {
        if let Some(&[near, .., far]) = self.chosen.get(vehicle.index() + 4..vehicle.index() + 12) {
            self.paths.prefetch(near, far);
        }
    }

    /// All but the departures, for a checkpoint, as little-endian words: the numbers of paths and of vehicles, each
    /// path's length, each vehicle's path, and all turns. Every path keeps its id.
    pub fn to_bytes(&self) -> Vec<u8> {
        let Itineraries { paths, chosen, .. } = self;
        let mut words = Vec::with_capacity(2 + paths.len() + chosen.len() + paths.arena().len());
        words.extend([paths.len(), chosen.len()].map(|count| (count as u32).to_le_bytes()));
        let lengths = PathId::all(paths.len()).map(|path| paths.span(path).len() as u32);
        words.extend(lengths.map(u32::to_le_bytes));
        words.extend(chosen.iter().map(|path| path.0.to_le_bytes()));
        words.extend(paths.arena().iter().map(|turn| turn.0.to_le_bytes()));
        words.into_flattened()
    }

    /// `None` for bytes that `to_bytes` did not make.
    pub fn from_bytes(bytes: &[u8]) -> Option<Itineraries> {
        let word = |bytes: &[u8; 4]| u32::from_le_bytes(*bytes);
        let ([paths, vehicles], rest) = bytes.as_chunks().0.split_first_chunk()?;
        let (lengths, rest) = rest.split_at_checked(word(paths) as usize)?;
        let (chosen, mut rest) = rest.split_at_checked(word(vehicles) as usize)?;
        let (mut paths, mut turns) = (Paths::default(), Vec::new());
        for length in lengths {
            turns.clear();
            turns.extend(rest.split_off(..word(length) as usize)?.iter().map(word).map(TurnId));
            paths.intern(&turns);
        }
        let chosen: Vec<PathId> = chosen.iter().map(word).map(PathId).collect();
        let is_whole = chosen.iter().all(|path| path.index() < paths.len());
        (is_whole && paths.len() == lengths.len()).then_some(Itineraries {
            paths,
            chosen,
            departures: Departures::default(),
        })
    }
}
