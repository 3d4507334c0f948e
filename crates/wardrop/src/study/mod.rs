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
mod file;
mod local;
mod page;
mod record;
mod source;
mod statistics;
mod tables;
mod task;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use wardrop_formats::fault::{Checked, Faults};
use wardrop_formats::output::{Contents, OutputError, claim_folder};

pub use local::perform_all;
use record::Record;
pub use statistics::Estimate;
pub use task::{Task, perform};

const FOLDER: Contents = Contents::made("a study");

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
    title: String,
    /// What the plots show.
    measure: &'static record::Measure,
    /// `scenario`, `case` if there are cases, and each varied key.
    factors: Vec<String>,
    variants: Vec<Variant>,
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
    /// Of those done: the target gap was missed, or vehicles did not arrive.
    pub missed: usize,
    pub failed: usize,
    pub pending: usize,
}

/// A variant with what its runs gave; `None` for a run that is still to do.
struct Finding<'a> {
    variant: &'a Variant,
    records: Vec<Option<Record>>,
}

impl Finding<'_> {
    fn done(&self) -> impl Iterator<Item = &Record> + Clone {
        self.records.iter().flatten().filter(|record| record.error.is_none())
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

    /// Makes the folder `out`, and gives the runs that it lacks or that failed in it.
    pub fn pending(&self, out: &Path) -> Result<Vec<Task>, OutputError> {
        claim_folder(out, FOLDER)?;
        let mut seen = HashSet::new();
        let tasks = self.runs().flat_map(|run| &run.task);
        Ok(tasks.filter(|task| seen.insert(task.id()) && !task.is_done(out)).cloned().collect())
    }

    /// Writes the tables, the plots and the page from the runs that `out` holds.
    pub fn finish(&self, out: &Path) -> Result<Tally, OutputError> {
        claim_folder(out, FOLDER)?;
        let record = |run: &Run| match &run.task {
            Ok(task) => task.record(out),
            Err(cause) => Some(Record::failure(cause)),
        };
        let findings: Vec<Finding> = (self.variants.iter())
            .map(|variant| Finding { variant, records: variant.runs.iter().map(record).collect() })
            .collect();
        let mut tally = Tally::default();
        for record in findings.iter().flat_map(|finding| &finding.records) {
            match record {
                None => tally.pending += 1,
                Some(record) if record.error.is_some() => tally.failed += 1,
                Some(record) => {
                    tally.done += 1;
                    tally.missed += usize::from(record.missed);
                }
            }
        }
        tables::write(self, &findings, out)?;
        page::write(self, &findings, tally, out)?;
        Ok(tally)
    }

    fn runs(&self) -> impl Iterator<Item = &Run> {
        self.variants.iter().flat_map(|variant| &variant.runs)
    }
}
