//! The state after each iteration, kept so that a run can go on as if it had never stopped.
//!
//! While a run lasts, its checkpoint lies beside the results folder, which stays as it was. A run
//! that ends short of its target leaves the checkpoint in its results.

mod format;

use std::fs;
use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};

use wardrop_network::{Itineraries, Model};
use wardrop_results::PackedRoutes;
use wardrop_results::sealed::Seal;
use wardrop_results::stored::Frozen;
use wardrop_tables::fault::Fault;
use wardrop_tables::output::{NewFolder, OutputError};

use super::path_history::PathHistory;
use super::warm_start::start_from_ranked;
use crate::{Assignment, Progress, State};
use format::{Identity, RELEASE, Version2, decode, encode, migrate};

const NAME: &str = "checkpoint.bin";
const SEAL: Seal = Seal {
    magic: *b"WARDROPC",
    version: 2,
    what: "a checkpoint of wardrop",
    remedy: "run without --resume to start again",
};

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
    writing: Option<JoinHandle<Result<PackedRoutes, OutputError>>>,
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
        let saved = migrate(version, &content, &model.settings, assignment.graph());
        let saved = saved.ok_or_else(damaged)?;

        let is_ours = saved.identity.release == RELEASE;
        // Plans by Webster's method follow the vehicles, so they spoil another release's checksum.
        let may_differ = has_planned_signals && !is_ours;
        let has_same_roads = (may_differ || saved.identity.network == self.identity.network)
            && saved.routes.is_some();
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

        let is_whole = |it: &Itineraries| it.chosen.iter().all(|id| id.index() < it.paths.len());
        let itineraries = saved.routes.filter(is_whole).ok_or_else(damaged)?;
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
        let routes = self.wait()?;
        let departures = &progress.itineraries.departures;
        let known = (progress.rule_state(), departures, progress.course, history);
        let mut checkpoint = Version2 {
            identity: self.identity.clone(),
            head_start,
            iterations: progress.iterations.iter().map(Frozen::freeze).collect(),
            rule: encode(&known).into(),
            routes,
        };
        checkpoint.routes.catch_up(progress.evidence.graph, progress.itineraries);
        // By way of the draft, so that a killed run leaves no scraps among the user's files.
        let (draft, place) = (self.in_draft.clone(), self.beside.clone());
        self.writing = Some(thread::spawn(move || {
            SEAL.write(&draft, &[&encode(&checkpoint)])?;
            fs::rename(&draft, &place).map_err(OutputError::at(&place))?;
            Ok(checkpoint.routes)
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

    /// Returns the routes that were written, to add to.
    fn wait(&mut self) -> Result<PackedRoutes, OutputError> {
        let join = |thread: JoinHandle<_>| thread.join().expect("writing a file does not panic");
        self.writing.take().map_or(Ok(PackedRoutes::default()), join)
    }
}

impl Drop for Checkpoints {
    fn drop(&mut self) {
        // The run has already failed for another reason, which is the one to report.
        let _ = self.wait();
    }
}
