//! A scenario's files in memory, from which every run of a study reads it afresh.

use std::path::Path;

use wardrop_formats::fault::{Checked, Fault, Faults};
use wardrop_formats::input::read_bytes;
use wardrop_formats::scenario::{self, Files, Overrides};
use wardrop_network::Settings;
use wardrop_network::keyed::Key;

use crate::examples;

#[derive(Debug)]
pub struct Source {
    /// It follows from the files' names and bytes.
    pub key: Key,
    pub files: Files,
    /// The scenario's own.
    pub settings: Settings,
}

impl Source {
    /// The folder `name` within `base` if there is one, else the example of that name.
    pub fn find(base: &Path, name: &Path) -> Result<Checked<Source>, Faults> {
        let (path, none) = (base.join(name), Overrides::default());
        let example = name.to_str().and_then(|name| examples::named(name).ok());
        let (read, files) = match example.filter(|_| !path.join("link.csv").exists()) {
            Some(example) => {
                let files = example.files.iter().filter(|file| is_input(file.0));
                let files = files.map(|&(name, bytes)| (name.into(), bytes.into())).collect();
                (scenario::read_files(&files, &none)?, files)
            }
            // Read from the folder first, so that faults name their files in full.
            None => (scenario::read(&path, &none)?, load(&path)?),
        };
        let add = |key: Key, (name, bytes): (&String, &Vec<u8>)| {
            key.with_text(name).with(bytes.len() as u64).with(crc32fast::hash(bytes).into())
        };
        let (key, settings) = (files.iter().fold(Key(0), add), read.value.settings);
        Ok(Checked { value: Source { key, files, settings }, warnings: read.warnings })
    }
}

fn is_input(name: &str) -> bool {
    let name = name.to_lowercase();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    name == "scenario.toml" || name.ends_with(".csv") && !name.starts_with('.')
}

fn load(path: &Path) -> Result<Files, Fault> {
    // The settings file stands for its folder.
    let folder = if path.is_file() { path.with_file_name(".") } else { path.into() };
    let entries = folder.read_dir().map_err(|error| Fault::unreadable(path, &error))?;
    let names = entries.flatten().filter_map(|entry| entry.file_name().into_string().ok());
    let inputs = names.filter(|name| is_input(name) && folder.join(name).is_file());
    inputs.map(|name| read_bytes(&folder.join(&name)).map(|bytes| (name, bytes))).collect()
}
