//! The right to write a file that the user names. It replaces only our own unedited file of the
//! same kind.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use super::OutputError;
use super::checksum::{Stamp, checksum, differs, holds_something};
use super::place::{check_writable, followed, vacant};

/// The bytes at each end of a file in which its marks are looked for.
const MARKED_ENDS: u64 = 1 << 16;

#[derive(Clone, Copy, Debug)]
pub struct FileKind {
    /// Completes "the file is …", and is stored.
    pub name: &'static str,
    /// Texts that every such file has near its start or its end, with `|` between alternatives.
    /// They tell the kind of a file that bears no stamp.
    pub marks: &'static [&'static str],
}

/// Made before the work, and filled after it.
#[derive(Debug)]
pub struct FileClaim {
    paths: Vec<PathBuf>,
    kind: FileKind,
}

impl FileClaim {
    /// Refuses at once what [`fill`](Self::fill) would refuse.
    pub fn new(
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
        kind: FileKind,
    ) -> Result<FileClaim, OutputError> {
        let paths = paths.into_iter().map(|path| path.as_ref().into()).collect();
        let claim = FileClaim { paths, kind };
        claim.doubtful()?;
        Ok(claim)
    }

    /// `write` replaces each claimed file in one step, as [`write_file`](super::write_file) does.
    /// An earlier file that may have been edited stays as `kept-NAME`, unless the new one equals it.
    pub fn fill<T>(self, write: impl FnOnce() -> Result<T, OutputError>) -> Result<T, OutputError> {
        let spares = self.doubtful()?.into_iter().map(Spare::of).collect::<Result<Vec<_>, _>>()?;
        let written = write()?;
        drop(spares);
        for path in self.paths.iter().filter(|path| path.is_file()) {
            Stamp::put(path, self.kind.name);
        }
        Ok(written)
    }

    /// The files of our kind of which it is not known whether they were edited.
    fn doubtful(&self) -> Result<Vec<&Path>, OutputError> {
        let mut doubtful = Vec::new();
        for path in &self.paths {
            let refuse = |cause: String| {
                Err(OutputError::refused(path, cause, "choose another name, or remove it first"))
            };
            if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
                return Err(OutputError::refused(path, "is a folder", "give the name of a file"));
            } else if path.exists() && !path.is_file() {
                continue;
            }
            check_writable(path).map_err(OutputError::at(path))?;
            if !holds_something(path) {
                continue;
            }
            let name = self.kind.name;
            match Stamp::read(path) {
                Some(Stamp { kind, .. }) if kind != name => {
                    return refuse(format!("is {kind}, not {name}"));
                }
                Some(Stamp { sum, .. }) if differs(path, sum) => {
                    return refuse("holds changes, which would be lost".into());
                }
                Some(_) => {}
                None if self.kind.marks(path).map_err(OutputError::at(path))? => {
                    doubtful.push(path.as_path());
                }
                None => return refuse(format!("exists and is not {name} that wardrop wrote")),
            }
        }
        Ok(doubtful)
    }
}

impl FileKind {
    fn marks(&self, path: &Path) -> io::Result<bool> {
        let (mut file, mut ends) = (File::open(path)?, Vec::new());
        for start in [0, file.metadata()?.len().saturating_sub(MARKED_ENDS)] {
            file.seek(SeekFrom::Start(start))?;
            (&file).take(MARKED_ENDS).read_to_end(&mut ends)?;
        }
        let ends = String::from_utf8_lossy(&ends);
        Ok(self.marks.iter().all(|mark| mark.split('|').any(|text| ends.contains(text))))
    }
}

/// A second name for a file that is about to be replaced. It goes again if nothing changed.
struct Spare {
    file: PathBuf,
    kept: PathBuf,
}

impl Spare {
    fn of(path: &Path) -> Result<Spare, OutputError> {
        let file = followed(path).map_err(OutputError::at(path))?;
        let kept = vacant(file.clone());
        if fs::hard_link(&file, &kept).is_err()
            && let Err(cause) = fs::copy(&file, &kept)
        {
            let _ = fs::remove_file(&kept);
            return Err(OutputError::at(&kept)(cause));
        }
        Ok(Spare { file, kept })
    }
}

impl Drop for Spare {
    fn drop(&mut self) {
        if checksum(&self.file).is_ok_and(|sum| !differs(&self.kept, sum)) {
            let _ = fs::remove_file(&self.kept);
        } else {
            super::tell_kept(&self.kept);
        }
    }
}
