//! The demand's cells and the vehicles, in columns.

use serde::{Deserialize, Serialize};
use wardrop_network::{
    ClassId, Demand, DemandCell, GroupId, Model, Source, Time, TripId, Vehicle, Vehicles, ZoneId,
};

use crate::packed::Packed;
use crate::responses::PackedResponses;
use crate::stored::{self, Frozen};

#[derive(Serialize, Deserialize)]
pub struct Cells {
    origins: Packed,
    destinations: Packed,
    classes: Packed,
    starts: Reals,
    ends: Reals,
    volumes: Reals,
    #[serde(default)]
    by_arrival: Packed,
}

impl Cells {
    pub fn pack(cells: &[DemandCell]) -> Cells {
        Cells {
            origins: Packed::runs(cells.iter().map(|cell| cell.origin.0)),
            destinations: cells.iter().map(|cell| cell.destination.0).collect(),
            classes: Packed::runs(cells.iter().map(|cell| cell.class.0)),
            starts: Reals::pack(cells.iter().map(|cell| cell.start)),
            ends: Reals::pack(cells.iter().map(|cell| cell.end)),
            volumes: Reals::pack(cells.iter().map(|cell| cell.volume)),
            by_arrival: Packed::runs(cells.iter().map(|cell| cell.by_arrival.into())),
        }
    }

    pub fn unpack(&self) -> Option<Vec<DemandCell>> {
        let (mut origins, mut classes) = (self.origins.expanded(), self.classes.expanded());
        let [mut starts, mut ends, mut volumes] =
            [&self.starts, &self.ends, &self.volumes].map(Reals::values);
        let mut by_arrival = self.by_arrival.expanded();
        let cell = |destination| {
            Some(DemandCell {
                origin: ZoneId(origins.next()?),
                destination: ZoneId(destination),
                class: ClassId(classes.next()?),
                start: starts.next()?,
                end: ends.next()?,
                volume: volumes.next()?,
                by_arrival: by_arrival.next() == Some(1),
            })
        };
        self.destinations.numbers().map(cell).collect()
    }
}

/// The upper and the lower halves of the numbers' bits.
#[derive(Serialize, Deserialize)]
struct Reals(Packed, Packed);

impl Reals {
    fn pack(values: impl Iterator<Item = f64> + Clone) -> Reals {
        let half = |shift| Packed::runs(values.clone().map(|x| (x.to_bits() >> shift) as u32));
        Reals(half(32u32), half(0))
    }

    fn values(&self) -> impl Iterator<Item = f64> {
        let halves = self.0.expanded().zip(self.1.expanded());
        halves.map(|(upper, lower)| f64::from_bits(u64::from(upper) << 32 | u64::from(lower)))
    }
}

#[derive(Serialize, Deserialize)]
pub struct Fleet {
    /// Each departure less the one before.
    headways: Packed,
    /// Eight bytes each, the lowest first.
    #[serde(default, with = "serde_bytes")]
    numbers: Option<Vec<u8>>,
    origins: Packed,
    destinations: Packed,
    classes: Packed,
    lengths: Packed,
    reaction_times: Packed,
    choose_routes: Packed,
    /// From 1; 0 for a vehicle made from a matrix cell.
    trips: Packed,
    /// 1 for a copy of its trip.
    #[serde(default)]
    copies: Packed,
    requested: f64,
    intrazonal: f64,
    unroutable: Vec<stored::Unroutable>,
    responses: Option<PackedResponses>,
}

impl Fleet {
    pub fn pack(vehicles: &Vehicles) -> Fleet {
        let each = |field: fn(&Vehicle) -> u32| vehicles.all.iter().map(field);
        let departures = each(|vehicle| vehicle.departure.0);
        let headway = |before: &mut u32, time: u32| Some(time - std::mem::replace(before, time));
        Fleet {
            headways: departures.scan(0, headway).collect(),
            numbers: Some(vehicles.all.iter().flat_map(|v| v.number.to_le_bytes()).collect()),
            origins: each(|vehicle| vehicle.origin.0).collect(),
            destinations: each(|vehicle| vehicle.destination.0).collect(),
            classes: Packed::runs(each(|vehicle| vehicle.class.0)),
            lengths: Packed::runs(each(|vehicle| vehicle.length.to_bits())),
            reaction_times: Packed::runs(each(|vehicle| vehicle.reaction_time.to_bits())),
            choose_routes: Packed::runs(each(|vehicle| vehicle.group.is_some().into())),
            trips: Packed::runs(each(|vehicle| vehicle.trip().map_or(0, |trip| trip.0 + 1))),
            copies: Packed::runs(each(|vehicle| {
                matches!(vehicle.source, Source::CopyOf(_)).into()
            })),
            requested: vehicles.requested,
            intrazonal: vehicles.intrazonal,
            unroutable: Frozen::freeze(&vehicles.unroutable),
            responses: vehicles.responses.as_ref().map(PackedResponses::pack),
        }
    }

    pub fn unpack(self, Model { settings, demand, .. }: &Model) -> Option<Vehicles> {
        let (mut origins, mut destinations) = (self.origins.numbers(), self.destinations.numbers());
        let [mut classes, mut lengths, mut reaction_times, mut choose_routes, mut trips] =
            [&self.classes, &self.lengths, &self.reaction_times, &self.choose_routes, &self.trips]
                .map(Packed::expanded);
        let numbers: Vec<u64> = match &self.numbers {
            Some(bytes) => bytes.as_chunks().0.iter().copied().map(u64::from_le_bytes).collect(),
            None => {
                (first_number_by_rank(demand)..).take(self.headways.numbers().count()).collect()
            }
        };
        let (mut numbers, mut copies) = (numbers.into_iter(), self.copies.expanded());
        let mut departure = Time::ZERO;
        let vehicle = |headway| {
            departure += Time(headway);
            Some(Vehicle {
                departure,
                origin: ZoneId(origins.next()?),
                destination: ZoneId(destinations.next()?),
                class: ClassId(classes.next()?),
                length: f32::from_bits(lengths.next()?),
                reaction_time: f32::from_bits(reaction_times.next()?),
                group: (choose_routes.next()? == 1).then_some(GroupId(0)),
                source: match (trips.next()?.checked_sub(1).map(TripId), copies.next()) {
                    (None, _) => Source::Matrix,
                    (Some(trip), Some(1)) => Source::CopyOf(trip),
                    (Some(trip), _) => Source::Listed(trip),
                },
                number: numbers.next()?,
            })
        };
        let all = self.headways.numbers().map(vehicle).collect::<Option<_>>()?;
        let mut vehicles = Vehicles::new(all, Time::from_seconds(settings.demand.interval));
        vehicles.requested = self.requested;
        vehicles.intrazonal = self.intrazonal;
        vehicles.unroutable = self.unroutable.thaw();
        vehicles.responses = self.responses.map(PackedResponses::unpack);
        Some(vehicles)
    }
}

/// Version 1 counted up from the highest number among the ids of the listed vehicles.
fn first_number_by_rank(demand: &Demand) -> u64 {
    let numbers = demand.trips.iter().filter_map(|trip| trip.id.parse::<u64>().ok());
    numbers.filter(|&number| number < 1 << 62).max().unwrap_or(0) + 1
}
