//! What the whole-program tests share: the command, the public data, and reading its output.

// Each test program uses a part of this.
#![allow(dead_code)]

use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};

pub fn wardrop() -> assert_cmd::Command {
    assert_cmd::Command::new(env!("CARGO_BIN_EXE_wardrop"))
}

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// A path in `../shared/data`, or in `WARDROP_DATA`. Without the data a test skips and says so,
/// except in CI.
pub fn public_data(path: &str) -> Option<PathBuf> {
    let folder = std::env::var_os("WARDROP_DATA");
    let found = folder.map_or(repository().join("../shared/data"), PathBuf::from).join(path);
    if found.exists() {
        return Some(found);
    }
    assert!(std::env::var_os("CI").is_none(), "{} is missing", found.display());
    // Written directly, because the test harness hides what `eprintln!` prints.
    let _ = writeln!(std::io::stderr(), "skipped: the public data set {path} is not here");
    None
}

pub fn json(file: impl AsRef<Path>) -> serde_json::Value {
    serde_json::from_slice(&std::fs::read(file).unwrap()).unwrap()
}

/// The rows of a CSV file, each by column name.
pub fn rows(file: impl AsRef<Path>) -> Vec<HashMap<String, String>> {
    csv::Reader::from_path(file).unwrap().deserialize().map(Result::unwrap).collect()
}
