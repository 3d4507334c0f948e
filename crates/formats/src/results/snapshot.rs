//! `snapshot.bin`: the scenario and the final loading, exactly and compactly.
//!
//! The content is MessagePack with named fields, so that a later release can add some and still
//! read it. What there are millions of is packed in columns.

use std::borrow::Cow;
use std::path::Path;

use serde::{Deserialize, Serialize};
use wardrop_network::{
    ClassId, Demand, DemandCell, Graph, Gridlock, GroupId, Iteration, Loading, Measured, Network,
    Outcome, PathId, RouteFlows, Scenario, Settings, Source, StopReason, Time, Trip, TripId,
    TurnId, Unroutable, Vehicle, Vehicles, ZoneId,
};

use super::Results;
use super::packed::Packed;
use super::sealed::Seal;
use crate::fault::Fault;
use crate::output::OutputError;

pub const NAME: &str = "snapshot.bin";

const SEAL: Seal = Seal {
    magic: *b"WARDROPS",
    version: 1,
    what: "the snapshot of a run",
    remedy: "copy the results folder again, or run the scenario again",
};

#[derive(Serialize, Deserialize)]
struct Snapshot<'a> {
    settings: Cow<'a, Settings>,
    network: Cow<'a, Network>,
    trips: Cow<'a, [Trip]>,
    cells: Cells,
    vehicles: Fleet<'a>,
    /// Each turn's two links, to be sure that the network still compiles to the same turns.
    turns: Packed,
    /// Each path's length, then its turns; in the order in which vehicles first take them.
    paths: Packed,
    chosen: Packed,
    /// Each mark less the one before it, the first less the wished departure.
    marks: Packed,
    lanes: Option<Packed>,
    turn_times: Packed,
    gridlocks: Cow<'a, [Gridlock]>,
    iterations: Cow<'a, [Iteration]>,
    stop_reason: StopReason,
    converged: bool,
}

pub fn write(folder: &Path, scenario: &Scenario, outcome: &Outcome) -> Result<(), OutputError> {
    let Outcome { graph, vehicles, routes, loading, .. } = outcome;
    let (paths, chosen) = pack_routes(routes);
    let mut marks = Packed::default();
    for (id, vehicle) in vehicles.ids().zip(&vehicles.all) {
        let mut before = vehicle.departure;
        for &mark in loading.trajectories.marks_of(id) {
            marks.push(mark.0.wrapping_sub(before.0));
            before = mark;
        }
    }
    let turn_times =
        TurnId::all(graph.turns.len()).flat_map(|turn| loading.turn_times.row(turn).iter());
    let snapshot = Snapshot {
        settings: Cow::Borrowed(&scenario.settings),
        network: Cow::Borrowed(&scenario.network),
        trips: Cow::Borrowed(&scenario.demand.trips),
        cells: Cells::pack(&scenario.demand.cells),
        vehicles: Fleet::pack(vehicles),
        turns: turn_links(graph).collect(),
        paths,
        chosen,
        marks,
        lanes: loading
            .trajectories
            .keep_lanes
            .then(|| loading.trajectories.lanes.iter().map(|&lane| lane.into()).collect()),
        turn_times: Packed::runs(turn_times.map(|time| time.to_bits())),
        gridlocks: Cow::Borrowed(&loading.gridlocks),
        iterations: Cow::Borrowed(&outcome.iterations),
        stop_reason: outcome.stop_reason,
        converged: outcome.converged,
    };
    let content = rmp_serde::to_vec_named(&snapshot).expect("plain data always serialises");
    SEAL.write(&folder.join(NAME), &content)
}

pub fn read(folder: &Path) -> Result<Results, Fault> {
    let file = folder.join(NAME);
    let foreign = || SEAL.refuse(&file, "another release of wardrop wrote these results");
    let snapshot: Snapshot = rmp_serde::from_slice(&SEAL.read(&file)?).map_err(|_| foreign())?;
    snapshot.unpack().ok_or_else(foreign)
}

impl Snapshot<'_> {
    fn unpack(self) -> Option<Results> {
        let scenario = Scenario {
            settings: self.settings.into_owned(),
            network: self.network.into_owned(),
            demand: Demand { cells: self.cells.unpack()?, trips: self.trips.into_owned() },
        };
        let graph = Graph::new(&scenario).ok()?;
        turn_links(&graph).eq(self.turns.numbers()).then_some(())?;
        let vehicles = self.vehicles.unpack(&scenario.settings)?;
        let routes = unpack_routes(&self.paths, &self.chosen);

        let mut loading = Loading::default();
        loading.reset(&routes);
        loading.gridlocks = self.gridlocks.into_owned();
        if let Some(lanes) = self.lanes {
            loading.trajectories.keep_lanes = true;
            loading.trajectories.lanes = lanes.numbers().map(|lane| lane as u8).collect();
        }
        let mut steps = self.marks.numbers();
        for (id, vehicle) in vehicles.ids().zip(&vehicles.all) {
            let (span, mut time) = (loading.trajectories.span(id), vehicle.departure);
            for mark in &mut loading.trajectories.marks[span] {
                time = Time(time.0.wrapping_add(steps.next()?));
                *mark = time;
            }
        }
        // Measuring gives the volumes and the waits to enter; only the loader knew the rest.
        let measured = Measured {
            scenario: &scenario,
            graph: &graph,
            vehicles: &vehicles,
            routes: &routes,
            trajectories: &loading.trajectories,
        };
        loading.turn_times.measure(measured, |_, _, _| {});
        let mut stored = self.turn_times.expanded();
        for turn in TurnId::all(graph.turns.len()) {
            for time in loading.turn_times.row_mut(turn) {
                *time = f32::from_bits(stored.next()?);
            }
        }
        stored.next().is_none().then_some(())?;

        let outcome = Outcome {
            graph,
            vehicles,
            routes,
            loading,
            best: Default::default(),
            iterations: self.iterations.into_owned(),
            stop_reason: self.stop_reason,
            converged: self.converged,
            timing: Default::default(),
        };
        Some(Results { scenario, outcome })
    }
}

fn turn_links(graph: &Graph) -> impl Iterator<Item = u32> {
    graph.turns.iter().flat_map(|turn| [turn.from.0, turn.to.map_or(0, |to| to.0 + 1)])
}

/// Leaves out the paths that no one takes, and the order in which the run came upon them.
fn pack_routes(routes: &RouteFlows) -> (Packed, Packed) {
    let (mut paths, mut count) = (Packed::default(), 0);
    let mut numbers = vec![None; routes.paths.len()];
    let number_of = |&path: &PathId| {
        *numbers[path].get_or_insert_with(|| {
            let turns = routes.paths.get(path);
            paths.push(turns.len() as u32);
            turns.iter().for_each(|turn| paths.push(turn.0));
            count += 1;
            count - 1
        })
    };
    let chosen = routes.chosen.iter().map(number_of).collect();
    (paths, chosen)
}

fn unpack_routes(paths: &Packed, chosen: &Packed) -> RouteFlows {
    let (mut routes, mut numbers, mut turns) = (RouteFlows::default(), paths.numbers(), Vec::new());
    while let Some(length) = numbers.next() {
        turns.clear();
        turns.extend(numbers.by_ref().take(length as usize).map(TurnId));
        routes.paths.intern(&turns);
    }
    routes.chosen = chosen.numbers().map(PathId).collect();
    routes
}

#[derive(Serialize, Deserialize)]
struct Cells {
    origins: Packed,
    destinations: Packed,
    classes: Packed,
    starts: Reals,
    ends: Reals,
    volumes: Reals,
}

impl Cells {
    fn pack(cells: &[DemandCell]) -> Cells {
        Cells {
            origins: Packed::runs(cells.iter().map(|cell| cell.origin.0)),
            destinations: cells.iter().map(|cell| cell.destination.0).collect(),
            classes: Packed::runs(cells.iter().map(|cell| cell.class.0)),
            starts: Reals::pack(cells.iter().map(|cell| cell.start)),
            ends: Reals::pack(cells.iter().map(|cell| cell.end)),
            volumes: Reals::pack(cells.iter().map(|cell| cell.volume)),
        }
    }

    fn unpack(&self) -> Option<Vec<DemandCell>> {
        let (mut origins, mut classes) = (self.origins.expanded(), self.classes.expanded());
        let [mut starts, mut ends, mut volumes] =
            [&self.starts, &self.ends, &self.volumes].map(Reals::values);
        let cell = |destination| {
            Some(DemandCell {
                origin: ZoneId(origins.next()?),
                destination: ZoneId(destination),
                class: ClassId(classes.next()?),
                start: starts.next()?,
                end: ends.next()?,
                volume: volumes.next()?,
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
struct Fleet<'a> {
    /// Each departure less the one before.
    headways: Packed,
    numbers: Reals,
    origins: Packed,
    destinations: Packed,
    classes: Packed,
    lengths: Packed,
    reaction_times: Packed,
    choose_routes: Packed,
    /// From 1; 0 for a vehicle made from a matrix cell.
    trips: Packed,
    requested: f64,
    intrazonal: f64,
    unroutable: Cow<'a, [Unroutable]>,
}

impl Fleet<'_> {
    fn pack(vehicles: &Vehicles) -> Fleet<'_> {
        let each = |field: fn(&Vehicle) -> u32| vehicles.all.iter().map(field);
        let departures = each(|vehicle| vehicle.departure.0);
        let headway = |before: &mut u32, time: u32| Some(time - std::mem::replace(before, time));
        Fleet {
            headways: departures.scan(0, headway).collect(),
            numbers: Reals::pack(vehicles.all.iter().map(|vehicle| f64::from_bits(vehicle.number))),
            origins: each(|vehicle| vehicle.origin.0).collect(),
            destinations: each(|vehicle| vehicle.destination.0).collect(),
            classes: Packed::runs(each(|vehicle| vehicle.class.0)),
            lengths: Packed::runs(each(|vehicle| vehicle.length.to_bits())),
            reaction_times: Packed::runs(each(|vehicle| vehicle.reaction_time.to_bits())),
            choose_routes: Packed::runs(each(|vehicle| vehicle.group.is_some().into())),
            trips: Packed::runs(each(|vehicle| vehicle.trip().map_or(0, |trip| trip.0 + 1))),
            requested: vehicles.requested,
            intrazonal: vehicles.intrazonal,
            unroutable: Cow::Borrowed(&vehicles.unroutable),
        }
    }

    fn unpack(self, settings: &Settings) -> Option<Vehicles> {
        let (mut origins, mut destinations) = (self.origins.numbers(), self.destinations.numbers());
        let [mut classes, mut lengths, mut reaction_times, mut choose_routes, mut trips] =
            [&self.classes, &self.lengths, &self.reaction_times, &self.choose_routes, &self.trips]
                .map(Packed::expanded);
        let (mut departure, mut numbers) = (Time::ZERO, self.numbers.values());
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
                source: trips
                    .next()?
                    .checked_sub(1)
                    .map_or(Source::Matrix, |trip| Source::Listed(TripId(trip))),
                number: numbers.next()?.to_bits(),
            })
        };
        let all = self.headways.numbers().map(vehicle).collect::<Option<_>>()?;
        let mut vehicles = Vehicles::new(all, Time::from_seconds(settings.demand.interval));
        vehicles.requested = self.requested;
        vehicles.intrazonal = self.intrazonal;
        vehicles.unroutable = self.unroutable.into_owned();
        Some(vehicles)
    }
}
