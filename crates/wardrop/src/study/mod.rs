//! Parameter studies: one file crosses scenarios, settings and seeds.
//!
//! A [`Task`] is plain data, and [`perform`] turns it into the files of one run without touching
//! the study's folder. So a run gives the same numbers here and on a worker far away.
//!
//! ```no_run
//! use std::{path::Path, sync::atomic::AtomicBool};
//! use wardrop::study::{Changes, Study, perform};
//!
//! let study = Study::read(Path::new("steps.toml"), &Changes::default())?.value;
//! let out = Path::new("steps");
//! for task in study.pending(out)? {
//!     let reply = perform(task.scenario(), task.order(), &AtomicBool::new(false));
//!     task.save(out, reply.expect("nothing stops it"))?;
//! }
//! println!("{} runs failed", study.finish(out)?.failed);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod design;
mod effect;
mod file;
mod index;
mod local;
mod lock;
mod page;
mod record;
mod released;
mod source;
mod statistics;
mod tables;
mod task;

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use wardrop_tables::fault::{Checked, Faults, counted};
use wardrop_tables::output::{Contents, FileClaim, FileKind, OutputError, claim_folder};

pub use local::perform_all;
use lock::Lock;
use record::{RELEASE, Record};
pub use statistics::Estimate;
pub use task::{Task, perform};

const FOLDER: Contents = Contents::made("a study");
const FILES: FileKind = FileKind { name: "a study's file", marks: &[] };

/// What a command line changes in a study file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Changes {
    /// Folders or examples' names, in place of the file's if there are any.
    pub scenarios: Vec<PathBuf>,
    /// In place of the file's if there are any.
    pub seeds: Vec<u64>,
    /// `KEY=VALUE`, for every run and after all that the file sets.
    pub settings: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Study {
    file: PathBuf,
    /// Where the scenarios' paths start.
    base: PathBuf,
    title: String,
    /// What the plots show.
    measure: &'static record::Measure,
    /// `model`, `case` if there are cases, and each varied key.
    factors: Vec<String>,
    variants: Vec<Variant>,
    /// By folder, from `pending` to `finish`.
    locks: Arc<Mutex<HashMap<PathBuf, Lock>>>,
}

/// The runs that differ only in their seed.
#[derive(Clone, Debug)]
struct Variant {
    /// By factor.
    levels: Vec<String>,
    runs: Vec<Run>,
}

#[derive(Clone, Debug)]
struct Run {
    seed: Option<u64>,
    /// Or why it cannot start.
    task: Result<Task, String>,
}

/// How the runs of a study stand.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    pub done: usize,
    /// Of those done: the target gap was missed, or trips were lost.
    pub missed: usize,
    pub failed: usize,
    pub pending: usize,
    /// The most trips that had no path in any one run.
    pub most_unroutable: u64,
    /// Finished runs of other releases, which count in none of the above.
    pub earlier: usize,
}

impl Tally {
    fn of(findings: &[Finding]) -> Tally {
        let mut tally = Tally::default();
        for finding in findings {
            for row in &finding.rows {
                match &row.record {
                    _ if finding.release != RELEASE => tally.earlier += 1,
                    None => tally.pending += 1,
                    Some(record) if record.error.is_some() => tally.failed += 1,
                    Some(record) => {
                        tally.done += 1;
                        tally.missed += usize::from(record.missed);
                        let unroutable = record.trips("unroutable").ceil() as u64;
                        tally.most_unroutable = tally.most_unroutable.max(unroutable);
                    }
                }
            }
        }
        tally
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} done", counted(self.done, "run"))?;
        let shortfalls = [
            (self.missed, "of them missed the target gap or lost trips"),
            (self.failed, "failed"),
            (self.pending, "left, which the same command will do"),
            (self.earlier, "of an earlier release kept, with means of their own"),
        ];
        for (count, what) in shortfalls.into_iter().filter(|&(count, _)| count > 0) {
            write!(f, "; {count} {what}")?;
        }
        if self.most_unroutable > 0 {
            let trips = counted(self.most_unroutable as usize, "unroutable trip");
            write!(f, ". A run has up to {trips}, which its mean travel time leaves out")?;
        }
        f.write_str(".")
    }
}

/// A variant with what its runs gave under one release.
struct Finding {
    levels: Vec<String>,
    release: String,
    rows: Vec<Row>,
}

struct Row {
    seed: Option<u64>,
    /// Empty for a run that cannot start.
    id: String,
    /// `None` for a run that is still to do.
    record: Option<Record>,
}

impl Finding {
    fn done(&self) -> impl Iterator<Item = &Record> + Clone {
        self.rows.iter().flat_map(|row| &row.record).filter(|record| record.error.is_none())
    }
}

impl Study {
    /// A fault that spoils only some runs is a warning here, and those runs count as failed.
    pub fn read(file: &Path, changes: &Changes) -> Result<Checked<Study>, Faults> {
        design::cross(file::read(file)?, changes)
    }

    pub fn run_count(&self) -> usize {
        self.runs().count()
    }

    /// Makes the folder `out`, and gives the runs that it lacks or that failed in it. No other
    /// study can write there until [`finish`](Self::finish), or until this one is dropped.
    pub fn pending(&self, out: &Path) -> Result<Vec<Task>, OutputError> {
        let lock = self.lock(out)?;
        claim_files(out)?;
        index::renew(self, out)?;
        let mut seen = HashSet::new();
        let tasks = self.runs().flat_map(|run| &run.task);
        let tasks: Vec<Task> =
            tasks.filter(|task| seen.insert(task.id()) && !task.is_done(out)).cloned().collect();
        tasks.iter().try_for_each(|task| task.make_room(out))?;
        self.locks().insert(out.into(), lock);
        Ok(tasks)
    }

    /// Writes the tables, the plots and the page from the runs that `out` holds.
    pub fn finish(&self, out: &Path) -> Result<Tally, OutputError> {
        let _lock = self.lock(out)?;
        let claim = claim_files(out)?;
        let findings = self.findings(out)?;
        let tally = Tally::of(&findings);
        claim.fill(|| {
            tables::write(self, &findings, out)?;
            page::write(self, &findings, tally, out)
        })?;
        Ok(tally)
    }

    /// The variants, and after them those of earlier releases.
    fn findings(&self, out: &Path) -> Result<Vec<Finding>, OutputError> {
        let row = |Run { seed, task }: &Run| match task {
            Ok(task) => Row { seed: *seed, id: task.id().into(), record: task.record(out) },
            Err(cause) => {
                Row { seed: *seed, id: String::new(), record: Some(Record::failure(cause)) }
            }
        };
        let mut findings: Vec<Finding> = (self.variants.iter())
            .map(|Variant { levels, runs }| Finding {
                levels: levels.clone(),
                release: RELEASE.into(),
                rows: runs.iter().map(row).collect(),
            })
            .collect();
        let mut places = HashMap::new();
        for (index::Entry { levels, seed, id }, record) in index::renew(self, out)? {
            let release = record.release.clone();
            let place = *places.entry((levels.clone(), release.clone())).or_insert_with(|| {
                findings.push(Finding { levels, release, rows: Vec::new() });
                findings.len() - 1
            });
            findings[place].rows.push(Row { seed, id, record: Some(record) });
        }
        Ok(findings)
    }

    /// The one that this study holds, or a new one.
    fn lock(&self, out: &Path) -> Result<Lock, OutputError> {
        let held = self.locks().remove(out);
        claim_folder(out, FOLDER)?;
        held.map_or_else(|| Lock::on(out), Ok)
    }

    fn locks(&self) -> MutexGuard<'_, HashMap<PathBuf, Lock>> {
        self.locks.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn runs(&self) -> impl Iterator<Item = &Run> {
        self.variants.iter().flat_map(|variant| &variant.runs)
    }
}

fn claim_files(out: &Path) -> Result<FileClaim, OutputError> {
    let names = tables::FILES.into_iter().chain(page::PLOTS).chain([page::FILE]);
    FileClaim::new(names.map(|name| out.join(name)), FILES)
}
