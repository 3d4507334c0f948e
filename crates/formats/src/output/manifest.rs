//! The hidden list that marks a folder as ours and tells our files from the user's.

use std::collections::BTreeMap;
use std::path::Path;
use std::{fs, io};

use serde::{Deserialize, Serialize};

pub(super) const NAME: &str = ".wardrop.json";
const FORMAT: u32 = 1;

/// What a folder holds. A folder is only ever replaced by one of its own kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Contents {
    name: &'static str,
    editable: bool,
}

impl Contents {
    /// Meant to be edited, and no longer replaced once it has been.
    pub const SCENARIO: Contents = Contents { name: "a scenario", editable: true };
    pub const RESULTS: Contents = Contents::made("the results of a run");

    /// Output that a command can make again. `name` completes "the folder holds …", and is stored.
    pub const fn made(name: &'static str) -> Contents {
        Contents { name, editable: false }
    }

    pub(super) fn name(self) -> &'static str {
        self.name
    }
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Manifest {
    format: u32,
    pub holds: String,
    /// Files and folders, with `/` between names. A file that is meant to be edited has a checksum.
    entries: BTreeMap<String, Option<u32>>,
}

impl Manifest {
    pub fn read(folder: &Path) -> Option<Manifest> {
        let manifest: Manifest = serde_json::from_slice(&fs::read(folder.join(NAME)).ok()?).ok()?;
        (manifest.format == FORMAT).then_some(manifest)
    }

    /// Marks all that `folder` now holds as ours.
    pub fn write(folder: &Path, contents: Contents) -> io::Result<Manifest> {
        let mut manifest =
            Manifest { format: FORMAT, holds: contents.name.into(), entries: BTreeMap::new() };
        let mut open = vec![String::new()];
        while let Some(inner) = open.pop() {
            for entry in fs::read_dir(folder.join(&inner))? {
                let entry = entry?;
                let name = format!("{inner}{}", entry.file_name().to_string_lossy());
                let mut sum = None;
                if entry.file_type()?.is_dir() {
                    open.push(format!("{name}/"));
                } else if contents.editable {
                    sum = Some(checksum(&entry.path())?);
                }
                manifest.entries.insert(name, sum);
            }
        }
        fs::write(folder.join(NAME), manifest.text()?)?;
        Ok(manifest)
    }

    pub fn add(&mut self, name: &str) {
        self.entries.insert(name.into(), None);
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

    pub fn first_edited(&self, folder: &Path) -> Option<&str> {
        self.names().find(|&name| {
            let changed = |then| checksum(&folder.join(name)).is_ok_and(|now| now != then);
            self.entries[name].is_some_and(changed)
        })
    }
}

fn checksum(file: &Path) -> io::Result<u32> {
    fs::read(file).map(|bytes| crc32fast::hash(&bytes))
}
