//! The state after each iteration, kept so that a run can go on as if it had never stopped.
//!
//! While a run lasts, its checkpoint lies beside the results folder, which stays as it was. A run
//! that ends short of its target leaves the checkpoint in its results. This is the one module that
//! uses bincode.

use std::fs;
use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};

use bincode::config::{Configuration, standard};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use wardrop_network::settings::{AssignmentSettings, Headways, Method};
use wardrop_network::{Graph, Iteration, Itineraries, Model, PathId, Settings, TurnId};
use wardrop_results::sealed::Seal;
use wardrop_results::stored::{self, Frozen, SettingsV1};
use wardrop_tables::fault::Fault;
use wardrop_tables::output::{NewFolder, OutputError};

use super::own::Own;
use super::path_history::PathHistory;
use super::warm_start::start_from_ranked;
use crate::{Assignment, Progress, State};

const NAME: &str = "checkpoint.bin";
const RELEASE: &str = env!("CARGO_PKG_VERSION");
const ENCODING: Configuration = standard();
const SEAL: Seal = Seal {
    magic: *b"WARDROPC",
    version: 2,
    what: "a checkpoint of wardrop",
    remedy: "run without --resume to start again",
};

/// `S` stands for the settings, `I` for an iteration, and `R` for what the rule and the loop knew
/// and the departures that were set, which only their release can read.
#[derive(Serialize, Deserialize)]
struct Checkpoint<S, I, R> {
    identity: Identity<S>,
    head_start: u32,
    iterations: Vec<I>,
    rule: R,
    #[serde(with = "serde_bytes")]
    itineraries: Vec<u8>,
}

/// The settings as a checksum.
type Version1 = Checkpoint<u32, stored::Iteration, (Vec<u32>, Vec<f64>)>;
/// The settings as JSON, and the rule's state in an encoding of its own.
type Version2 = Checkpoint<String, stored::IterationV2, ByteBuf>;
/// Of any version, with whether its settings are the run's.
type Migrated = Checkpoint<bool, Iteration, Vec<u8>>;

/// All that decides the course of a run. The numbers are checksums.
#[derive(Clone, Serialize, Deserialize)]
struct Identity<S> {
    release: String,
    network: u32,
    demand: u32,
    settings: S,
}

impl Identity<String> {
    fn of(model: &Model) -> Self {
        let settings = but_for_stopping(&model.settings);
        Identity {
            release: RELEASE.into(),
            network: checksum(&stored::Network::freeze(&model.network)),
            demand: checksum(&stored::Demand::freeze(&model.demand)),
            settings: serde_json::to_string(&settings).expect("settings are plain data"),
        }
    }
}

/// When to stop may change: that is how a run is taken further.
fn but_for_stopping(settings: &Settings) -> Settings {
    let (mut settings, assignment) = (settings.clone(), AssignmentSettings::default());
    settings.assignment.max_iterations = assignment.max_iterations;
    settings.assignment.target_gap = assignment.target_gap;
    settings.assignment.stop_on = assignment.stop_on;
    settings.assignment.flow_tolerance = assignment.flow_tolerance;
    settings
}

fn migrate(version: u32, content: &[u8], settings: &Settings) -> Option<Migrated> {
    let mut settings = but_for_stopping(settings);
    if version == 1 {
        let old: Version1 = decode(content)?;
        // That version recorded no function of the user's, and mostly named the default method.
        let is_own = Own::needed_by(&settings.assignment).is_some();
        if Own::needed_by(&settings.assignment) == Some(Own::Step) {
            settings.assignment.step = AssignmentSettings::default().step;
        }
        let is_sum_of = |settings: &Settings| {
            let mut unnamed = settings.clone();
            unnamed.assignment.method = Method::Anticipate;
            let mut forms = [settings].into_iter().chain(is_own.then_some(&unnamed));
            forms.any(|it| {
                SettingsV1::of(it).is_some_and(|v1| checksum(&v1) == old.identity.settings)
            })
        };
        let as_given = is_sum_of(&settings);
        // That was the default, so the same files and options gave it.
        settings.demand.headways = Headways::Even;
        let are_same = as_given || is_sum_of(&settings);
        return Some(old.with(are_same, |_| Vec::new()));
    }
    let saved: Version2 = decode(content)?;
    let are_same = serde_json::from_str::<Settings>(&saved.identity.settings).ok()? == settings;
    Some(saved.with(are_same, ByteBuf::into_vec))
}

impl<S, I: Frozen<Iteration>, R> Checkpoint<S, I, R> {
    fn with(self, settings: bool, rule: fn(R) -> Vec<u8>) -> Migrated {
        let Checkpoint { identity, head_start, iterations, itineraries, .. } = self;
        let Identity { release, network, demand, .. } = identity;
        let identity = Identity { release, network, demand, settings };
        let (iterations, rule) = (iterations.thaw(), rule(self.rule));
        Checkpoint { identity, head_start, iterations, rule, itineraries }
    }
}

fn encode(value: &impl Serialize) -> Vec<u8> {
    bincode::serde::encode_to_vec(value, ENCODING).expect("plain data always serialises")
}

fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    Some(bincode::serde::decode_from_slice(bytes, ENCODING).ok()?.0)
}

fn checksum(value: &impl Serialize) -> u32 {
    crc32fast::hash(&encode(value))
}

fn can_be_driven(itineraries: &Itineraries, graph: &Graph) -> bool {
    let are_joined = |pair: &[TurnId]| graph.turns[pair[0]].to == Some(graph.turns[pair[1]].from);
    itineraries.paths.arena().iter().all(|turn| turn.index() < graph.turns.len())
        && PathId::all(itineraries.paths.len())
            .all(|path| itineraries.paths.get(path).windows(2).all(are_joined))
}

/// Where a run goes on.
pub(super) struct Resumed {
    /// The last that the checkpoint knows.
    pub iteration: u32,
    pub head_start: u32,
    pub path_history: PathHistory,
}

pub(super) struct Checkpoints {
    identity: Identity<String>,
    beside: PathBuf,
    in_earlier_results: PathBuf,
    in_draft: PathBuf,
    /// The last one is written while the next iteration runs.
    writing: Option<JoinHandle<Result<(), OutputError>>>,
}

impl Checkpoints {
    pub fn new(output: &Path, folder: &NewFolder, model: &Model) -> Result<Self, Fault> {
        let beside = folder.companion("checkpoint");
        if beside.exists() && !SEAL.marks(&beside) {
            let cause = "the run keeps its checkpoint here, and this is not one";
            let remedy = "move it away, or choose another results folder";
            return Err(Fault::error("in-the-way", cause, remedy).in_file(beside));
        }
        Ok(Checkpoints {
            identity: Identity::of(model),
            beside,
            in_earlier_results: output.join(NAME),
            in_draft: folder.path().join(NAME),
            writing: None,
        })
    }

    /// The costs that the demand pivots from, by their checksum, are a part of that demand.
    pub fn pivot(&mut self, base: u32) {
        self.identity.demand ^= base;
    }

    /// Sets `assignment` to go on from the latest checkpoint, if there is one. Another release
    /// drew other vehicles, so its paths start ours warm, and its history is kept.
    pub fn resume(
        &self,
        assignment: &mut Assignment<'_>,
        model: &Model,
        has_planned_signals: bool,
    ) -> Result<Option<Resumed>, Fault> {
        let places = [&self.beside, &self.in_earlier_results];
        let Some(file) = places.into_iter().find(|file| file.exists()) else { return Ok(None) };
        let damaged = || SEAL.refuse(file, "this checkpoint cannot be read");
        let (version, content) = SEAL.read(file)?;
        let saved = migrate(version, &content, &model.settings).ok_or_else(damaged)?;
        let itineraries = Itineraries::from_bytes(&saved.itineraries).ok_or_else(damaged)?;

        let is_ours = saved.identity.release == RELEASE;
        // Plans by Webster's method follow the vehicles, so they spoil another release's checksum.
        let may_differ = has_planned_signals && !is_ours;
        let has_same_roads = (may_differ || saved.identity.network == self.identity.network)
            && can_be_driven(&itineraries, assignment.graph());
        let parts = [
            ("network", has_same_roads),
            ("demand", saved.identity.demand == self.identity.demand),
            ("settings", saved.identity.settings),
        ];
        let differing: Vec<&str> = parts.iter().filter(|part| !part.1).map(|part| part.0).collect();
        if !differing.is_empty() {
            let cause = format!(
                "this checkpoint is from another scenario, which differs in its {}",
                differing.join(" and ")
            );
            let remedy = "resume with the input and options of the run that was stopped, \
                          or run without --resume";
            return Err(Fault::error("other-scenario", cause, remedy).in_file(file));
        }

        let iterations = saved.iterations;
        let (iteration, head_start) = (iterations.len() as u32, saved.head_start);
        let mut resumed = Resumed { iteration, head_start, path_history: PathHistory::default() };
        if is_ours {
            let (rule, departures, course, history) = decode(&saved.rule).ok_or_else(damaged)?;
            resumed.path_history = history;
            let itineraries = Itineraries { departures, ..itineraries };
            if !itineraries.are_of(assignment.vehicles()) {
                return Err(damaged());
            }
            assignment.resume(State { itineraries, iterations, rule, course });
        } else {
            start_from_ranked(assignment, &itineraries);
            assignment.follow(iterations);
        }
        Ok(Some(resumed))
    }

    pub fn save(
        &mut self,
        progress: Progress<'_>,
        head_start: u32,
        history: &PathHistory,
    ) -> Result<(), OutputError> {
        let _span = tracing::debug_span!("checkpoint").entered();
        self.wait()?;
        let departures = &progress.itineraries.departures;
        let known = (progress.rule_state(), departures, progress.course, history);
        let iterations: Vec<stored::IterationV2> =
            progress.iterations.iter().map(Frozen::freeze).collect();
        let (rule, paths) = (ByteBuf::from(encode(&known)), progress.itineraries.to_bytes());
        // The fields of a `Version2`, but for the bytes of the paths, which are too many to copy.
        let head = encode(&(&self.identity, head_start, iterations, rule, paths.len()));
        // By way of the draft, so that a killed run leaves no scraps among the user's files.
        let (draft, place) = (self.in_draft.clone(), self.beside.clone());
        self.writing = Some(thread::spawn(move || {
            SEAL.write(&draft, &[&head, &paths])?;
            fs::rename(&draft, &place).map_err(OutputError::at(&place))
        }));
        Ok(())
    }

    /// Adds the last checkpoint to results that a longer run could go on from.
    pub fn conclude(&mut self, can_go_on: bool) -> Result<(), OutputError> {
        self.wait()?;
        if !can_go_on {
            return Ok(());
        }
        fs::hard_link(&self.beside, &self.in_draft)
            .or_else(|_| fs::copy(&self.beside, &self.in_draft).map(drop))
            .map_err(OutputError::at(&self.in_draft))
    }

    /// Once the results are in place.
    pub fn clear(self) {
        // One that stays behind does no harm: the next run replaces it.
        let _ = fs::remove_file(&self.beside);
        if let Some(workshop) = self.in_draft.parent().and_then(Path::parent) {
            let _ = fs::remove_dir(workshop);
        }
    }

    fn wait(&mut self) -> Result<(), OutputError> {
        let join = |thread: JoinHandle<_>| thread.join().expect("writing a file does not panic");
        self.writing.take().map_or(Ok(()), join)
    }
}

impl Drop for Checkpoints {
    fn drop(&mut self) {
        // The run has already failed for another reason, which is the one to report.
        let _ = self.wait();
    }
}
