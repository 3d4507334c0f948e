//! The hidden list of a folder's runs. It says which study the folder belongs to, and keeps the
//! runs of earlier releases in the tables.

use std::collections::HashSet;
use std::fs;
use std::io::{ErrorKind, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};
use wardrop_network::keyed::Key;
use wardrop_tables::output::{OutputError, write_file};

use super::design::Design;
use super::record::{Entry, RELEASE, Record};
use super::{released, task};

const FILE: &str = ".study.json";
const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Index {
    format: u32,
    /// Stands for the way from the folder to the study file, or for the title of a study with none.
    file: Option<u64>,
    factors: Vec<String>,
    runs: Vec<Entry>,
}

impl Index {
    fn new(file: Option<u64>, factors: Vec<String>, runs: Vec<Entry>) -> Index {
        Index { format: FORMAT, file, factors, runs }
    }

    fn read(out: &Path, study: &Design) -> Result<Option<Index>, OutputError> {
        let path = out.join(FILE);
        let bytes = match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                let listed = released::listing(out, &study.base);
                return Ok(listed.map(|listed| Index::new(None, listed.factors, listed.runs)));
            }
            read => read.map_err(OutputError::at(&path))?,
        };
        let is_sound = |index: &Index| {
            index.format == FORMAT
                && index.runs.iter().all(|run| run.levels.len() == index.factors.len())
        };
        let index = serde_json::from_slice(&bytes).ok().filter(is_sound);
        index.map(Some).ok_or_else(|| OutputError::Refused {
            path,
            cause: "is damaged, or of a later release".into(),
            remedy: "choose another folder",
        })
    }
}

/// Enters the study's runs, unless the folder is another study's. Gives the finished runs of other
/// releases, with their levels in the order of this study's factors.
pub fn renew(study: &Design, out: &Path) -> Result<Vec<(Entry, Record)>, OutputError> {
    let mut runs: Vec<Entry> = (study.variants.iter())
        .flat_map(|variant| {
            variant.runs.iter().filter_map(|run| {
                let id = run.task.as_ref().ok()?.id().into();
                Some(Entry { levels: variant.levels.clone(), seed: run.seed, id })
            })
        })
        .collect();
    let file = match &study.file {
        Some(file) => way_between(out, file),
        None => Some(Key(0).with_text(&study.title).0),
    };
    let earlier = match Index::read(out, study)? {
        Some(index) => take_over(index, study, &runs, file, out)?,
        None => Vec::new(),
    };
    runs.extend(earlier.iter().map(|(entry, _)| entry.clone()));
    let index = Index::new(file, study.factors.clone(), runs);
    write_file(&out.join(FILE), |file| file.write_all(&serde_json::to_vec(&index)?))?;
    Ok(earlier)
}

/// A study is the same while it varies all that it varied, and either comes from the same file or
/// leaves every finished run in the tables.
fn take_over(
    index: Index,
    study: &Design,
    own: &[Entry],
    file: Option<u64>,
    out: &Path,
) -> Result<Vec<(Entry, Record)>, OutputError> {
    let refuse = |how: &str| OutputError::Refused {
        path: out.into(),
        cause: format!("holds another study, {how}"),
        remedy: "choose another folder",
    };
    let finished = index.runs.into_iter().filter_map(|entry| {
        let record = task::stored_record(out, &entry.id)?;
        record.error.is_none().then_some((entry, record))
    });
    let (current, mut earlier): (Vec<_>, Vec<_>) =
        finished.partition(|(_, record)| record.release == RELEASE);
    if let Some(factor) = index.factors.iter().find(|factor| !study.factors.contains(factor))
        && current.len() + earlier.len() > 0
    {
        return Err(refuse(&format!("which varies {factor}")));
    }
    let places: Vec<Option<usize>> =
        study.factors.iter().map(|own| index.factors.iter().position(|it| it == own)).collect();
    for (entry, _) in &mut earlier {
        let level = |place: &Option<usize>| place.map(|at| entry.levels[at].clone());
        entry.levels = places.iter().map(|place| level(place).unwrap_or_default()).collect();
    }
    let ids: HashSet<&str> = own.iter().map(|entry| entry.id.as_str()).collect();
    let keeps_all = current.iter().all(|(entry, _)| ids.contains(entry.id.as_str()));
    // Another release gave its runs other ids, so there a shared variant must do.
    let is_shared = |(entry, _): &(Entry, Record)| {
        study.variants.iter().any(|variant| {
            (0..places.len())
                .all(|at| places[at].is_none() || variant.levels[at] == entry.levels[at])
        })
    };
    let is_same_file = file.is_some() && file == index.file;
    match is_same_file || keeps_all && (earlier.is_empty() || earlier.iter().any(is_shared)) {
        true => Ok(earlier),
        false => Err(refuse("whose tables would be lost")),
    }
}

/// It stays the same when the two move together, and tells nothing of where they are.
fn way_between(out: &Path, file: &Path) -> Option<u64> {
    let (out, file) = (out.canonicalize().ok()?, file.canonicalize().ok()?);
    let shared = out.iter().zip(&file).take_while(|(one, other)| one == other).count();
    let up = Key(0).with((out.iter().count() - shared) as u64);
    Some(file.iter().skip(shared).fold(up, |key, part| key.with_text(&part.to_string_lossy())).0)
}
