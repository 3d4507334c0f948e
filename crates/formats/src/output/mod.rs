//! Writing that never does harm: a file or folder appears whole or not at all, and what the user
//! made is never removed.

mod file;
mod folder;
mod manifest;
mod table;

use std::io;
use std::path::{Path, PathBuf};

pub use file::write_file;
pub use folder::{NewFolder, claim_file, claim_folder};
pub use manifest::Contents;
pub use table::{Table, guarded, unguarded, write_rows};

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum OutputError {
    #[error("cannot write {}: {cause}{}", path.display(), remedy(cause))]
    Io { path: PathBuf, cause: io::Error },
    /// Writing there would harm something.
    #[error("{} {cause}: {remedy}", path.display())]
    Refused { path: PathBuf, cause: String, remedy: &'static str },
}

impl OutputError {
    /// For `map_err`.
    pub fn at(path: &Path) -> impl Fn(io::Error) -> OutputError + Copy + '_ {
        move |cause| OutputError::Io { path: path.into(), cause }
    }

    fn refused(path: &Path, cause: impl Into<String>, remedy: &'static str) -> OutputError {
        OutputError::Refused { path: path.into(), cause: cause.into(), remedy }
    }
}

fn remedy(cause: &io::Error) -> &'static str {
    use io::ErrorKind::*;
    match cause.kind() {
        StorageFull | QuotaExceeded | FileTooLarge => {
            ". Free some space or write to another disk; earlier output is unharmed"
        }
        PermissionDenied | ReadOnlyFilesystem => ". Choose a place where you may write",
        _ => "",
    }
}

/// The absolute path with links followed, after making the folder that is to hold it.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    if path.exists() {
        return path.canonicalize();
    }
    let absolute = std::path::absolute(path)?;
    let (Some(parent), Some(name)) = (absolute.parent(), absolute.file_name()) else {
        return Err(io::ErrorKind::NotFound.into());
    };
    std::fs::create_dir_all(parent)?;
    Ok(parent.canonicalize()?.join(name))
}
