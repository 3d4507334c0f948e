//! The state after each iteration, kept so that a run can go on as if it had never stopped.
//!
//! While a run lasts, its checkpoint lies beside the results folder, which stays as it was. A run
//! that ends short of its target leaves the checkpoint in its results. This is the one module that
//! uses bincode.

use std::fs;
use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};

use bincode::config::{Configuration, standard};
use serde::{Deserialize, Serialize};
use wardrop_formats::fault::Fault;
use wardrop_formats::output::{NewFolder, OutputError};
use wardrop_formats::results::sealed::Seal;
use wardrop_network::settings::AssignmentSettings;
use wardrop_network::{Iteration, RouteFlows, Scenario};
use wardrop_reassign::Memory;

use crate::{Assignment, Progress, State};

const NAME: &str = "checkpoint.bin";
const ENCODING: Configuration = standard();
const SEAL: Seal = Seal {
    magic: *b"WARDROPC",
    version: 1,
    what: "a checkpoint of wardrop",
    remedy: "run without --resume to start again",
};

#[derive(Serialize, Deserialize)]
struct Checkpoint {
    identity: Identity,
    head_start: u32,
    iterations: Vec<Iteration>,
    memory: Memory,
    #[serde(with = "serde_bytes")]
    routes: Vec<u8>,
}

/// Checksums of all that decides the course of a run.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Identity {
    release: String,
    network: u32,
    demand: u32,
    settings: u32,
}

impl Identity {
    fn of(scenario: &Scenario) -> Identity {
        // When to stop may change: that is how a run is taken further.
        let (mut settings, defaults) = (scenario.settings.clone(), AssignmentSettings::default());
        settings.assignment.max_iterations = defaults.max_iterations;
        settings.assignment.target_gap = defaults.target_gap;
        settings.assignment.stop_on = defaults.stop_on;
        Identity {
            release: env!("CARGO_PKG_VERSION").into(),
            network: crc32fast::hash(&encode(&scenario.network)),
            demand: crc32fast::hash(&encode(&scenario.demand)),
            settings: crc32fast::hash(&encode(&settings)),
        }
    }

    fn objection_to(&self, saved: &Identity) -> Option<String> {
        if saved.release != self.release {
            return Some(format!("this checkpoint was written by wardrop {}", saved.release));
        }
        let parts = [
            ("network", saved.network != self.network),
            ("demand", saved.demand != self.demand),
            ("settings", saved.settings != self.settings),
        ];
        let differing: Vec<&str> = parts.iter().filter(|part| part.1).map(|part| part.0).collect();
        let differing = differing.join(" and ");
        (!differing.is_empty()).then(|| {
            format!("this checkpoint is from another scenario, which differs in its {differing}")
        })
    }
}

fn encode(value: &impl Serialize) -> Vec<u8> {
    bincode::serde::encode_to_vec(value, ENCODING).expect("plain data always serialises")
}

pub(super) struct Checkpoints {
    identity: Identity,
    beside: PathBuf,
    in_earlier_results: PathBuf,
    in_draft: PathBuf,
    /// The last one is written while the next iteration runs.
    writing: Option<JoinHandle<Result<(), OutputError>>>,
}

impl Checkpoints {
    pub fn new(output: &Path, folder: &NewFolder, scenario: &Scenario) -> Result<Self, Fault> {
        let beside = folder.companion("checkpoint");
        if beside.exists() && !SEAL.marks(&beside) {
            let cause = "the run keeps its checkpoint here, and this is not one";
            let remedy = "move it away, or choose another results folder";
            return Err(Fault::error("in-the-way", cause, remedy).in_file(beside));
        }
        Ok(Checkpoints {
            identity: Identity::of(scenario),
            beside,
            in_earlier_results: output.join(NAME),
            in_draft: folder.path().join(NAME),
            writing: None,
        })
    }

    /// The state to go on from, and the head start that its run had.
    pub fn latest(&self, assignment: &Assignment<'_>) -> Result<Option<(State, u32)>, Fault> {
        let places = [&self.beside, &self.in_earlier_results];
        let Some(file) = places.into_iter().find(|file| file.exists()) else { return Ok(None) };
        let foreign = || SEAL.refuse(file, "another release of wardrop wrote this checkpoint");
        let (saved, _): (Checkpoint, _) =
            bincode::serde::decode_from_slice(&SEAL.read(file)?, ENCODING)
                .map_err(|_| foreign())?;
        if let Some(cause) = self.identity.objection_to(&saved.identity) {
            let remedy = "resume with the input and options of the run that was stopped, \
                          or run without --resume";
            return Err(Fault::error("other-scenario", cause, remedy).in_file(file));
        }
        let fits = |routes: &RouteFlows| {
            let turns = assignment.graph().turns.len();
            routes.chosen.len() == assignment.vehicles().len()
                && routes.paths.arena().iter().all(|turn| turn.index() < turns)
        };
        let routes = RouteFlows::from_bytes(&saved.routes).filter(fits).ok_or_else(foreign)?;
        let state = State { routes, iterations: saved.iterations, memory: saved.memory };
        Ok(Some((state, saved.head_start)))
    }

    pub fn save(&mut self, progress: Progress<'_>, head_start: u32) -> Result<(), OutputError> {
        let _span = tracing::debug_span!("checkpoint").entered();
        self.wait()?;
        let checkpoint = Checkpoint {
            identity: self.identity.clone(),
            head_start,
            iterations: progress.iterations.to_vec(),
            memory: progress.memory(),
            routes: progress.routes.to_bytes(),
        };
        // By way of the draft, so that a killed run leaves no scraps among the user's files.
        let (draft, place) = (self.in_draft.clone(), self.beside.clone());
        self.writing = Some(thread::spawn(move || {
            SEAL.write(&draft, &encode(&checkpoint))?;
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
