//! Where a path leads, and whether we may write there.

use std::ffi::OsString;
use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

/// How the names of our drafts and lists start.
pub(super) const HIDDEN: &str = ".wardrop";

/// The absolute path with links followed, also those whose target is still to be made.
pub(super) fn followed(path: &Path) -> io::Result<PathBuf> {
    match path.canonicalize() {
        Err(error) if error.kind() == ErrorKind::NotFound => {}
        // Links that run in a circle end here too.
        found => return found,
    }
    let absolute = std::path::absolute(path)?;
    let (Some(parent), Some(name)) = (absolute.parent(), absolute.file_name()) else {
        return Err(ErrorKind::NotFound.into());
    };
    let parent = followed(parent)?;
    match fs::read_link(parent.join(name)) {
        Ok(target) => followed(&parent.join(target)),
        Err(_) => Ok(parent.join(name)),
    }
}

/// [`followed`], after making the folder that is to hold it.
pub(super) fn resolve(path: &Path) -> io::Result<PathBuf> {
    let target = followed(path)?;
    target.parent().map(fs::create_dir_all).transpose()?;
    Ok(target)
}

/// Tries a byte in the nearest folder that exists, and leaves nothing behind.
pub(super) fn check_writable(path: &Path) -> io::Result<()> {
    let target = followed(path)?;
    if target.metadata().is_ok_and(|found| found.is_file() && found.permissions().readonly()) {
        return Err(ErrorKind::PermissionDenied.into());
    }
    let folder = target.ancestors().find(|place| place.is_dir()).ok_or(ErrorKind::NotFound)?;
    tempfile::tempfile_in(folder)?.write_all(b"\n")
}

/// `path`, or `kept-<name>` if that is taken.
pub(super) fn vacant(mut path: PathBuf) -> PathBuf {
    while path.symlink_metadata().is_ok() {
        let mut name = OsString::from("kept-");
        name.extend(path.file_name());
        path.set_file_name(name);
    }
    path
}
