//! Writing that never does harm: a file or folder appears whole or not at all, and what the user
//! made is never removed.

mod checksum;
mod claim;
mod file;
mod folder;
mod formulas;
mod manifest;
mod place;
mod table;

use std::error::Error;
use std::io;
use std::path::{Path, PathBuf};

pub use claim::{FileClaim, FileKind};
pub use file::write_file;
pub use folder::{NewFolder, claim_file, claim_folder, spare_input};
pub use formulas::{guarded, guarded_table, unguarded};
pub use manifest::{Contents, is_added};
pub use table::{Table, gzip_member, write_rows};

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
    // The writers of Parquet and HDF5 wrap the system's error in their own.
    let causes = std::iter::successors(Some(cause as &dyn Error), |&error| error.source());
    let first = causes.filter_map(|error| error.downcast_ref::<io::Error>()).last();
    match first.unwrap_or(cause).kind() {
        StorageFull | QuotaExceeded | FileTooLarge => {
            ". Free some space or write to another disk; earlier output is unharmed"
        }
        PermissionDenied | ReadOnlyFilesystem => ". Choose a place where you may write",
        _ => "",
    }
}

fn tell_kept(place: &Path) {
    tracing::warn!("earlier output may hold your changes, and is kept as {}", place.display());
}
