//! What release 0.1.0 left in a study's folder, read through types that never change.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use wardrop_tables::output::unguarded;

use super::record::{Entry, Record};
use super::source;

/// The only release that wrote version 1.
const RELEASE: &str = "0.1.0";

/// `run.json` of version 1.
#[derive(Deserialize)]
struct RunV1 {
    format: u32,
    error: Option<String>,
    converged: bool,
    missed: bool,
    paths: Option<f64>,
    threads: usize,
    seconds: Vec<f64>,
    series: BTreeMap<String, Vec<Option<f64>>>,
}

/// Of `summary.json`, which is there if the study kept its results.
#[derive(Deserialize)]
struct SummaryV1 {
    demand: DemandV1,
}

#[derive(Deserialize)]
struct DemandV1 {
    unroutable: f64,
}

/// The `run.json` of `folder`, if it is of version 1. That did not count the unroutable trips.
pub fn record(json: &[u8], folder: &Path) -> Option<Record> {
    let RunV1 { format: 1, error, converged, missed, paths, threads, seconds, mut series } =
        serde_json::from_slice(json).ok()?
    else {
        return None;
    };
    let summary = fs::read(folder.join("summary.json")).unwrap_or_default();
    if let Ok(SummaryV1 { demand }) = serde_json::from_slice(&summary) {
        series.insert("unroutable".into(), vec![Some(demand.unroutable); seconds.len()]);
    }
    let (release, rest) = (RELEASE.into(), Record::default());
    Some(Record { release, error, converged, missed, paths, threads, seconds, series, ..rest })
}

pub struct Listing {
    pub factors: Vec<String>,
    pub runs: Vec<Entry>,
}

/// Version 1 had no index: only its tables say which variant a run belongs to. Any of these three
/// does, and the first is the least likely to have been edited.
pub fn listing(out: &Path, base: &Path) -> Option<Listing> {
    let tables = ["timing.csv", "iterations.csv", "runs.csv"];
    let mut listing = tables.into_iter().find_map(|name| listed_in(&out.join(name)))?;
    // It gave each scenario's path.
    let mut paths: Vec<PathBuf> = listing.runs.iter().map(|run| (&run.levels[0]).into()).collect();
    paths.sort();
    paths.dedup();
    let names: BTreeMap<_, _> = paths.iter().zip(source::names(base, &paths)).collect();
    for run in &mut listing.runs {
        run.levels[0] = names[&PathBuf::from(&run.levels[0])].clone();
    }
    Some(listing)
}

/// The factors' columns come first, then `seed` and `run_id`.
fn listed_in(table: &Path) -> Option<Listing> {
    let mut reader = csv::Reader::from_path(table).ok()?;
    let header = reader.headers().ok()?.clone();
    let factors = header.iter().position(|name| name == "run_id")?.checked_sub(1)?;
    if &header[0] != "scenario" || &header[factors] != "seed" {
        return None;
    }
    let levels = |row: &csv::StringRecord| {
        row.iter().take(factors).map(|cell| unguarded(cell).to_owned()).collect()
    };
    let mut runs = Vec::new();
    for row in reader.records() {
        let row = row.ok()?;
        let (seed, id) = (row[factors].parse().ok(), row[factors + 1].into());
        runs.push(Entry { levels: levels(&row), seed, id });
    }
    runs.dedup();
    Some(Listing { factors: levels(&header), runs })
}
