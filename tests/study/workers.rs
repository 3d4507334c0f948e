//! A study's runs give the same tables wherever and in whatever order they are made.

use std::fs;
use std::sync::atomic::AtomicBool;

use wardrop::study::{Changes, Study, Task, perform};
use wardrop_kit::Folder;

use crate::roads::{STEPS, run_study, with_study};

fn open(folder: &Folder, out: &str) -> (Study, Vec<Task>) {
    let study = Study::read(&folder.path("study.toml"), &Changes::default()).unwrap().value;
    let tasks = study.pending(&folder.path(out)).unwrap();
    (study, tasks)
}

#[test]
fn workers_that_cannot_see_the_scenarios_folder_give_the_same_tables() {
    let folder = with_study(STEPS);
    folder.wardrop("study study.toml -o one --threads 1").with(0);
    folder.wardrop("study study.toml -o many --threads 5 --jobs 2").with(0);
    let (study, tasks) = open(&folder, "far");
    fs::remove_dir_all(folder.path("roads")).unwrap();
    for task in tasks.iter().rev() {
        let reply = perform(task.scenario(), task.order(), &AtomicBool::new(false)).unwrap();
        assert_eq!(task.save(&folder.path("far"), reply).unwrap(), None);
    }
    wardrop_report::study::finish(&study, &folder.path("far")).unwrap();
    for file in ["runs.csv", "iterations.csv", "means.csv", "gap_by_iteration.svg"] {
        let [one, many, far] =
            ["one", "many", "far"].map(|out| folder.read(&format!("{out}/{file}")));
        assert!(one == many && one == far, "{file}");
    }
}

#[test]
fn runs_that_were_lost_stopped_or_made_by_another_release_stay_to_do() {
    let folder = with_study(STEPS);
    let ((study, tasks), out) = (open(&folder, "out"), folder.path("out"));
    let (go, stop) = (AtomicBool::new(false), AtomicBool::new(true));
    tasks[0].save(&out, perform(tasks[0].scenario(), tasks[0].order(), &go).unwrap()).unwrap();
    tasks[1].save_failure(&out, "the worker died").unwrap();
    let foreign = tasks[2].order().replace(env!("CARGO_PKG_VERSION"), "99.0.0");
    let cause = tasks[2].save(&out, perform(tasks[2].scenario(), foreign, &go).unwrap()).unwrap();
    assert!(cause.unwrap().contains("install 99.0.0"));
    assert!(perform(tasks[3].scenario(), tasks[3].order(), &stop).is_none());

    let tally = study.finish(&out).unwrap();
    assert_eq!((tally.done, tally.failed, tally.pending), (1, 2, 9));
    assert!(folder.read("out/runs.csv").contains("the worker died"));
    assert!(run_study(&folder, 0).contains("12 runs, 11 to do"));
}
