//! A study folder that release 0.1.0 wrote, run again.

use std::fs;
use std::path::Path;

use crate::command::{Desk, number};
use crate::support::repository;

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        match entry.path().is_dir() {
            true => copy(&entry.path(), &to.join(entry.file_name())),
            false => drop(fs::copy(entry.path(), to.join(entry.file_name())).unwrap()),
        }
    }
}

fn released() -> Desk {
    let desk = Desk::new("");
    copy(&repository().join("tests/released/study"), &desk.path(""));
    desk
}

#[test]
fn its_runs_stay_whole_in_every_table_and_have_their_own_means() {
    let desk = released();
    let tables = ["runs", "iterations", "timing", "means"].map(|name| format!("out/{name}.csv"));
    let before = tables.each_ref().map(|table| desk.rows(table));
    let record = format!("out/runs/{}/run.json", before[0][0]["run_id"]);
    let (json, table) = (desk.read(&record), desk.read("out/runs.csv"));

    assert!(desk.study(0).contains("4 runs done; 4 of an earlier release kept"));
    let said = desk.wardrop("study study.toml -o out --seeds 1,2,3", 0);
    assert!(said.contains("6 runs, 2 to do"), "{said}");
    for (table, before) in tables.iter().zip(&before) {
        let after = desk.rows(table);
        let kept: Vec<_> = after.iter().filter(|row| row["release"] == "0.1.0").collect();
        assert_eq!(kept.len(), before.len(), "{table}");
        for (was, is) in before.iter().zip(kept) {
            assert!(was.iter().all(|(column, cell)| is[column] == *cell), "{was:?} {is:?}");
        }
    }
    let (runs, means) = (desk.rows("out/runs.csv"), desk.rows("out/means.csv"));
    let mean = means.iter().find(|row| row["measure"] == "mean_travel_time").unwrap();
    let own: f64 = runs[..3].iter().map(|run| number(run, "mean_travel_time")).sum();
    assert_eq!([&mean["release"], &mean["runs"]], [env!("CARGO_PKG_VERSION"), "3"]);
    assert!((number(mean, "mean") - own / 3.0).abs() < 1e-6);
    assert_eq!([&runs[0]["unroutable"], &runs[6]["unroutable"]], ["0", ""]);
    assert!(desk.read("out/study.html").contains("<td>0.1.0</td>"));
    assert_eq!((desk.read(&record), desk.read("out/kept-runs.csv")), (json, table));
}

#[test]
fn it_may_vary_one_more_key_and_loses_the_path_of_its_scenario() {
    let desk = released();
    let timing = desk.read("out/timing.csv");
    desk.write("out/timing.csv", &timing.replace("roads,", "/home/ann/roads,"));
    desk.write("study.toml", &(desk.read("study.toml") + "demand.scale = [0.5]\n"));
    desk.study(0);
    let old = &desk.rows("out/runs.csv")[7];
    let cells = ["scenario", "assignment.step", "demand.scale", "release"].map(|key| &old[key]);
    assert_eq!(cells, ["roads", "0.1", "", "0.1.0"]);
}

#[test]
fn another_study_cannot_take_its_folder() {
    let desk = released();
    let (table, study) = (desk.read("out/runs.csv"), desk.read("study.toml"));
    for other in ["scenarios = ['roads']".into(), study.replace("\"harmonic\", 0.1", "0.3")] {
        desk.write("other.toml", &other);
        assert!(desk.wardrop("study other.toml -o out", 1).contains("holds another study"));
        assert_eq!(desk.read("out/runs.csv"), table);
    }
}
