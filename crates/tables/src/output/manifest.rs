//! The hidden list that marks a folder as ours and tells our files from the user's.

use std::collections::BTreeMap;
use std::path::Path;
use std::{fs, io};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::checksum::{Stamp, checksum, differs};

pub(super) const NAME: &str = ".wardrop.json";
const FORMAT: u32 = 1;
/// It differs between equal runs and the list must not, so it bears its checksum itself.
const TIMING: &str = "timing.json";

/// What a folder holds. A folder is only ever replaced by one of its own kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Contents {
    name: &'static str,
}

impl Contents {
    pub const SCENARIO: Contents = Contents::made("a scenario");
    pub const ESTIMATE: Contents = Contents::made("an estimate");
    pub const RESULTS: Contents = Contents::made("the results of a run");

    /// `name` completes "the folder holds …", and is stored.
    pub const fn made(name: &'static str) -> Contents {
        Contents { name }
    }

    pub(super) fn name(self) -> &'static str {
        self.name
    }
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Manifest {
    format: u32,
    pub holds: String,
    /// Release 0.1 kept checksums only of scenarios.
    #[serde(default)]
    has_all_sums: bool,
    /// Folders, and files with their checksums, with `/` between names.
    entries: BTreeMap<String, Option<u32>>,
}

impl Manifest {
    pub fn read(folder: &Path) -> Option<Manifest> {
        let mut manifest: Manifest =
            serde_json::from_slice(&fs::read(folder.join(NAME)).ok()?).ok()?;
        if !manifest.has_all_sums && manifest.lists("estimate.json") {
            manifest.holds = Contents::ESTIMATE.name.into();
        }
        (manifest.format == FORMAT).then_some(manifest)
    }

    pub fn empty(contents: Contents) -> Manifest {
        let (holds, entries) = (contents.name.into(), BTreeMap::new());
        Manifest { format: FORMAT, holds, has_all_sums: true, entries }
    }

    /// Marks all that `folder` now holds as ours.
    pub fn write(folder: &Path, contents: Contents) -> io::Result<Manifest> {
        let mut manifest = Manifest::empty(contents);
        let mut open = vec![String::new()];
        while let Some(inner) = open.pop() {
            for entry in fs::read_dir(folder.join(&inner))? {
                let entry = entry?;
                let name = format!("{inner}{}", entry.file_name().to_string_lossy());
                if entry.file_type()?.is_dir() {
                    open.push(format!("{name}/"));
                }
                manifest.entries.insert(name, None);
            }
        }
        manifest.entries.par_iter_mut().try_for_each(|(name, sum)| {
            let file = folder.join(name);
            if name == TIMING {
                Stamp::put(&file, "the timings of a run");
            } else if file.is_file() {
                *sum = Some(checksum(&file)?);
            }
            io::Result::Ok(())
        })?;
        fs::write(folder.join(NAME), manifest.text()?)?;
        Ok(manifest)
    }

    pub fn add(&mut self, folder: &Path, name: &str) -> io::Result<()> {
        self.entries.insert(name.into(), Some(checksum(&folder.join(name))?));
        Ok(())
    }

    pub fn text(&self) -> io::Result<String> {
        Ok(serde_json::to_string_pretty(self)? + "\n")
    }

    pub fn lists(&self, name: &str) -> bool {
        name == NAME || self.entries.contains_key(name)
    }

    /// A folder comes before what it holds.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.keys().map(String::as_str)
    }

    /// The files that no longer hold what we wrote.
    pub fn edited(&self, folder: &Path) -> Vec<&str> {
        let is_edited = |(name, sum): &(&String, &Option<u32>)| {
            // A command that wrote one file of the folder anew has stamped it.
            let file = folder.join(name);
            let sum = Stamp::read(&file).map(|stamp| stamp.sum).or(**sum);
            sum.is_some_and(|sum| differs(&file, sum))
        };
        self.entries.par_iter().filter(is_edited).map(|(name, _)| name.as_str()).collect()
    }

    /// Whether there is no telling if the file was edited.
    pub fn lacks_sum(&self, name: &str) -> bool {
        !self.has_all_sums && self.entries.get(name) == Some(&None)
    }
}

/// Whether the user added this file to one of our folders.
pub fn is_added(folder: &Path, name: &str) -> bool {
    Manifest::read(folder).is_some_and(|manifest| !manifest.lists(name))
}
