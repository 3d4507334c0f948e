//! What the embedded district is there to show, and the files in `configs/`.

use std::fs;

use serde_json::Value;
use wardrop::study::{Changes, Study};
use wardrop_kit::{Ended, Folder, repository, rows};

/// Runs the district, which must end with status 0, and returns the summary.
fn run(out: &Folder, preset: Option<&str>) -> Value {
    let mut command = out.command("run --quiet -o");
    command.current_dir(repository()).arg(out.root());
    command.args(preset.map(|preset| format!("--config=configs/{preset}.toml")));
    Ended::of(&mut command).with(0);
    out.summary("")
}

#[test]
fn by_default_it_converges_and_clearly_beats_a_one_shot_run() {
    let out = Folder::new();
    let summary = run(&out, None);
    assert_eq!(summary["converged"], true);
    assert_eq!(summary["demand"]["arrived"], 12_000);
    let first = &out.rows("convergence.csv")[0];
    let one_shot: f64 = first["mean_travel_time"].parse().unwrap();
    assert!(summary["mean_travel_time"].as_f64().unwrap() < 0.75 * one_shot, "{one_shot}");
}

#[test]
fn the_modified_msa_takes_every_intervals_path_gap_under_five_percent() {
    let out = Folder::new();
    let summary = run(&out, Some("modified-msa"));
    assert_eq!(summary["settings"]["assignment"]["method"], "modified-msa");
    assert_eq!(summary["converged"], true);
    let gaps = out.rows("interval_gaps.csv");
    let last =
        gaps.iter().filter(|row| row["iteration"].parse().ok() == summary["iterations"].as_u64());
    let last: Vec<f64> = last.map(|row| row["path_gap"].parse().unwrap()).collect();
    assert!(last.len() == 4 && last.iter().all(|&gap| gap < 0.05), "{last:?}");
}

#[test]
fn c_logit_stops_on_its_own_measure_with_some_drivers_on_dearer_paths() {
    let out = Folder::new();
    let summary = run(&out, Some("c-logit"));
    assert_eq!(summary["converged"], true);
    let target = summary["settings"]["assignment"]["target_gap"].as_f64().unwrap();
    assert!(summary["gap"]["vehicle"].as_f64().unwrap() > target);
}

#[test]
fn the_tutorial_and_the_readme_can_rely_on_the_bridges_ids() {
    let folder = repository().join("scenarios/district");
    let readme = fs::read_to_string(folder.join("README.md")).unwrap();
    let links = rows(folder.join("link.csv"));
    let bridges: Vec<_> = links.iter().filter(|link| link["name"].ends_with("Bridge")).collect();
    assert_eq!(bridges.len(), 8);
    for link in bridges {
        let row = readme.lines().find(|line| line.contains(&link["name"])).unwrap();
        assert!(row.contains(&format!("| {} |", link["link_id"])), "{link:?}");
    }
}

#[test]
fn every_study_that_we_ship_or_print_is_sound() {
    let scratch = Folder::new();
    let manual = fs::read_to_string(repository().join("docs/studies.md")).unwrap();
    let printed = manual.split("```").find_map(|block| block.strip_prefix("toml")).unwrap();
    scratch.write("printed.toml", printed);
    let shipped = [
        ("linares-design", 12),
        ("initial-paths", 3),
        ("demand-level", 6),
        ("logit-scale", 8),
        ("methods", 6),
        ("one-shot", 2),
        ("hard-networks", 6),
    ];
    let file = |name| repository().join(format!("configs/{name}.toml"));
    let shipped = shipped.map(|(name, variants)| (file(name), variants * 5));
    let others = [
        (file("flow-models"), 9),
        (file("demand-interval"), 3),
        (scratch.path("printed.toml"), 12),
    ];
    for (file, runs) in shipped.into_iter().chain(others) {
        let study = Study::read(&file, &Changes::default()).unwrap();
        assert_eq!((study.value.run_count(), study.warnings.listing()), (runs, String::new()));
    }
}
