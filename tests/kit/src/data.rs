//! Where the repository and the public data sets are.

use std::io::Write;
use std::path::{Path, PathBuf};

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
