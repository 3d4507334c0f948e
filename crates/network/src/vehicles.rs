//! The vehicles of a run. The same ones, with the same draws, drive in every iteration.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::keyed::{GOLDEN_STEP, Key};
use crate::settings::Headways;
use crate::{
    ClassId, DemandCell, Graph, GroupId, ModelError, Reach, Scenario, Time, TripId, VehicleId,
    ZoneId,
};

pub const MAX_VEHICLES: usize = 100_000_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vehicle {
    /// The wished time; the wait to enter comes after it.
    pub departure: Time,
    pub origin: ZoneId,
    pub destination: ZoneId,
    pub class: ClassId,
    pub length: f32,
    pub reaction_time: f32,
    /// `None` on a fixed route, which takes no part in the gaps.
    pub group: Option<GroupId>,
    /// `None` for a vehicle made from a matrix cell.
    pub trip: Option<TripId>,
}

/// The route-choosing vehicles that share origin, destination, class and departure interval.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Group {
    pub origin: ZoneId,
    pub destination: ZoneId,
    pub class: ClassId,
    /// A position in `Vehicles::intervals`.
    pub interval: usize,
    members: Range<u32>,
}

/// The departure intervals from the first departure to the last, on a grid from midnight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Intervals {
    pub start: Time,
    pub width: Time,
    pub count: usize,
}

impl Intervals {
    /// The intervals that hold `first..=last`.
    pub fn covering(first: Time, last: Time, width: Time) -> Intervals {
        let start = Time(first.0 / width.0 * width.0);
        Intervals { start, width, count: ((last - start).0 / width.0) as usize + 1 }
    }

    #[inline]
    pub fn of(&self, time: Time) -> usize {
        ((time - self.start).0 / self.width.0) as usize
    }

    pub fn bounds(&self, interval: usize) -> (Time, Time) {
        let start = self.start + Time(self.width.0.saturating_mul(interval as u32));
        (start, start + self.width)
    }
}

/// Demand that has no path.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Unroutable {
    pub origin: ZoneId,
    pub destination: ZoneId,
    pub class: ClassId,
    pub volume: f64,
    pub cause: Cow<'static, str>,
}

#[derive(Clone, Debug, Default)]
pub struct Vehicles {
    /// In order of departure.
    pub all: Vec<Vehicle>,
    /// Ordered by destination, class, origin and interval.
    pub groups: Vec<Group>,
    pub intervals: Intervals,
    /// To within one vehicle, this is `intrazonal`, `unroutable` and `all` together.
    pub requested: f64,
    pub intrazonal: f64,
    pub unroutable: Vec<Unroutable>,
    members: Vec<VehicleId>,
}

impl Vehicles {
    pub fn generate(scenario: &Scenario, graph: &Graph) -> Result<Vehicles, ModelError> {
        let mut maker = Maker::new(scenario, graph)?;
        maker.add_cells();
        maker.add_trips();
        let Maker { mut vehicles, unroutable, .. } = maker;
        vehicles.unroutable = unroutable.into_values().collect();
        vehicles.all.par_sort_by_key(|vehicle| vehicle.departure);
        vehicles.form_groups(Time::from_seconds(scenario.settings.demand.interval));
        Ok(vehicles)
    }

    /// Vehicles that were made before, in order of departure. Those with any group are grouped.
    pub fn restore(all: Vec<Vehicle>, interval: Time) -> Vehicles {
        let mut vehicles = Vehicles { all, ..Vehicles::default() };
        vehicles.form_groups(interval);
        vehicles
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = VehicleId> + Clone + use<> {
        VehicleId::all(self.all.len())
    }

    /// In order of departure.
    #[inline]
    pub fn members(&self, group: &Group) -> &[VehicleId] {
        &self.members[group.members.start as usize..group.members.end as usize]
    }

    fn form_groups(&mut self, width: Time) {
        let departure = |vehicle: Option<&Vehicle>| vehicle.map_or(Time::ZERO, |v| v.departure);
        let (first, last) = (departure(self.all.first()), departure(self.all.last()));
        self.intervals = Intervals::covering(first, last, width);
        let mut keyed: Vec<_> = (self.ids().zip(&self.all))
            .filter(|(_, vehicle)| vehicle.group.is_some())
            .map(|(id, v)| {
                ((v.destination, v.class, v.origin, self.intervals.of(v.departure) as u32), id)
            })
            .collect();
        keyed.par_sort_unstable();
        for run in keyed.chunk_by(|a, b| a.0 == b.0) {
            let (destination, class, origin, interval) = run[0].0;
            let first = self.members.len() as u32;
            for &(_, id) in run {
                self.all[id].group = Some(GroupId::new(self.groups.len()));
                self.members.push(id);
            }
            let (interval, members) = (interval as usize, first..self.members.len() as u32);
            self.groups.push(Group { origin, destination, class, interval, members });
        }
    }
}

struct Maker<'a> {
    scenario: &'a Scenario,
    graph: &'a Graph,
    reach: Vec<Option<Reach<'a>>>,
    vehicles: Vehicles,
    unroutable: BTreeMap<(ZoneId, ZoneId, ClassId), Unroutable>,
}

impl<'a> Maker<'a> {
    fn new(scenario: &'a Scenario, graph: &'a Graph) -> Result<Self, ModelError> {
        let demand = &scenario.demand;
        let in_cells: f64 = demand.cells.iter().map(|cell| cell.volume).sum();
        let requested = in_cells * scenario.settings.demand.scale + demand.trips.len() as f64;
        if !(0.0..=MAX_VEHICLES as f64).contains(&requested) {
            return Err(ModelError(format!(
                "the demand is {requested} vehicles, and the limit is {MAX_VEHICLES}: \
                 check the volumes and demand.scale"
            )));
        }
        let ends = demand.cells.iter().map(|cell| cell.end);
        let latest = ends.chain(demand.trips.iter().map(|trip| trip.departure)).fold(0.0, f64::max);
        if latest > Time::LAST_DEPARTURE.seconds() {
            return Err(ModelError(format!(
                "the demand runs until {latest} s, and the limit is {:?}: check its times",
                Time::LAST_DEPARTURE
            )));
        }
        Ok(Maker {
            scenario,
            graph,
            reach: scenario.settings.classes.iter().map(|_| None).collect(),
            vehicles: Vehicles { requested, ..Vehicles::default() },
            unroutable: BTreeMap::new(),
        })
    }

    fn add_cells(&mut self) {
        let Scenario { settings, network, demand } = self.scenario;
        let mut cells: Vec<&DemandCell> = demand.cells.iter().collect();
        cells.par_sort_by_key(|c| (c.origin, c.class, Time::from_seconds(c.start), c.destination));
        // Draws hang on the zones' names, so that they outlast edits elsewhere in the scenario.
        let zone_keys: Vec<Key> =
            network.zones.iter().map(|zone| Key::new(settings.seed).with_text(&zone.id)).collect();
        // One remainder runs through all origins in turn, so each origin's total holds to one
        // vehicle and so does the whole.
        let mut remainder = 0.5;
        for origin in cells.chunk_by(|a, b| a.origin == b.origin) {
            let origin_key = zone_keys[origin[0].origin];
            let mut phase = origin_key.uniform();
            for cell in origin {
                let volume = cell.volume * settings.demand.scale;
                if volume <= 0.0 || !self.admit(cell.origin, cell.destination, cell.class, volume) {
                    continue;
                }
                let count = (remainder + volume).floor();
                remainder += volume - count;
                if count > 0.0 {
                    // Each cell starts at another phase, so small cells do not leave together.
                    phase = (phase + GOLDEN_STEP).fract();
                    let key = origin_key.with(zone_keys[cell.destination].0);
                    let key = key.with(cell.class.0.into()).with(cell.start.to_bits());
                    self.add_cell(cell, count, phase, key);
                }
            }
        }
    }

    fn add_cell(&mut self, cell: &DemandCell, count: f64, phase: f64, key: Key) {
        let (start, end) = (Time::from_seconds(cell.start), Time::from_seconds(cell.end));
        for number in 0..count as u64 {
            let key = key.with(number);
            let share = match self.scenario.settings.demand.headways {
                Headways::Even => (number as f64 + phase) / count,
                // A Poisson stream with a known count is that many uniform draws.
                Headways::Exponential => key.uniform(),
            };
            let departure = start + Time((share * f64::from((end - start).0)) as u32);
            let vehicle = self.draw(cell.origin, cell.destination, cell.class, departure, key);
            self.vehicles.all.push(vehicle);
        }
    }

    fn add_trips(&mut self) {
        let Scenario { settings, demand, .. } = self.scenario;
        for (id, trip) in TripId::all(demand.trips.len()).zip(&demand.trips) {
            let chooses = trip.route.is_empty();
            if chooses && !self.admit(trip.origin, trip.destination, trip.class, 1.0) {
                continue;
            }
            let key = Key::new(settings.seed).with_text(&trip.id);
            let departure = Time::from_seconds(trip.departure);
            let vehicle = self.draw(trip.origin, trip.destination, trip.class, departure, key);
            let group = vehicle.group.filter(|_| chooses);
            self.vehicles.all.push(Vehicle { group, trip: Some(id), ..vehicle });
        }
    }

    /// Whether this demand drives; if not, it is counted under the reason.
    fn admit(&mut self, origin: ZoneId, destination: ZoneId, class: ClassId, volume: f64) -> bool {
        if origin == destination {
            self.vehicles.intrazonal += volume;
            return false;
        }
        let reach = self.reach[class].get_or_insert_with(|| Reach::new(self.graph, class));
        let connects = reach.connects(origin, destination);
        if !connects {
            let cause = reach.obstacle(origin, destination).into();
            let none_yet = Unroutable { origin, destination, class, volume: 0.0, cause };
            self.unroutable.entry((origin, destination, class)).or_insert(none_yet).volume +=
                volume;
        }
        connects
    }

    fn draw(
        &self,
        origin: ZoneId,
        destination: ZoneId,
        class: ClassId,
        departure: Time,
        key: Key,
    ) -> Vehicle {
        // Cut off on both sides alike, which keeps the mean.
        let around = |mean: f64, deviation: f64, key: Key| {
            let offset = if deviation > 0.0 { deviation * key.bell() } else { 0.0 };
            (mean + offset.clamp(-0.6 * mean, 0.6 * mean)) as f32
        };
        let figures = &self.scenario.settings.classes[class];
        Vehicle {
            departure,
            origin,
            destination,
            class,
            length: around(figures.length, figures.length_sd, key.with(1)),
            reaction_time: around(figures.reaction_time, figures.reaction_time_sd, key.with(2)),
            // Numbered once all vehicles are known.
            group: Some(GroupId(0)),
            trip: None,
        }
    }
}
