//! What earlier releases wrote opens whole, and the examples of their manuals run.

#[path = "../run/place.rs"]
#[allow(dead_code)]
mod place;
#[path = "../support/mod.rs"]
mod support;

#[path = "manual/running.rs"]
mod running;

use std::fs;
use std::path::{Path, PathBuf};

use place::{Place, number, total};
use wardrop::run::{Finished, Overrides};
use wardrop_results::Tables;

const SIX: &str = "--set assignment.target_gap=0 --set assignment.max_iterations=6";

fn released(name: &str) -> PathBuf {
    support::repository().join("tests/released").join(name)
}

fn place_with(names: &[&str]) -> Place {
    fn copy(from: &Path, to: &Path) {
        if from.is_file() {
            fs::copy(from, to).unwrap();
            return;
        }
        fs::create_dir(to).unwrap();
        for name in fs::read_dir(from).unwrap().map(|entry| entry.unwrap().file_name()) {
            copy(&from.join(&name), &to.join(&name));
        }
    }
    let place = Place::new();
    names.iter().for_each(|name| copy(&released(name), &place.path(name)));
    place
}

/// A later release may add columns.
#[track_caller]
fn assert_holds(new: &[place::Row], old: &[place::Row], name: &str) {
    assert_eq!(new.len(), old.len(), "{name}");
    for (new, old) in new.iter().zip(old) {
        assert!(old.iter().all(|(column, cell)| new[column] == *cell), "{name}: {new:?}, {old:?}");
    }
}

#[test]
fn a_snapshot_gives_back_every_table_that_was_written_beside_it() {
    let (old, place) = (Finished::read(&released("results")).unwrap(), Place::new());
    // Once as it is, and once more through today's format.
    let (results, again) = (&old.results, place.path("again"));
    fs::create_dir(&again).unwrap();
    wardrop_results::write(&again, results, &old.summary, true).unwrap();
    for results in [results, &Finished::read(&again).unwrap().results] {
        let tables = Tables::new(&results.model, &results.outcome);
        assert_eq!(tables.names().len(), 10);
        for name in tables.names() {
            tables.get(name).unwrap().save(&place.path("table.csv")).unwrap();
            let written = support::rows(released(&format!("results/{name}.csv")));
            assert_holds(&place.rows("table.csv"), &written, name);
        }
    }
    assert_eq!(old.summary.version, "0.1.0");
    assert_eq!(old.fit().unwrap().counts, 2);
}

#[test]
fn a_scenario_reads_as_it_did_when_its_results_were_made() {
    let then = Finished::read(&released("results")).unwrap().results.model;
    let options =
        ["assignment.target_gap=0", "assignment.max_iterations=3", "demand.headways=even"];
    let overrides = options.iter().fold(Overrides::default(), |all, one| all.set(*one));
    assert_eq!(wardrop_scenario::read(&released("scenario"), &overrides).unwrap().value, then);
}

#[test]
fn results_serve_a_report_an_export_and_a_warm_start() {
    let place = place_with(&["scenario", "results"]);
    place.wardrop("report results -o page.html").with(0);
    place.wardrop("export skims results -o skims.csv").with(0);
    assert!(place.rows("skims.csv").iter().any(|row| row["d_zone_id"] == "east"));
    place.wardrop(&format!("run scenario -o warm --warm-start results {SIX}")).with(0);
}

#[test]
fn a_checkpoint_resumes_from_its_paths_and_with_its_history() {
    let place = place_with(&["scenario", "results"]);
    let before = place.rows("results/convergence.csv");
    place.wardrop(&format!("run scenario -o results --resume {SIX}")).with(0).says("iteration 3");
    let after = place.rows("results/convergence.csv");
    assert_eq!(after.len(), 6);
    assert_holds(&after[..3], &before, "convergence");

    // With no iteration to spare the old paths are loaded once, by vehicles that are drawn anew.
    let place = place_with(&["scenario", "results"]);
    let on_the_bridge = || {
        let rows = place.rows("results/link_performance.csv");
        total(rows.iter().filter(|row| row["link_id"] == "short"), "inflow")
    };
    let then = on_the_bridge();
    place.wardrop(&format!("run scenario -o results --resume {}", SIX.replace('6', "3"))).with(0);
    assert_eq!(place.rows("results/convergence.csv").len(), 3);
    assert!((on_the_bridge() - then).abs() <= 10.0, "{} against {then}", on_the_bridge());
}

#[test]
fn a_checkpoint_resumes_although_websters_plans_come_out_otherwise() {
    let place = place_with(&["unplanned", "unplanned-results.checkpoint"]);
    let run = format!("run unplanned -o unplanned-results --set assignment.method=msa {SIX}");
    place.wardrop(&format!("{run} --resume")).with(0).says("iteration 3");
    assert_eq!(place.rows("unplanned-results/convergence.csv").len(), 6);
}

#[test]
fn a_checkpoint_is_still_refused_for_another_scenario() {
    for (file, old, new, part) in [
        ("link.csv", "640", "641", "network"),
        ("demand.csv", "70.5", "71", "demand"),
        ("scenario.toml", "seed = 3", "seed = 4", "settings"),
    ] {
        let place = place_with(&["scenario", "results"]);
        place.edit(&format!("scenario/{file}"), old, new);
        let resume = format!("run scenario -o results --resume {SIX}");
        place.wardrop(&resume).with(1).says(&format!("differs in its {part}\n"));
    }
}

#[test]
fn an_estimate_runs_with_all_its_trips_and_counts() {
    let place = place_with(&["estimate"]);
    place.wardrop(&format!("run estimate -o out {SIX}")).with(0);
    let requested = place.summary("out")["demand"]["requested"].as_f64().unwrap();
    let listed = place.rows("estimate/vehicles.csv").len() as f64;
    assert!(
        (requested - listed - total(&place.rows("estimate/demand.csv"), "volume")).abs() < 1e-5
    );
    assert_eq!(place.rows("out/count_fit.csv").len(), 2);
}

#[test]
fn a_control_plan_is_obeyed() {
    let place = place_with(&["ramp", "control"]);
    place.wardrop("run ramp --config control/plan.toml -o out").with(0);
    // The plan meters the ramp at 270 an hour from 07:00 to 07:10, which passes 45 at most.
    let rows = place.rows("out/link_performance.csv");
    let metered = |row: &&place::Row| row["link_id"] == "ramp" && number(row, "end") <= 25_800.0;
    let passed = total(rows.iter().filter(metered), "outflow");
    assert!((40.0..=46.0).contains(&passed), "{passed}");
}
