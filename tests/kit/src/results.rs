//! A run of a folder's scenario, through the command as a user would make it.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::command::Ended;
use crate::folder::Folder;

pub struct Results {
    home: Folder,
    pub summary: serde_json::Value,
    pub status: i32,
    pub messages: String,
}

impl Folder {
    /// Runs `scenario`, which may miss its target. `arguments` are separated by spaces.
    pub fn run(&self, arguments: &str) -> Results {
        let home = Folder::new();
        let mut run = self.command(&format!("run scenario {arguments} -o"));
        let Ended { status, stdout, stderr } = Ended::of(run.arg(home.path("results")));
        let messages = stderr + &stdout;
        assert!(status == 0 || status == 3, "{messages}");
        Results { summary: home.summary("results"), home, status, messages }
    }
}

impl Results {
    pub fn path(&self) -> PathBuf {
        self.home.path("results")
    }

    /// A number of `summary.json`, such as `gap.vehicle`.
    pub fn figure(&self, key: &str) -> f64 {
        let value = key.split('.').fold(&self.summary, |section, name| &section[name]);
        value.as_f64().unwrap_or_else(|| panic!("summary.json has no number at {key}"))
    }

    /// Every file but `timing.json`, by its path in the folder.
    pub fn files(&self) -> BTreeMap<String, Vec<u8>> {
        self.home.contents("results")
    }
}
