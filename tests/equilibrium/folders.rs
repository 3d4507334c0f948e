//! Scenario and results folders, made and read through the command as a user would.

use std::path::{Path, PathBuf};

use tempfile::TempDir;
use wardrop_network::Model;
use wardrop_scenario::Overrides;
use wardrop_scenario::Scenario;

use crate::support::{json, public_data, wardrop};

pub struct Folder(TempDir);

pub struct Results {
    home: TempDir,
    pub summary: serde_json::Value,
    pub status: i32,
    pub messages: String,
}

impl Folder {
    pub fn of(model: &Model) -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        Scenario::of(model).write(&folder.path()).unwrap();
        folder
    }

    pub fn example(name: &str) -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        wardrop().args(["example", name, "-o"]).arg(folder.path()).assert().success();
        folder
    }

    /// A public network whose files are `<stem>_net.tntp` and `<stem>_trips.tntp`.
    pub fn tntp(stem: &str, length_unit: &str, time_unit: &str) -> Option<Folder> {
        let net = public_data(&format!("tntp/{stem}_net.tntp"))?;
        let trips = public_data(&format!("tntp/{stem}_trips.tntp"))?;
        let folder = Folder(TempDir::new().unwrap());
        let units = ["--length-unit", length_unit, "--time-unit", time_unit, "-o"];
        let mut import = wardrop();
        import.args(["import", "tntp"]).args([net, trips]).args(units).arg(folder.path());
        import.assert().success();
        Some(folder)
    }

    pub fn dtalite(name: &str) -> Option<Folder> {
        let source = public_data(&format!("dtalite/{name}"))?;
        let (folder, mut import) = (Folder(TempDir::new().unwrap()), wardrop());
        import.args(["import", "dtalite"]).arg(source).arg("-o").arg(folder.path());
        import.assert().success();
        Some(folder)
    }

    pub fn friedrichshain() -> Option<Folder> {
        Folder::tntp("Berlin-Friedrichshain/friedrichshain-center", "m", "2s")
    }

    fn path(&self) -> PathBuf {
        self.0.path().join("scenario")
    }

    pub fn model(&self) -> Model {
        wardrop_scenario::read(&self.path(), &Overrides::default()).unwrap().value
    }

    /// `arguments` are separated by spaces.
    pub fn run(&self, arguments: &str) -> Results {
        let home = TempDir::new().unwrap();
        let folder = home.path().join("results");
        let mut run = wardrop();
        run.arg("run").arg(self.path()).arg("-o").arg(&folder).args(arguments.split_whitespace());
        let output = run.output().unwrap();
        let messages = String::from_utf8_lossy(&[output.stderr, output.stdout].concat()).into();
        let status = output.status.code().unwrap();
        assert!(status == 0 || status == 3, "{messages}");
        Results { summary: json(folder.join("summary.json")), home, status, messages }
    }
}

impl Results {
    pub fn path(&self) -> PathBuf {
        self.home.path().join("results")
    }

    /// A number of `summary.json`, such as `gap.vehicle`.
    pub fn figure(&self, key: &str) -> f64 {
        let value = key.split('.').fold(&self.summary, |section, name| &section[name]);
        value.as_f64().unwrap_or_else(|| panic!("summary.json has no number at {key}"))
    }

    /// Every file but `timing.json`, by its path in the folder.
    pub fn files(&self) -> Vec<(PathBuf, Vec<u8>)> {
        let mut paths = files_under(&self.path());
        paths.retain(|path| !path.ends_with("timing.json"));
        paths.sort();
        let name = |path: &Path| path.strip_prefix(self.path()).unwrap().to_owned();
        paths.iter().map(|path| (name(path), std::fs::read(path).unwrap())).collect()
    }
}

fn files_under(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files_under(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}
