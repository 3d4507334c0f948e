//! `snapshot.bin`: the scenario, its model and the loading that was kept, exactly and compactly.
//!
//! The content is MessagePack with named fields, in [`stored`] types, as members of a gzip file.
//! What there are millions of is packed in columns. Version 1 was not zipped, had its settings as a
//! struct, numbered vehicles by rank, and held only the model.

mod demand;
mod routes;
mod traffic;
mod zipper;

use std::collections::BTreeMap;
use std::io::Read;
use std::num::NonZeroU32;
use std::path::Path;

use flate2::read::MultiGzDecoder;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use wardrop_costs::{Loading, Measured, Outcome, TurnTimes};
use wardrop_network::{Demand, Graph, Iteration, Model, Settings, Time, VehicleId};
use wardrop_scenario::Scenario;
use wardrop_tables::fault::Fault;
use wardrop_tables::output::OutputError;

use super::packed::Packed;
use super::sealed::Seal;
use super::stored::{self, Frozen, SettingsV1};
use crate::folder::SNAPSHOT;
use demand::{Cells, Fleet};
pub use routes::PackedRoutes;
use traffic::StoredTurns;
use zipper::Zipper;

/// All that a snapshot holds.
#[derive(Clone, Debug)]
pub struct Results {
    /// What the run came from, with any signal plans that it made.
    pub scenario: Scenario,
    pub model: Model,
    /// Without `best` and a flow model's own tables.
    pub outcome: Outcome,
}

const SEAL: Seal = Seal {
    magic: *b"WARDROPS",
    version: 2,
    what: "the snapshot of a run",
    remedy: "copy the results folder again, or run the scenario again",
};

#[derive(Serialize, Deserialize)]
struct Snapshot<S, I> {
    /// The settings and the tables that the model below was made from.
    written: Option<(S, BTreeMap<String, ByteBuf>)>,
    settings: S,
    network: stored::Network,
    trips: Vec<stored::Trip>,
    cells: Cells,
    vehicles: Fleet,
    turns: Packed,
    /// Each path's length, then its turns; in the order in which vehicles first take them.
    paths: Packed,
    /// By vehicle; and then what each of the `rerouted` had planned.
    chosen: Packed,
    #[serde(default)]
    rerouted: Packed,
    marks: Packed,
    #[serde(default)]
    quickest: Packed,
    lanes: Option<Packed>,
    turn_times: Packed,
    /// In ticks. In version 1 it was always `loading.cost_bin`.
    bin_width: Option<NonZeroU32>,
    gridlocks: Vec<stored::Gridlock>,
    iterations: Vec<I>,
    /// Version 1 kept the last.
    kept: Option<u64>,
    stop_reason: stored::StopReason,
    stall: Option<stored::Stall>,
    converged: bool,
}

pub fn write(folder: &Path, results: &Results) -> Result<(), OutputError> {
    let Results { scenario, model, outcome } = results;
    let Outcome { graph, vehicles, loading, .. } = outcome;
    let (paths, chosen) = traffic::pack_routes(outcome);
    let [marks, quickest] = traffic::pack_marks(outcome);
    let json =
        |settings| serde_json::to_string::<Settings>(settings).expect("settings are plain data");
    let tables = scenario.tables().iter().map(|(name, bytes)| (name.clone(), bytes.clone().into()));
    let snapshot = Snapshot::<_, stored::IterationV2> {
        written: Some((json(&scenario.settings), tables.collect())),
        settings: json(&model.settings),
        network: Frozen::freeze(&model.network),
        trips: Frozen::freeze(&model.demand.trips),
        cells: Cells::pack(&model.demand.cells),
        vehicles: Fleet::pack(vehicles),
        turns: StoredTurns::pack(graph),
        paths,
        chosen,
        rerouted: outcome.rerouted.keys().map(|id| id.0).collect(),
        marks,
        quickest,
        lanes: loading
            .trajectories
            .keep_lanes
            .then(|| loading.trajectories.lanes.iter().map(|&lane| lane.into()).collect()),
        turn_times: traffic::pack_times(outcome),
        bin_width: NonZeroU32::new(loading.turn_times.bins.width.0),
        gridlocks: Frozen::freeze(&loading.gridlocks),
        iterations: Frozen::freeze(&outcome.iterations),
        kept: Some(outcome.kept as u64),
        stop_reason: Frozen::freeze(&outcome.stop_reason),
        stall: Frozen::freeze(&outcome.stall),
        converged: outcome.converged,
    };
    let mut zipper = Zipper::default();
    rmp_serde::encode::write_named(&mut zipper, &snapshot).expect("plain data always serialises");
    let members = zipper.into_members();
    SEAL.write(&folder.join(SNAPSHOT), &members.iter().map(Vec::as_slice).collect::<Vec<_>>())
}

pub fn read(folder: &Path) -> Result<Results, Fault> {
    let file = folder.join(SNAPSHOT);
    let foreign = || SEAL.refuse(&file, "another release of wardrop wrote these results");
    let results = match SEAL.read(&file)? {
        (1, content) => decode::<_, stored::Iteration>(content, SettingsV1::migrate, false),
        (_, zipped) => {
            let mut content = Vec::new();
            MultiGzDecoder::new(&zipped[..]).read_to_end(&mut content).map_err(|_| foreign())?;
            let settings = |json: String| serde_json::from_str(&json).ok();
            decode::<_, stored::IterationV2>(content, settings, true)
        }
    };
    results.ok_or_else(foreign)
}

fn decode<S: DeserializeOwned, I: DeserializeOwned + Frozen<Iteration>>(
    content: Vec<u8>,
    settings: fn(S) -> Option<Settings>,
    is_relative: bool,
) -> Option<Results> {
    let snapshot: Snapshot<S, I> = rmp_serde::from_slice(&content).ok()?;
    drop(content);
    snapshot.unpack(settings, is_relative)
}

impl<S, I: Frozen<Iteration>> Snapshot<S, I> {
    fn unpack(self, settings: fn(S) -> Option<Settings>, is_relative: bool) -> Option<Results> {
        let model = Model {
            settings: settings(self.settings)?,
            network: self.network.thaw(),
            demand: Demand { cells: self.cells.unpack()?, trips: self.trips.thaw() },
        };
        let graph = Graph::new(&model).ok()?;
        let turns = StoredTurns::unpack(&self.turns, &graph, is_relative)?;
        let vehicles = self.vehicles.unpack(&model)?;
        let mut itineraries = turns.unpack_routes(&self.paths, &self.chosen)?;
        let planned = itineraries.chosen.split_off(vehicles.len().min(itineraries.chosen.len()));
        let rerouted = self.rerouted.numbers().map(VehicleId).zip(planned).collect();

        let mut loading = Loading::default();
        loading.reset(&itineraries);
        loading.gridlocks = self.gridlocks.thaw();
        if let Some(lanes) = self.lanes {
            loading.trajectories.keep_lanes = true;
            loading.trajectories.lanes = lanes.numbers().map(|lane| lane as u8).collect();
        }
        let marks = [&self.marks, &self.quickest];
        turns.unpack_marks(marks, (&vehicles, &itineraries), &mut loading.trajectories)?;
        // Measuring gives the volumes and the waits to enter; only the loader knew the rest.
        let measured = Measured {
            model: &model,
            graph: &graph,
            vehicles: &vehicles,
            itineraries: &itineraries,
            trajectories: &loading.trajectories,
        };
        let setting = Time::from_seconds(model.settings.loading.cost_bin);
        loading.turn_times =
            TurnTimes::with_bins_of(self.bin_width.map_or(setting, |it| Time(it.get())));
        loading.turn_times.measure(measured, |_, _, _| {});
        turns.unpack_times(&self.turn_times, &mut loading.turn_times)?;

        let last = self.iterations.len().checked_sub(1)?;
        let outcome = Outcome {
            graph,
            vehicles,
            itineraries,
            rerouted,
            loading,
            best: Default::default(),
            iterations: self.iterations.thaw(),
            kept: self.kept.map_or(last, |kept| last.min(kept as usize)),
            stop_reason: self.stop_reason.thaw(),
            stall: self.stall.thaw(),
            converged: self.converged,
            timing: Default::default(),
        };
        let scenario = match self.written {
            Some((own, tables)) => {
                let tables = tables.into_iter().map(|(name, bytes)| (name, bytes.into_vec()));
                Scenario::new(settings(own)?, tables.collect())
            }
            None => Scenario::of(&model),
        };
        Some(Results { scenario, model, outcome })
    }
}
