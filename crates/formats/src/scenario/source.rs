//! Where a scenario's files are. Their names may have any letter case, and end in `.gz`.

use std::path::{Path, PathBuf};

use super::Files;
use crate::fault::Fault;
use crate::input::read_bytes;

pub(crate) struct Source<'a> {
    folder: PathBuf,
    /// Sorted.
    names: Vec<String>,
    memory: Option<&'a Files>,
}

impl<'a> Source<'a> {
    /// The settings file stands for its folder.
    pub fn folder(path: &Path) -> Result<Source<'a>, Fault> {
        let names_settings = path.is_file() && path.ends_with("scenario.toml");
        let folder = path.parent().filter(|_| names_settings).unwrap_or(path);
        let listed = if names_settings { Path::new(".").join(folder) } else { folder.into() };
        let entries = listed.read_dir().map_err(|error| Fault::unreadable(path, &error))?;
        let mut names: Vec<String> =
            entries.flatten().filter_map(|entry| entry.file_name().into_string().ok()).collect();
        names.sort();
        Ok(Source { folder: folder.into(), names, memory: None })
    }

    pub fn memory(files: &'a Files) -> Source<'a> {
        let names = files.keys().cloned().collect();
        Source { folder: PathBuf::new(), names, memory: Some(files) }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }

    pub fn has(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    /// As messages name the file.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.join(self.find(name).unwrap_or(name))
    }

    /// `None` if there is no such file.
    pub fn bytes(&self, name: &str) -> Option<Result<Vec<u8>, Fault>> {
        let name = self.find(name)?;
        Some(match self.memory {
            Some(files) => Ok(files[name].clone()),
            None => read_bytes(&self.folder.join(name)),
        })
    }

    fn find(&self, name: &str) -> Option<&str> {
        let like = |name: &str| self.names().find(|own| own.eq_ignore_ascii_case(name));
        let exact = self.names().find(|&own| own == name);
        exact.or_else(|| like(name)).or_else(|| like(&format!("{name}.gz")))
    }
}
