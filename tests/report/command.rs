//! The command's files and messages.

use std::fs;

use crate::desk::Desk;
use crate::towns;

fn desk() -> Desk {
    let desk = Desk::new();
    desk.run("results", &towns::lane_drop(1_000.0, 1));
    desk
}

#[track_caller]
fn assert_refused(desk: &Desk, arguments: &[&str], words: &str) {
    let run = desk.wardrop(&[&["report"], arguments].concat()).code(1);
    let message = String::from_utf8_lossy(&run.get_output().stderr);
    assert!(message.contains(words), "{message}");
    assert!(!desk.path("report.html").exists());
}

#[test]
fn moved_results_give_the_same_page_without_their_scenario() {
    let desk = desk();
    let before = desk.report("before", &["results"]);
    fs::remove_dir_all(desk.path("results-scenario")).unwrap();
    fs::create_dir(desk.path("elsewhere")).unwrap();
    fs::rename(desk.path("results"), desk.path("elsewhere/results")).unwrap();
    assert!(desk.report("after", &["elsewhere/results"]).0 == before.0);
}

#[test]
fn what_cannot_be_shown_is_refused_with_its_cause() {
    let desk = desk();
    assert_refused(&desk, &["missing"], "missing");
    assert_refused(&desk, &["results", "results-scenario"], "this is a scenario");
    assert_refused(&desk, &["results", "--base-map", "tiles.png"], "{z}, {x} and {y}");
    assert_refused(&desk, &["results", "--base-map", "{z}/{x}/{y}.png"], "coordinate system");
    fs::write(desk.path("counts.csv"), "link_id,start,end,count\nneck,0,600,many\n").unwrap();
    assert_refused(&desk, &["results", "--counts", "counts.csv"], "counts.csv");
}

#[test]
fn a_file_that_is_no_page_is_not_overwritten() {
    let desk = desk();
    let trips = fs::read(desk.path("results/trips.csv")).unwrap();
    assert_refused(&desk, &["results", "-o", "results/trips.csv"], "is not a page of results");
    assert_eq!(fs::read(desk.path("results/trips.csv")).unwrap(), trips);
}

#[test]
fn counts_are_set_against_the_model() {
    // From minute 5 to minute 15 the neck runs at its capacity, and so takes in 200 vehicles.
    let desk = desk();
    fs::write(desk.path("counts.csv"), "link_id,start,end,count\nneck,300,900,250\n").unwrap();
    let page = desk.report("page", &["results", "--counts", "counts.csv"]);
    let row = &page.table("Counts, worst fit first")[0];
    assert_eq!([&row[0], &row[2], &row[3]], ["neck", "250", "200"]);
    // 1,500 against 1,200 an hour: 300 / √1,350.
    crate::desk::assert_near(&row[1], 8.165, 0.001);
}

#[test]
fn counts_on_a_link_that_the_second_run_lacks_are_shown_for_the_first() {
    let desk = desk();
    desk.run("other", &towns::ring());
    fs::write(desk.path("counts.csv"), "link_id,start,end,count\nneck,300,900,250\n").unwrap();
    let page = desk.report("page", &["results", "other", "--counts", "counts.csv"]);
    assert!(page.says("worst fit first: results") && !page.says("worst fit first: other"));
}

#[test]
fn trips_that_did_not_arrive_are_on_the_first_screen() {
    let (desk, mut model) = (Desk::new(), towns::lane_drop(1_000.0, 1));
    let mut back = model.demand.cells[0];
    (back.origin, back.destination, back.volume) = (back.destination, back.origin, 7.0);
    model.demand.cells.push(back);
    model.settings.loading.max_overrun = 0.0;
    desk.run("results", &model);
    let summary = crate::support::json(desk.path("results/summary.json"));
    let unfinished = summary["demand"]["unfinished"].as_u64().unwrap();
    let page = desk.report("page", &["results"]);
    assert!(page.says(&format!("No, {} did not", unfinished + 7)));
    assert!(page.says(&format!("{unfinished} still under way; 7 without a path")));
    assert_eq!(page.table("Trips without a path")[0][..4], ["end", "0", "car", "7"]);
}
