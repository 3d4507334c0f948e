//! The command's files and messages.

use std::fs;

use wardrop_kit::{Ended, Folder, assert_close};

use crate::page::{report, run};
use crate::towns;

fn after_a_run() -> Folder {
    let folder = Folder::new();
    run(&folder, "results", &towns::lane_drop(1_000.0, 1));
    folder
}

#[track_caller]
fn assert_refused(folder: &Folder, arguments: &[&str], words: &str) {
    Ended::of(folder.command("report").args(arguments)).with(1).warns(words);
    assert!(!folder.path("report.html").exists());
}

#[test]
fn moved_results_give_the_same_page_without_their_scenario() {
    let folder = after_a_run();
    let before = report(&folder, "before", &["results"]);
    fs::remove_dir_all(folder.path("results-scenario")).unwrap();
    fs::create_dir(folder.path("elsewhere")).unwrap();
    fs::rename(folder.path("results"), folder.path("elsewhere/results")).unwrap();
    assert!(report(&folder, "after", &["elsewhere/results"]).0 == before.0);
}

#[test]
fn what_cannot_be_shown_is_refused_with_its_cause() {
    let folder = after_a_run();
    assert_refused(&folder, &["missing"], "missing");
    assert_refused(&folder, &["results", "results-scenario"], "this is a scenario");
    assert_refused(&folder, &["results", "--base-map", "tiles.png"], "{z}, {x} and {y}");
    assert_refused(&folder, &["results", "--base-map", "{z}/{x}/{y}.png"], "coordinate system");
    folder.write("counts.csv", "link_id,start,end,count\nneck,0,600,many\n");
    assert_refused(&folder, &["results", "--counts", "counts.csv"], "counts.csv");
}

#[test]
fn a_file_that_is_no_page_is_not_overwritten() {
    let folder = after_a_run();
    let trips = fs::read(folder.path("results/trips.csv")).unwrap();
    assert_refused(&folder, &["results", "-o", "results/trips.csv"], "is not a page of results");
    assert_eq!(fs::read(folder.path("results/trips.csv")).unwrap(), trips);
}

#[test]
fn counts_are_set_against_the_model() {
    // From minute 5 to minute 15 the neck runs at its capacity, and so takes in 200 vehicles.
    let folder = after_a_run();
    folder.write("counts.csv", "link_id,start,end,count\nneck,300,900,250\n");
    let page = report(&folder, "page", &["results", "--counts", "counts.csv"]);
    let row = &page.table("Counts, worst fit first")[0];
    assert_eq!([&row[0], &row[2], &row[3]], ["neck", "250", "200"]);
    // 1,500 against 1,200 an hour: 300 / √1,350.
    assert_close!(row[1].parse::<f64>().unwrap(), 8.165, 0.001);
}

#[test]
fn counts_on_a_link_that_the_second_run_lacks_are_shown_for_the_first() {
    let folder = after_a_run();
    run(&folder, "other", &towns::ring());
    folder.write("counts.csv", "link_id,start,end,count\nneck,300,900,250\n");
    let page = report(&folder, "page", &["results", "other", "--counts", "counts.csv"]);
    assert!(page.says("worst fit first: results") && !page.says("worst fit first: other"));
}

#[test]
fn trips_that_did_not_arrive_are_on_the_first_screen() {
    let (folder, mut model) = (Folder::new(), towns::lane_drop(1_000.0, 1));
    let mut back = model.demand.cells[0];
    (back.origin, back.destination, back.volume) = (back.destination, back.origin, 7.0);
    model.demand.cells.push(back);
    model.settings.loading.max_overrun = 0.0;
    run(&folder, "results", &model);
    let summary = folder.summary("results");
    let unfinished = summary["demand"]["unfinished"].as_u64().unwrap();
    let page = report(&folder, "page", &["results"]);
    assert!(page.says(&format!("No, {} did not", unfinished + 7)));
    assert!(page.says(&format!("{unfinished} still under way; 7 without a path")));
    assert_eq!(page.table("Trips without a path")[0][..4], ["end", "0", "car", "7"]);
}
