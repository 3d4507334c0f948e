//! A folder in which to run scenarios and write their pages.

use std::path::PathBuf;

use wardrop_network::Model;
use wardrop_scenario::Scenario;

use crate::support::wardrop;

pub struct Desk(pub tempfile::TempDir);

impl Desk {
    pub fn new() -> Desk {
        Desk(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn wardrop(&self, words: &[&str]) -> assert_cmd::assert::Assert {
        wardrop().current_dir(self.0.path()).args(words).assert()
    }

    /// Leaves the results in the folder `name`.
    pub fn run(&self, name: &str, model: &Model) {
        let folder = format!("{name}-scenario");
        Scenario::of(model).write(&self.path(&folder)).unwrap();
        let run = self.wardrop(&["run", &folder, "--trajectories", "--threads", "1", "-o", name]);
        assert!(matches!(run.get_output().status.code(), Some(0 | 3)), "{run}");
    }

    /// Writes `name.html`.
    pub fn report(&self, name: &str, arguments: &[&str]) -> Html {
        let file = format!("{name}.html");
        self.wardrop(&[&["report", "-o", &file], arguments].concat()).success();
        Html(std::fs::read_to_string(self.path(&file)).unwrap())
    }
}

/// The parts of a page that need no script.
pub struct Html(pub String);

impl Html {
    pub fn says(&self, words: &str) -> bool {
        between(&self.0, "<main>", "<script").contains(words)
    }

    /// The rows of a table; a number is whole, as the CSV file would have it.
    pub fn table(&self, title: &str) -> Vec<Vec<String>> {
        let table = between(&self.0, &format!("<figcaption>{title}<"), "</table>");
        let cell = |cell: &str| match cell.split_once("data-value=\"") {
            Some((_, value)) => between(value, "", "\"").to_owned(),
            None => cell.split('<').filter_map(|part| Some(part.split_once('>')?.1)).collect(),
        };
        let row = |row: &str| row.split("<td").skip(1).map(cell).collect::<Vec<String>>();
        table.split("<tr>").skip(2).map(|text| row(between(text, "", "</tr>"))).collect()
    }
}

fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    let (_, rest) = text.split_once(start).unwrap_or_else(|| panic!("the page has no {start}"));
    rest.split_once(end).map_or(rest, |(inside, _)| inside)
}

#[track_caller]
pub fn assert_near(cell: &str, expected: f64, tolerance: f64) {
    let value: f64 = cell.parse().unwrap();
    assert!((value - expected).abs() <= tolerance, "{value} is not {expected} ± {tolerance}");
}
