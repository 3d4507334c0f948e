//! What keeps a large run within bounds: sampled gaps, memory, small folders, and Ctrl-C.

use std::io::Read;
use std::time::Duration;

use wardrop::run::{Event, Finished, Gauge, Next, Overrides, Run, RunError, Work};
use wardrop_kit::{Ended, Folder, assert_close, number};

const SAMPLED: &str = "--set assignment.sample_gaps=true";

#[test]
fn a_sampled_run_marks_its_estimates_and_ends_on_an_exact_gap() {
    let folder = Folder::example("district");
    folder.wardrop(&format!("run scenario -o out {SAMPLED}")).with(0).says("sampled, +/-");
    let rows = folder.rows("out/convergence.csv");
    assert!(number(&rows[0], "sampling_error") > 0.0);
    assert_eq!(rows[rows.len() - 1]["sampling_error"], "");

    // The same loading again, searched for every vehicle.
    folder.wardrop("run scenario -o exact --warm-start out --set assignment.max_iterations=1");
    assert_eq!(folder.read("exact/trips.csv"), folder.read("out/trips.csv"));
    assert_eq!(folder.summary("exact")["gap"], folder.summary("out")["gap"]);
}

#[test]
fn an_estimated_gap_lies_within_its_error_of_the_exact_one() {
    let first_gaps = |seed: u32, is_sampled: bool| {
        let settings = [format!("seed={seed}"), format!("assignment.sample_gaps={is_sampled}")];
        let overrides = settings.into_iter().fold(Overrides::default(), Overrides::set);
        let mut gaps = None;
        let _abandoned = Run::example("district", &overrides).unwrap().value.execute(|event| {
            let Event::Iterated(progress) = event else { return Next::Go };
            gaps = Some(progress.iteration.gaps.clone());
            Next::Abandon
        });
        gaps.unwrap()
    };
    let is_within = |&seed: &u32| {
        let (estimate, exact) = (first_gaps(seed, true), first_gaps(seed, false));
        let error = estimate.sampling_error.unwrap();
        assert!(exact.are_exact() && error < exact.vehicle, "{estimate:?}");
        (estimate.vehicle - exact.vehicle).abs() <= error
    };
    // Of ten 95% intervals, three miss once in a hundred times.
    assert!((1..=10).filter(is_within).count() >= 8);
}

/// By then the sample is no fair draw: it has waited longest to be asked.
#[test]
fn an_estimate_is_of_all_drivers_after_some_have_moved() {
    let is_within = |&seed: &u32| {
        let settings = ["assignment.sample_gaps=true", "assignment.max_iterations=6"];
        let overrides = settings.into_iter().fold(Overrides::default(), Overrides::set);
        let run = Run::example("district", &overrides.set(format!("seed={seed}"))).unwrap().value;
        let mut estimates = Vec::new();
        let finished = run.execute(|event| {
            if let Event::Iterated(progress) = event {
                estimates.push(progress.iteration.gaps.clone());
            }
            Next::Go
        });
        let outcome = finished.unwrap().results.outcome;
        let (estimate, exact) = (&estimates[outcome.kept], &outcome.kept().gaps);
        let error = estimate.sampling_error.unwrap();
        assert!(exact.are_exact() && error < 0.1 * exact.vehicle, "{estimate:?}");
        (estimate.vehicle - exact.vehicle).abs() <= error
    };
    assert!((1..=10).filter(is_within).count() >= 8);
}

#[test]
fn a_sampled_run_that_stops_short_is_exact_and_resumes_to_the_same_bytes() {
    let folder = Folder::example("district");
    let run = |out: &str, iterations: u32| {
        let limit = format!("--set assignment.max_iterations={iterations} --resume");
        folder.wardrop(&format!("run scenario -o {out} {SAMPLED} {limit}")).with(3);
        folder.summary(out)["kept_iteration"].as_u64().unwrap() as usize
    };
    let kept = run("parts", 3);
    assert_eq!(folder.rows("parts/convergence.csv")[kept - 1]["sampling_error"], "");
    assert_eq!(run("parts", 6), run("whole", 6));
    folder.assert_same("parts", "whole");
}

#[test]
fn a_sampled_run_with_stuck_vehicles_spends_no_exact_search_on_its_endless_gap() {
    let folder = Folder::example("district");
    let cut_off = "--set loading.max_overrun=0 --set assignment.max_iterations=3";
    folder.wardrop(&format!("run scenario -o out {SAMPLED} {cut_off}")).with(3);
    for row in folder.rows("out/convergence.csv") {
        assert!(number(&row, "vehicle_gap") >= 1.0 && number(&row, "sampling_error") > 0.0);
    }
    // Unfinished trips come back from the snapshot as they were.
    let finished = Finished::read(&folder.path("out")).unwrap();
    finished.save(&folder.path("again")).unwrap();
    assert_eq!(folder.read("again/trips.csv"), folder.read("out/trips.csv"));
}

#[test]
fn a_lone_trip_three_days_later_adds_only_its_own_rows() {
    let folder = Folder::with_two_routes();
    let run = |out: &str| {
        folder.wardrop(&format!("run roads -o {out} --set assignment.max_iterations=1")).with(3);
        ["link_performance", "turn_times"].map(|name| folder.rows(&format!("{out}/{name}.csv")))
    };
    let [links, turns] = run("early");
    folder.write("roads/vehicles.csv", "vehicle_id,departure,o_zone_id,d_zone_id\nv,71:00,a,e\n");
    let [more_links, more_turns] = run("late");
    // It drives three links in 150 s: one interval of all five links, and a bin of each turn.
    assert_eq!((more_links.len(), more_turns.len()), (links.len() + 5, turns.len() + 3));
    let late = &folder.rows("late/trips.csv")[900];
    assert_close!(number(late, "arrival") - number(late, "departure"), 150.0, 0.01);
}

#[cfg(target_os = "linux")]
#[test]
fn a_run_that_cannot_fit_is_refused_at_once_and_check_says_so() {
    let folder = Folder::with_two_routes();
    folder.wardrop("check roads").with(0).says("A run needs about");
    for words in ["run roads -o out", "check roads"] {
        let script = format!("ulimit -v 2000000; exec \"$0\" {words} --set demand.scale=50000");
        let mut shell = std::process::Command::new("sh");
        shell.current_dir(folder.path("")).args(["-c", &script]).arg(wardrop_kit::program());
        Ended::of(&mut shell).with(1).says("has 2.0 GB").says("45000000 vehicles");
    }
    assert!(!folder.path("out").exists());
}

#[test]
fn packed_and_chosen_tables_hold_the_same_rows() {
    let folder = Folder::with_two_routes();
    let run = "run roads --set assignment.target_gap=0.05 -o";
    folder.wardrop(&format!("{run} plain")).with(0);
    folder.wardrop(&format!("{run} compact --compact")).with(0);
    folder.wardrop(&format!("{run} chosen --tables trips")).with(0);
    for table in ["trips", "route_flows", "link_performance"] {
        let file = std::fs::File::open(folder.path(format!("compact/{table}.csv.gz"))).unwrap();
        let mut text = String::new();
        flate2::read::MultiGzDecoder::new(file).read_to_string(&mut text).unwrap();
        assert_eq!(text, folder.read(&format!("plain/{table}.csv")));
    }
    let tables = folder.contents("chosen").into_keys().filter(|name| name.contains(".csv"));
    let expected = ["convergence", "gridlocks", "interval_gaps", "trips", "unroutable"];
    assert_eq!(tables.collect::<Vec<_>>(), expected.map(|name| format!("{name}.csv")));
    for out in ["plain", "compact"] {
        folder.wardrop(&format!("export parquet {out} -o {out}-parquet")).with(0);
    }
    folder.assert_same("plain-parquet", "compact-parquet");
    folder.wardrop(&format!("{run} no --tables trip")).with(1).says("no table \"trip\"");
}

#[test]
fn an_interrupted_run_is_cut_short_within_a_loading_and_resumes_from_its_last_iteration() {
    let (folder, gauge) = (Folder::example("district"), Gauge::default());
    let five = "--set assignment.max_iterations=5";
    let overrides = Overrides::default().set("assignment.max_iterations=5");
    let run = Run::open(&folder.path("scenario"), &overrides).unwrap().value;
    let ended = run.output(folder.path("cut")).gauge(gauge.clone()).execute(|event| {
        if matches!(event, Event::Iterated(progress) if progress.iteration.number == 2) {
            let reading = gauge.read().unwrap();
            assert_eq!((reading.work, reading.share), (Work::Searching, Some(1.0)));
            // As if the next loading were a long one.
            gauge.interrupt();
            std::thread::sleep(Duration::from_millis(1_300));
        }
        Next::Go
    });
    assert!(matches!(ended, Err(RunError::CutShort { kept: Some(2) })), "{ended:?}");
    assert!(!folder.path("cut").exists());
    folder.wardrop(&format!("run scenario -o cut {five} --resume")).says("of iteration 2");
    folder.wardrop(&format!("run scenario -o whole {five}"));
    folder.assert_same("cut", "whole");
}
