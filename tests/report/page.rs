//! Runs scenarios, and writes and reads their pages.

use wardrop_kit::{Ended, Folder};
use wardrop_network::Model;

/// Leaves the results in the folder `name`.
pub fn run(folder: &Folder, name: &str, model: &Model) {
    folder.save(&format!("{name}-scenario"), model);
    let run = folder.wardrop(&format!("run {name}-scenario --trajectories --threads 1 -o {name}"));
    assert!(matches!(run.status, 0 | 3), "{}", run.stderr);
}

/// Writes `name.html`.
pub fn report(folder: &Folder, name: &str, arguments: &[&str]) -> Html {
    Ended::of(folder.command(&format!("report -o {name}.html")).args(arguments)).with(0);
    Html(folder.read(&format!("{name}.html")))
}

/// The parts of a page that need no script.
pub struct Html(pub String);

impl Html {
    pub fn says(&self, words: &str) -> bool {
        between(&self.0, "<main>", "<script").contains(words)
    }

    /// The rows of a table; a number is not rounded.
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
