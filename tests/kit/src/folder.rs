//! A scratch folder to write files and run the command in. It is removed when it is dropped.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::command::{Ended, program};
use crate::output::{Row, json, rows};

pub struct Folder(tempfile::TempDir);

impl Default for Folder {
    fn default() -> Folder {
        Folder::new()
    }
}

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    /// Leaves it on the disk, to be looked at after a failure.
    pub fn keep(self) -> PathBuf {
        self.0.keep()
    }

    pub fn root(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.root().join(name)
    }

    /// Makes the folders on the way, and gives back the file's path.
    pub fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path
    }

    /// Copies a file, or a folder with all that it holds.
    pub fn copy_in(&self, source: &Path, name: impl AsRef<Path>) {
        if source.is_file() {
            self.write(name, fs::read(source).unwrap());
            return;
        }
        for entry in fs::read_dir(source).unwrap().map(Result::unwrap) {
            self.copy_in(&entry.path(), name.as_ref().join(entry.file_name()));
        }
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    #[track_caller]
    pub fn edit(&self, name: &str, old: &str, new: &str) {
        assert!(self.read(name).contains(old), "{name} has no {old}");
        self.write(name, self.read(name).replace(old, new));
    }

    /// `wardrop` with the words of this line, to be run here.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(program());
        command.current_dir(self.root()).args(line.split_whitespace());
        command
    }

    pub fn wardrop(&self, line: &str) -> Ended {
        Ended::of(&mut self.command(line))
    }

    pub fn rows(&self, name: &str) -> Vec<Row> {
        rows(self.path(name))
    }

    pub fn summary(&self, folder: &str) -> serde_json::Value {
        json(self.path(folder).join("summary.json"))
    }

    pub fn names(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<String> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Every file but `timing.json`, by its path in the folder.
    pub fn contents(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let mut files = BTreeMap::new();
        for name in self.names(folder).into_iter().filter(|name| name != "timing.json") {
            let path = format!("{folder}/{name}");
            if self.path(&path).is_dir() {
                let inner = self.contents(&path).into_iter();
                files.extend(inner.map(|(file, bytes)| (format!("{name}/{file}"), bytes)));
            } else {
                files.insert(name, fs::read(self.path(path)).unwrap());
            }
        }
        files
    }

    #[track_caller]
    pub fn assert_same(&self, one: &str, other: &str) {
        let (one, other) = (self.contents(one), self.contents(other));
        assert!(one.keys().eq(other.keys()), "{:?} and {:?}", one.keys(), other.keys());
        one.iter().for_each(|(name, bytes)| assert!(other[name] == *bytes, "{name} differs"));
    }
}
