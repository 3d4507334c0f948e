//! A folder that is written out of sight and then put in place in one step.

use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::manifest::{self, Contents, Manifest};
use super::{OutputError, resolve, write_file};

/// The workshop's name where it has to lie inside the folder.
const INNER_WORKSHOP: &str = ".wardrop-partial";

/// Write into [`path`](Self::path), then [`commit`](Self::commit). Dropped before that, it leaves
/// nothing behind; what a killed process leaves, the next one clears.
#[derive(Debug)]
pub struct NewFolder {
    /// As the user wrote it.
    shown: PathBuf,
    target: PathBuf,
    contents: Contents,
    /// Holds the draft, the lock, and for a moment the folder that is being replaced.
    workshop: PathBuf,
    draft: PathBuf,
    _lock: File,
}

impl NewFolder {
    /// Refuses at once what `commit` would refuse, so call it before any long work.
    pub fn begin(path: &Path, contents: Contents) -> Result<NewFolder, OutputError> {
        let failed = OutputError::at(path);
        check_replaceable(path, contents)?;
        let target = resolve(path).map_err(failed)?;
        let workshop = make_workshop(&target).map_err(failed)?;
        let lock = File::create(workshop.join("lock")).map_err(failed)?;
        // Some network file systems have no locks, which is no reason to stop.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            let remedy = "wait for it to end, or choose another folder";
            return Err(OutputError::refused(path, "is being written by another run", remedy));
        }
        let draft = workshop.join("new");
        let folder =
            NewFolder { shown: path.into(), target, contents, workshop, draft, _lock: lock };
        folder.clear_workshop().and_then(|()| fs::create_dir(&folder.draft)).map_err(failed)?;
        Ok(folder)
    }

    /// Where to write.
    pub fn path(&self) -> &Path {
        &self.draft
    }

    /// A file beside the folder that outlasts a failed run: `results.checkpoint` for `results`.
    pub fn companion(&self, extension: &str) -> PathBuf {
        if self.in_place() {
            self.workshop.join(extension)
        } else {
            self.target.with_added_extension(extension)
        }
    }

    /// Replaces the folder. Files that the user added to it stay.
    pub fn commit(self) -> Result<(), OutputError> {
        check_replaceable(&self.shown, self.contents)?;
        self.replace().map_err(OutputError::at(&self.shown))
    }

    fn in_place(&self) -> bool {
        self.workshop.starts_with(&self.target)
    }

    fn replace(&self) -> io::Result<()> {
        let manifest = Manifest::write(&self.draft, self.contents)?;
        let earlier = Manifest::read(&self.target);
        if earlier.is_some() {
            // Otherwise a power cut could lose the earlier folder along with this one.
            let files: Vec<PathBuf> = manifest.names().map(|name| self.draft.join(name)).collect();
            files
                .par_iter()
                .filter(|file| file.is_file())
                .try_for_each(|file| File::options().append(true).open(file)?.sync_data())?;
        }
        if self.in_place() {
            self.move_entries(&earlier.unwrap_or_default())?;
        } else if let Ok(earlier) = fs::metadata(&self.target) {
            fs::set_permissions(&self.draft, earlier.permissions())?;
            if exchange(&self.draft, &self.target).is_err() {
                fs::rename(&self.target, self.workshop.join("old"))?;
                fs::rename(&self.draft, &self.target)?;
            }
        } else {
            fs::rename(&self.draft, &self.target)?;
        }
        self.clear_workshop()
    }

    /// For a folder that cannot itself be renamed: a few renames in place of one.
    fn move_entries(&self, earlier: &Manifest) -> io::Result<()> {
        let old = self.workshop.join("old");
        fs::create_dir(&old)?;
        fs::write(old.join(manifest::NAME), serde_json::to_vec(earlier)?)?;
        for name in earlier.names().filter(|name| !name.contains('/')) {
            if self.target.join(name).exists() {
                fs::rename(self.target.join(name), old.join(name))?;
            }
        }
        fs::rename(self.draft.join(manifest::NAME), self.target.join(manifest::NAME))?;
        for entry in fs::read_dir(&self.draft)? {
            let entry = entry?;
            let place = self.target.join(entry.file_name());
            if place.exists() {
                fs::rename(&place, vacant(place.clone()))?;
            }
            fs::rename(entry.path(), place)?;
        }
        Ok(())
    }

    /// Finishes or undoes whatever was last done here, and gives the user's files back.
    fn clear_workshop(&self) -> io::Result<()> {
        let old = self.workshop.join("old");
        if old.exists() && !self.target.exists() {
            fs::rename(&old, &self.target)?;
        }
        for spent in [&old, &self.draft].into_iter().filter(|folder| folder.exists()) {
            if let Some(manifest) = Manifest::read(spent) {
                hand_over(spent, &self.target, "", &manifest)?;
            }
            fs::remove_dir_all(spent)?;
        }
        Ok(())
    }
}

impl Drop for NewFolder {
    fn drop(&mut self) {
        // Whatever cannot be removed now, the next run removes.
        if self.clear_workshop().is_ok() {
            let _ = fs::remove_file(self.workshop.join("lock"));
            let _ = fs::remove_dir(&self.workshop);
        }
    }
}

/// Makes sure of a folder that is filled bit by bit and never cleared, such as a study's.
pub fn claim_folder(path: &Path, contents: Contents) -> Result<(), OutputError> {
    check_replaceable(path, contents)?;
    if Manifest::read(path).is_none() {
        let made = fs::create_dir_all(path).and_then(|()| Manifest::write(path, contents));
        made.map_err(OutputError::at(path))?;
    }
    Ok(())
}

/// Counts a file that was added to one of our folders as ours, so that it goes when the folder is
/// replaced.
pub fn claim_file(folder: &Path, name: &str) -> Result<(), OutputError> {
    let Some(mut manifest) = Manifest::read(folder) else { return Ok(()) };
    manifest.add(name);
    write_file(&folder.join(manifest::NAME), |file| file.write_all(manifest.text()?.as_bytes()))
}

fn check_replaceable(path: &Path, contents: Contents) -> Result<(), OutputError> {
    let refuse = |cause: String, remedy| Err(OutputError::refused(path, cause, remedy));
    let elsewhere = "choose a new or empty folder";
    if !path.exists() {
        return Ok(());
    } else if !path.is_dir() {
        return refuse("is a file".into(), elsewhere);
    }
    let Some(manifest) = Manifest::read(path) else {
        let mut entries = fs::read_dir(path).map_err(OutputError::at(path))?;
        if entries.all(|entry| entry.is_ok_and(|entry| entry.file_name() == INNER_WORKSHOP)) {
            return Ok(());
        }
        return refuse("is not empty, and wardrop did not write it".into(), elsewhere);
    };
    if manifest.holds != contents.name() {
        return refuse(format!("holds {}, not {}", manifest.holds, contents.name()), elsewhere);
    }
    match manifest.first_edited(path) {
        Some(name) => refuse(
            format!("holds changes to {name}, which would be lost"),
            "choose another folder, or remove this one first",
        ),
        None => Ok(()),
    }
}

/// Beside the folder, unless the folder cannot be swapped: it is the working directory or a mount
/// point, or its parent is closed to us.
fn make_workshop(target: &Path) -> io::Result<PathBuf> {
    let is_current = std::env::current_dir().is_ok_and(|current| current == target);
    if let (Some(parent), Some(name)) = (target.parent(), target.file_name())
        && !is_current
        && !on_other_disks(parent, target)
    {
        let mut hidden = OsString::from(".");
        hidden.extend([name, ".partial".as_ref()]);
        let beside = parent.join(hidden);
        let made = fs::create_dir_all(&beside);
        if made.is_ok() || !target.exists() {
            return made.map(|()| beside);
        }
    }
    let inside = target.join(INNER_WORKSHOP);
    fs::create_dir_all(&inside).map(|()| inside)
}

/// Moves all that `manifest` does not list from one folder to the same place in another.
fn hand_over(from: &Path, to: &Path, inner: &str, manifest: &Manifest) -> io::Result<()> {
    for entry in fs::read_dir(from.join(inner))? {
        let entry = entry?;
        let name = format!("{inner}{}", entry.file_name().to_string_lossy());
        if !manifest.lists(&name) {
            fs::create_dir_all(to.join(inner))?;
            fs::rename(entry.path(), vacant(to.join(inner).join(entry.file_name())))?;
        } else if entry.file_type()?.is_dir() {
            hand_over(from, to, &format!("{name}/"), manifest)?;
        }
    }
    Ok(())
}

/// `path`, or `kept-<name>` if that is taken.
fn vacant(mut path: PathBuf) -> PathBuf {
    while path.symlink_metadata().is_ok() {
        let mut name = OsString::from("kept-");
        name.extend(path.file_name());
        path.set_file_name(name);
    }
    path
}

#[cfg(any(target_os = "linux", target_os = "macos"))]
fn exchange(one: &Path, other: &Path) -> io::Result<()> {
    use rustix::fs::{CWD, RenameFlags, renameat_with};
    Ok(renameat_with(CWD, one, CWD, other, RenameFlags::EXCHANGE)?)
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
fn exchange(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(unix)]
fn on_other_disks(one: &Path, other: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    matches!((one.metadata(), other.metadata()), (Ok(one), Ok(other)) if one.dev() != other.dev())
}

#[cfg(not(unix))]
fn on_other_disks(_: &Path, _: &Path) -> bool {
    false
}
