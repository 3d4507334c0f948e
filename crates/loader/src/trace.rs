//! Follows one vehicle or one link through every loading, by the user's id: set `WARDROP_TRACE` to
//! `vehicle=ID` or `link=ID`. Each move is one event of `tracing`, at the level of information.

use std::fmt;

use wardrop_network::{LinkId, Model, ModelError, Source, Time, TripId, Vehicle, Vehicles};

use crate::layout::{Hop, Role};

const VARIABLE: &str = "WARDROP_TRACE";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trace {
    Link(LinkId),
    /// A row of `vehicles.csv`.
    Listed(TripId),
    /// Any other vehicle.
    Numbered(u64),
}

#[derive(Clone, Copy)]
pub enum Move {
    Enters,
    /// By a signal, a stream with right of way, a meter or a closure.
    IsHeldUntil(Time),
    WaitsForRoom,
    Leaves,
}

/// One move of one vehicle in one lane.
pub struct Sighting<'a> {
    pub model: &'a Model,
    pub vehicle: &'a Vehicle,
    pub what: Move,
    pub hop: &'a Hop,
    pub is_origin: bool,
    /// In `Link::lanes`.
    pub position: usize,
    pub time: Time,
}

impl Trace {
    pub fn from_environment(model: &Model) -> Result<Option<Trace>, ModelError> {
        let wanted = std::env::var_os(VARIABLE).filter(|text| !text.is_empty());
        wanted.map(|text| Trace::parse(&text.to_string_lossy(), model)).transpose()
    }

    pub fn parse(text: &str, Model { network, demand, .. }: &Model) -> Result<Trace, ModelError> {
        let found = match text.split_once('=') {
            Some(("link", id)) => (network.links.iter().position(|link| link.id == id))
                .map(|at| Trace::Link(LinkId::new(at)))
                .ok_or("give an id from link.csv"),
            Some(("vehicle", id)) => (demand.trips.iter().position(|trip| trip.id == id))
                .map(|at| Trace::Listed(TripId::new(at)))
                .or_else(|| id.parse().ok().map(Trace::Numbered))
                .ok_or("give an id from trips.csv"),
            _ => Err("give vehicle=ID or link=ID"),
        };
        found.map_err(|remedy| {
            ModelError(format!("{VARIABLE}={text} names nothing in this scenario: {remedy}"))
        })
    }

    /// So that silence is not taken for a vehicle that never moves.
    pub fn warn_if_absent(self, vehicles: &Vehicles) {
        let is_vehicle = !matches!(self, Trace::Link(_));
        if is_vehicle && !vehicles.all.iter().any(|vehicle| self.follows(vehicle)) {
            tracing::warn!(
                "{VARIABLE} names no vehicle of this loading: give an id from trips.csv"
            );
        }
    }

    #[cold]
    pub fn tell(self, sighting: Sighting<'_>) {
        if self == Trace::Link(sighting.hop.link) || self.follows(sighting.vehicle) {
            tracing::info!("{sighting}");
        }
    }

    fn follows(self, vehicle: &Vehicle) -> bool {
        match (self, vehicle.source) {
            (Trace::Listed(own), Source::Listed(trip)) => own == trip,
            (Trace::Numbered(own), _) => own == vehicle.number,
            _ => false,
        }
    }
}

impl fmt::Display for Sighting<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.2} s: vehicle ", self.time.seconds())?;
        match self.vehicle.source {
            Source::Listed(trip) => write!(f, "{:?} ", self.model.demand.trips[trip].id)?,
            _ => write!(f, "{} ", self.vehicle.number)?,
        }
        match self.what {
            Move::Enters => write!(f, "enters")?,
            Move::IsHeldUntil(Time::MAX) => write!(f, "is held for good in")?,
            Move::IsHeldUntil(time) => write!(f, "is held until {:.2} s in", time.seconds())?,
            Move::WaitsForRoom => write!(f, "waits for room beyond")?,
            Move::Leaves => write!(f, "leaves")?,
        }
        let link = &self.model.network.links[self.hop.link];
        match self.hop.role {
            Role::Aside if self.is_origin => write!(f, " the queue at the origin")?,
            Role::Aside => write!(f, " a waiting place")?,
            Role::Road => write!(f, " lane {} along the way", link.lanes[self.position].number)?,
            _ => write!(f, " lane {}", link.lanes[self.position].number)?,
        }
        write!(f, " of link {:?}", link.id)
    }
}
