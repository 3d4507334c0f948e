//! Follows `docs/tutorial.md` as a reader would.

use std::fs;

use wardrop_kit::{Folder, repository, rows};

use crate::page::Html;

/// Saves each `toml` block under the name in its first line, and runs each line of each `sh` block.
fn follow(tutorial: &str, folder: &Folder) {
    for block in tutorial.split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("toml", text) => {
                let name = text.lines().next().unwrap().strip_prefix("# ").unwrap();
                folder.write(name, text);
            }
            ("sh", commands) => {
                for command in commands.lines() {
                    let words = command.strip_prefix("wardrop ").unwrap();
                    folder.wardrop(words).with(0);
                }
            }
            (language, _) => panic!("a block of {language:?} would go unchecked"),
        }
    }
}

#[test]
fn the_tutorial_does_what_it_says() {
    let folder = Folder::new();
    follow(&fs::read_to_string(repository().join("docs/tutorial.md")).unwrap(), &folder);

    let crossings = |results: &str, links: [&str; 2]| -> u32 {
        let rows = rows(folder.path(results).join("link_performance.csv"));
        let bridge = rows.iter().filter(|row| links.contains(&row["link_id"].as_str()));
        bridge.map(|row| row["inflow"].parse::<u32>().unwrap()).sum()
    };
    let (market, mill) = (["35", "36"], ["81", "82"]);
    assert!(crossings("base", market) > 500);
    assert_eq!(crossings("closed", market), 0);
    assert!(crossings("closed", mill) > crossings("base", mill));
    assert_eq!(folder.summary("closed")["converged"], true);

    let page = |name| Html(folder.read(name));
    assert!(page("base.html").says("Yes, all 12,000"));
    let comparison = page("comparison.html");
    assert!(comparison.says("Yes, in both") && !comparison.says("remaining gaps are worth"));
    assert_eq!(comparison.table("Mean travel time by origin")[0][1], "loses");
}
