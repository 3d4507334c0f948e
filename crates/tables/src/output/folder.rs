//! A folder that is written out of sight and then put in place in one step.

use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::manifest::{self, Contents, Manifest};
use super::place::{HIDDEN, check_writable, followed, resolve, vacant};
use super::{OutputError, tell_kept, write_file};

/// The workshop's name where it has to lie inside the folder.
const INNER_WORKSHOP: &str = ".wardrop-partial";
/// Takes the files of a replaced folder that had no checksums, as any of them may have been edited.
const UNCHECKED: &str = "kept-from-0.1";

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

    /// Replaces the folder. Files that the user added to it stay, and those edited since
    /// [`begin`](Self::begin) stay as `kept-NAME`.
    pub fn commit(self) -> Result<(), OutputError> {
        check_kind(&self.shown, self.contents)?;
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
                self.give_back(spent, &manifest)?;
            }
            fs::remove_dir_all(spent)?;
        }
        Ok(())
    }

    /// Moves all that is or may be the user's work out of a folder that is to be removed.
    fn give_back(&self, spent: &Path, manifest: &Manifest) -> io::Result<()> {
        for name in manifest.edited(spent) {
            tell_kept(&move_aside(&spent.join(name), self.target.join(name))?);
        }
        let is_unchecked = |name: &&str| manifest.lacks_sum(name) && spent.join(name).is_file();
        let unchecked: Vec<&str> = manifest.names().filter(is_unchecked).collect();
        hand_over(spent, &self.target, "", manifest)?;
        for name in &unchecked {
            move_aside(&spent.join(name), self.target.join(UNCHECKED).join(name))?;
        }
        if !unchecked.is_empty() {
            tell_kept(&self.shown.join(UNCHECKED));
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
    if Manifest::read(path).is_some() {
        return Ok(());
    }
    write_manifest(path, &Manifest::empty(contents))
}

/// Counts a file that was added to one of our folders as ours, so that it goes when the folder is
/// replaced.
pub fn claim_file(folder: &Path, name: &str) -> Result<(), OutputError> {
    let Some(mut manifest) = Manifest::read(folder) else { return Ok(()) };
    manifest.add(folder, name).map_err(OutputError::at(&folder.join(name)))?;
    write_manifest(folder, &manifest)
}

fn write_manifest(folder: &Path, manifest: &Manifest) -> Result<(), OutputError> {
    write_file(&folder.join(manifest::NAME), |file| file.write_all(manifest.text()?.as_bytes()))
}

/// Refuses an output folder that is the input, or whose replacement would take the input with it.
pub fn spare_input(input: &Path, output: &Path) -> Result<(), OutputError> {
    let (Ok(file), Ok(folder)) = (followed(input), followed(output)) else { return Ok(()) };
    let Ok(inner) = file.strip_prefix(&folder) else { return Ok(()) };
    let name = inner.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    if name.is_empty() || Manifest::read(&folder).is_some_and(|manifest| manifest.lists(&name)) {
        let cause = "is an input, and the output would replace it";
        return Err(OutputError::refused(input, cause, "choose another folder for the output"));
    }
    Ok(())
}

fn check_replaceable(path: &Path, contents: Contents) -> Result<(), OutputError> {
    let manifest = check_kind(path, contents)?.unwrap_or_default();
    if let Some(name) = manifest.edited(path).first() {
        let cause = format!("holds changes to {name}, which would be lost");
        let remedy = "choose another folder, or move that file away first";
        return Err(OutputError::refused(path, cause, remedy));
    }
    check_writable(path).map_err(OutputError::at(path))
}

/// Refuses all but a new folder, an empty one, and one of ours with such contents.
fn check_kind(path: &Path, contents: Contents) -> Result<Option<Manifest>, OutputError> {
    let refuse =
        |cause: String| Err(OutputError::refused(path, cause, "choose a new or empty folder"));
    if !path.exists() {
        return Ok(None);
    } else if !path.is_dir() {
        return refuse("is a file".into());
    }
    let Some(manifest) = Manifest::read(path) else {
        let mut entries = fs::read_dir(path).map_err(OutputError::at(path))?;
        let is_scrap =
            |entry: fs::DirEntry| entry.file_name().to_string_lossy().starts_with(HIDDEN);
        if entries.all(|entry| entry.is_ok_and(is_scrap)) {
            return Ok(None);
        }
        return refuse("is not empty, and wardrop did not write it".into());
    };
    if manifest.holds != contents.name() {
        return refuse(format!("holds {}, not {}", manifest.holds, contents.name()));
    }
    Ok(Some(manifest))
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
            move_aside(&entry.path(), to.join(inner).join(entry.file_name()))?;
        } else if entry.file_type()?.is_dir() {
            hand_over(from, to, &format!("{name}/"), manifest)?;
        }
    }
    Ok(())
}

/// Moves a file to `place`, or beside it if that is taken, and returns where.
fn move_aside(file: &Path, place: PathBuf) -> io::Result<PathBuf> {
    place.parent().map(fs::create_dir_all).transpose()?;
    let place = vacant(place);
    fs::rename(file, &place).map(|()| place)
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
