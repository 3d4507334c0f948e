//! A study folder that release 0.1.0 wrote, run again.

use wardrop_kit::{Folder, number, repository};

use crate::roads::{run_study, with_study};

fn released() -> Folder {
    let folder = with_study("");
    folder.copy_in(&repository().join("tests/released/study"), "");
    folder
}

#[test]
fn its_runs_stay_whole_in_every_table_and_have_their_own_means() {
    let folder = released();
    let tables = ["runs", "iterations", "timing", "means"].map(|name| format!("out/{name}.csv"));
    let before = tables.each_ref().map(|table| folder.rows(table));
    let record = format!("out/runs/{}/run.json", before[0][0]["run_id"]);
    let (json, table) = (folder.read(&record), folder.read("out/runs.csv"));

    assert!(run_study(&folder, 0).contains("4 runs done; 4 of an earlier release kept"));
    let said = folder.wardrop("study study.toml -o out --seeds 1,2,3").with(0).stderr;
    assert!(said.contains("6 runs, 2 to do"), "{said}");
    for (table, before) in tables.iter().zip(&before) {
        let after = folder.rows(table);
        let kept: Vec<_> = after.iter().filter(|row| row["release"] == "0.1.0").collect();
        assert_eq!(kept.len(), before.len(), "{table}");
        for (was, is) in before.iter().zip(kept) {
            assert!(was.iter().all(|(column, cell)| is[column] == *cell), "{was:?} {is:?}");
        }
    }
    let (runs, means) = (folder.rows("out/runs.csv"), folder.rows("out/means.csv"));
    let mean = means.iter().find(|row| row["measure"] == "mean_travel_time").unwrap();
    let own: f64 = runs[..3].iter().map(|run| number(run, "mean_travel_time")).sum();
    assert_eq!([&mean["release"], &mean["runs"]], [env!("CARGO_PKG_VERSION"), "3"]);
    assert!((number(mean, "mean") - own / 3.0).abs() < 1e-6);
    assert_eq!([&runs[0]["unroutable"], &runs[6]["unroutable"]], ["0", ""]);
    assert!(folder.read("out/study.html").contains("<td>0.1.0</td>"));
    assert_eq!((folder.read(&record), folder.read("out/kept-runs.csv")), (json, table));
}

#[test]
fn it_may_vary_one_more_key_and_loses_the_path_of_its_scenario() {
    let folder = released();
    let timing = folder.read("out/timing.csv");
    folder.write("out/timing.csv", timing.replace("roads,", "/home/ann/roads,"));
    folder.write("study.toml", folder.read("study.toml") + "demand.scale = [0.5]\n");
    run_study(&folder, 0);
    let old = &folder.rows("out/runs.csv")[7];
    let cells = ["scenario", "assignment.step", "demand.scale", "release"].map(|key| &old[key]);
    assert_eq!(cells, ["roads", "0.1", "", "0.1.0"]);
}

#[test]
fn another_study_cannot_take_its_folder() {
    let folder = released();
    let (table, study) = (folder.read("out/runs.csv"), folder.read("study.toml"));
    for other in ["scenarios = ['roads']".into(), study.replace("\"harmonic\", 0.1", "0.3")] {
        folder.write("other.toml", &other);
        assert!(
            folder
                .wardrop("study other.toml -o out")
                .with(1)
                .stderr
                .contains("holds another study")
        );
        assert_eq!(folder.read("out/runs.csv"), table);
    }
}
