//! A scratch folder to run in, and the small scenarios that these tests share.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use crate::support;

pub type Row = HashMap<String, String>;

pub struct Place(tempfile::TempDir);

pub struct Ended {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ended {
    pub fn of(command: &mut Command) -> Ended {
        let output = command.output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|s| String::from_utf8(s).unwrap());
        Ended { status: output.status.code().unwrap(), stdout, stderr }
    }

    #[track_caller]
    pub fn with(self, status: i32) -> Ended {
        assert_eq!(self.status, status, "{}{}", self.stderr, self.stdout);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Ended {
        let all = format!("{}{}", self.stderr, self.stdout);
        assert!(all.contains(text), "{text:?} is not in:\n{all}");
        self
    }
}

impl Place {
    pub fn new() -> Place {
        Place(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    #[track_caller]
    pub fn edit(&self, name: &str, old: &str, new: &str) {
        assert!(self.read(name).contains(old));
        self.write(name, &self.read(name).replace(old, new));
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_wardrop"));
        command.current_dir(self.0.path()).args(line.split(' '));
        command
    }

    pub fn wardrop(&self, line: &str) -> Ended {
        Ended::of(&mut self.command(line))
    }

    pub fn rows(&self, name: &str) -> Vec<Row> {
        support::rows(self.path(name))
    }

    pub fn summary(&self, folder: &str) -> serde_json::Value {
        support::json(self.path(folder).join("summary.json"))
    }

    pub fn names(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<String> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// All files but `timing.json`.
    pub fn contents(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let names = self.names(folder).into_iter().filter(|name| name != "timing.json");
        names.map(|name| (name.clone(), fs::read(self.path(folder).join(name)).unwrap())).collect()
    }

    #[track_caller]
    pub fn assert_same(&self, one: &str, other: &str) {
        let (one, other) = (self.contents(one), self.contents(other));
        assert!(one.keys().eq(other.keys()), "{:?} and {:?}", one.keys(), other.keys());
        one.iter().for_each(|(name, bytes)| assert!(other[name] == *bytes, "{name} differs"));
    }

    /// In the folder `roads`. Links are `id,from,to,length,capacity`, with one lane at 10 m/s,
    /// and each node is a zone.
    pub fn with_roads(links: &[&str], demand: &str) -> Place {
        let place = Place::new();
        let mut nodes: Vec<&str> =
            links.iter().flat_map(|row| row.split(',').skip(1).take(2)).collect();
        nodes.sort_unstable();
        nodes.dedup();
        let nodes: String = nodes.iter().map(|node| format!("{node},{node}\n")).collect();
        let links: String = links.iter().map(|row| format!("{row},36,1\n")).collect();
        let header = "link_id,from_node_id,to_node_id,length,capacity,free_speed,lanes";
        place.write("roads/config.csv", "long_length,short_length,speed\nm,m,kph\n");
        place.write("roads/node.csv", &format!("node_id,zone_id\n{nodes}"));
        place.write("roads/link.csv", &format!("{header}\n{links}"));
        place.write(
            "roads/demand.csv",
            &format!("o_zone_id,d_zone_id,volume,start,end\n{demand}\n"),
        );
        place
    }

    /// A short way that takes half the demand, and a longer one: 100 s and 160 s from b to e.
    pub fn with_two_routes() -> Place {
        let links = [
            "in,a,b,500,3000",
            "short,b,c,900,3000",
            "narrow,c,e,100,900",
            "long,b,d,1500,3000",
            "wide,d,e,100,1200",
        ];
        Place::with_roads(&links, "a,e,900,0,1800")
    }
}

pub fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

pub fn total<'a>(rows: impl IntoIterator<Item = &'a Row>, column: &str) -> f64 {
    rows.into_iter().map(|row| number(row, column)).sum()
}
