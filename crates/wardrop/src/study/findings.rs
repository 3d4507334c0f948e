//! What the runs in a study's folder gave, variant by variant.

use std::collections::HashMap;
use std::fmt;
use std::path::Path;
use std::sync::Arc;

use wardrop_network::Settings;
use wardrop_tables::fault::counted;
use wardrop_tables::output::OutputError;

use super::design::{self, Design, Run, Variant};
use super::index;
use super::record::{Entry, Measure, RELEASE, Record};

#[derive(Debug)]
#[non_exhaustive]
pub struct Findings {
    pub title: String,
    /// What the plots show.
    pub measure: &'static Measure,
    /// `scenario`, `case` if there are cases, and each varied key.
    pub factors: Vec<String>,
    /// The study's own, and after them those of earlier releases.
    pub variants: Vec<Finding>,
    pub tally: Tally,
}

impl Findings {
    pub(super) fn read(design: &Design, out: &Path) -> Result<Findings, OutputError> {
        let row = |Run { seed, task }: &Run| match task {
            Ok(task) => Row { seed: *seed, id: task.id().into(), record: task.record(out) },
            Err(cause) => {
                Row { seed: *seed, id: String::new(), record: Some(Record::failure(cause)) }
            }
        };
        let mut findings: Vec<Finding> = (design.variants.iter())
            .map(|Variant { levels, runs, in_force }| Finding {
                levels: levels.clone(),
                release: RELEASE.into(),
                settings: in_force.clone(),
                rows: runs.iter().map(row).collect(),
            })
            .collect();
        let mut places = HashMap::new();
        for (Entry { levels, seed, id }, record) in index::renew(design, out)? {
            let release = record.release.clone();
            let place = *places.entry((levels.clone(), release.clone())).or_insert_with(|| {
                findings.push(Finding { levels, release, settings: None, rows: Vec::new() });
                findings.len() - 1
            });
            findings[place].rows.push(Row { seed, id, record: Some(record) });
        }
        Ok(Findings {
            title: design.title.clone(),
            measure: design.measure,
            factors: design.factors.clone(),
            tally: Tally::of(&findings),
            variants: findings,
        })
    }

    /// A variant's name, from the factors at the positions that are `shown`.
    pub fn label(&self, variant: &Finding, shown: impl Fn(usize) -> bool) -> String {
        design::label(&self.factors, &variant.levels, shown)
    }

    /// The factors, each by as little of its key as tells it from the others.
    pub fn short_names(&self) -> impl Iterator<Item = &str> {
        self.factors.iter().map(|factor| design::short_name(&self.factors, factor))
    }
}

/// A variant with what its runs gave under one release.
#[derive(Debug)]
#[non_exhaustive]
pub struct Finding {
    pub levels: Vec<String>,
    pub release: String,
    /// Apart from the seed. `None` for an earlier release, and for a variant that cannot start.
    pub settings: Option<Arc<Settings>>,
    pub rows: Vec<Row>,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Row {
    pub seed: Option<u64>,
    /// Empty for a run that cannot start.
    pub id: String,
    /// `None` for a run that is still to do.
    pub record: Option<Record>,
}

impl Finding {
    pub fn done(&self) -> impl Iterator<Item = &Record> + Clone {
        self.rows.iter().flat_map(|row| &row.record).filter(|record| record.error.is_none())
    }

    pub fn is_of_this_release(&self) -> bool {
        self.release == RELEASE
    }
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
                    _ if !finding.is_of_this_release() => tally.earlier += 1,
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

    /// What it says of the runs that this release has done.
    pub fn of_those_done(self) -> Tally {
        Tally { failed: 0, pending: 0, earlier: 0, ..self }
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
