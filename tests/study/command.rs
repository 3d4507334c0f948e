//! `wardrop study` as its user meets it, on two parallel roads.

use wardrop_kit::number;

use crate::roads::{STEPS, run_study, with_study};

#[test]
fn each_row_is_what_that_run_gives_alone() {
    let folder = with_study(STEPS);
    run_study(&folder, 0);
    let runs = folder.rows("out/runs.csv");
    assert_eq!((runs.len(), folder.rows("out/iterations.csv").len()), (12, 12 * 4));
    let run = &runs[10];
    assert_eq!(
        ["demand.scale", "assignment.step", "seed"].map(|key| &run[key]),
        ["1.5", "0.1", "2"]
    );
    folder
        .wardrop(
            "run roads -o alone --seed 2 --set demand.scale=1.5 --set demand.headways=exponential \
         --set assignment.method=msa --set assignment.step=0.1 \
         --set assignment.max_iterations=4 --set assignment.target_gap=0",
        )
        .with(0);
    let alone = folder.summary("alone");
    assert!((number(run, "vehicle_gap") - alone["gap"]["vehicle"].as_f64().unwrap()).abs() < 1e-6);
    let time = alone["mean_travel_time"].as_f64().unwrap();
    assert!((number(run, "mean_travel_time") - time).abs() < 0.01);
    for plot in ["out/gap_by_iteration.svg", "out/gap_by_time.svg", "out/study.html"] {
        assert!(folder.read(plot).contains("harmonic"), "{plot}");
    }
}

#[test]
fn means_come_with_students_interval() {
    let folder = with_study(STEPS);
    run_study(&folder, 0);
    let runs = folder.rows("out/runs.csv");
    let [a, b, c] = [0, 1, 2].map(|run| number(&runs[run], "mean_travel_time"));
    let mean = (a + b + c) / 3.0;
    let variance = [a, b, c].map(|time| (time - mean).powi(2)).iter().sum::<f64>() / 2.0;
    let margin = 4.302_653 * (variance / 3.0).sqrt();
    let means = folder.rows("out/means.csv");
    let row = means.iter().find(|row| row["measure"] == "mean_travel_time").unwrap();
    assert!(margin > 0.1, "the seeds should differ");
    for (column, value) in [("mean", mean), ("ci_low", mean - margin), ("ci_high", mean + margin)] {
        assert!((number(row, column) - value).abs() < 1e-3, "{column}");
    }
}

#[test]
fn a_rerun_does_only_what_is_new_changed_or_damaged() {
    let folder = with_study(STEPS);
    assert!(run_study(&folder, 0).contains("12 runs, 12 to do"));
    let first = folder.read("out/runs.csv");
    assert!(run_study(&folder, 0).contains("12 runs, 0 to do"));
    let id = &folder.rows("out/runs.csv")[0]["run_id"];
    folder.write(format!("out/runs/{id}/run.json"), "{\"format\":1,\"err");
    assert!(run_study(&folder, 0).contains("12 runs, 1 to do"));
    assert_eq!(folder.read("out/runs.csv"), first);

    folder.write("study.toml", STEPS.replace("[1, 2, 3]", "[4, 3, 2, 1]"));
    assert!(run_study(&folder, 0).contains("16 runs, 4 to do"));
    let said = folder.wardrop("study study.toml -o out --seeds 5,1,5").with(0).stderr;
    assert!(said.contains("8 runs, 4 to do"), "{said}");
    folder.write("roads/demand.csv", folder.read("roads/demand.csv").replace("300", "301"));
    assert!(run_study(&folder, 0).contains("16 runs, 16 to do"));
}

#[test]
fn failed_runs_are_recorded_and_the_rest_go_on() {
    // One scenario is missing, one scale is refused at once, and one only when its run starts.
    let folder = with_study(
        "scenarios = ['lost', 'roads']\n[settings]\nassignment.max_iterations = 1\n\
         assignment.target_gap = 0\n[vary]\ndemand.scale = [-1, 1e6, 1]\n",
    );
    let said = run_study(&folder, 3);
    assert!(said.contains("study.toml, line 6, demand.scale"), "{said}");
    let runs = folder.rows("out/runs.csv");
    let outcomes = [(0, "lost"), (3, "out of range"), (4, "limit")];
    for (run, cause) in outcomes.map(|(run, cause)| (&runs[run], cause)) {
        assert!(run["status"] == "failed" && run["error"].contains(cause), "{run:?}");
    }
    assert_eq!([&runs[5]["status"], &runs[5]["iterations"]], ["done", "1"]);
    assert!(folder.read("out/study.html").contains("5 runs failed"));
}

#[test]
fn a_missed_target_shows_in_the_exit_status() {
    let folder = with_study("scenarios = ['roads']\nsettings.assignment.max_iterations = 1\n");
    assert!(run_study(&folder, 3).contains("1 of them missed"));
    assert_eq!(folder.rows("out/runs.csv")[0]["converged"], "false");
}

#[test]
fn cases_bundle_settings_and_their_results_can_be_kept() {
    let study = "scenarios = ['nowhere']\n[[case]]\nname = 'base'\n\
        [[case]]\nname = '=<b>slow'\nclass.car.max_speed = 30\n\
        incident = [{ link_id = 'long', start = 0, end = '01:00', free_speed = 30 }]\n";
    let command = "study study.toml -o out --scenario roads --set demand.scale=0.01 \
        --set assignment.initial_paths=1";
    let folder = with_study(study);
    folder.wardrop(command).with(0);
    folder.write("study.toml", format!("keep_results = true\n{study}"));
    folder.wardrop(command).with(0);
    // Three lone cars drive 1 km, at 60 km/h and at 30.
    for (run, seconds) in folder.rows("out/runs.csv").iter().zip([60.0, 120.0]) {
        assert!((number(run, "mean_travel_time") - seconds).abs() < 0.1, "{run:?}");
        assert_eq!(folder.rows(&format!("out/runs/{}/trips.csv", run["run_id"])).len(), 3);
    }
    assert!(folder.read("out/runs.csv").contains(",'=<b>slow,"));
    assert!(!folder.read("out/study.html").contains("<b>slow"));
}

#[test]
fn a_bad_study_is_refused_with_its_line_and_nothing_is_written() {
    let hundred = format!("{:?}", Vec::from_iter(1..=100));
    let huge = format!("seeds = {hundred}\n[vary]\na = {hundred}\nb = {hundred}");
    for (study, told) in [
        ("sedes = [1]", "did you mean seeds?"),
        ("\nseeds = [1, 2, 1]", "line 3, seeds: \"1\" is listed twice"),
        ("[vary]\ndemand.scale = []", "line 3, demand.scale: the list is empty"),
        ("[vary]\ndemand.scale = 2", "line 3, demand.scale: this is not a list"),
        ("[vary]\nseed = [1, 2]", "write seeds = "),
        ("[vary.assignment]\nmax_pahts = [1, 2]", "line 3, assignment.max_pahts"),
        ("[settings]\nassignment.method = 'mas'", "line 3, assignment.method"),
        ("[[case]]\ndemand.scale = 2", "line 2, case: this case has no name"),
        ("vary.demand.scale = [1]\n[[case]]\nname = 'a'\ndemand.scale = 2", "in one place"),
        ("vary.control.population = [4, 8]", "use it with wardrop control"),
        ("plot = 'gap'", "choose from vehicle_gap"),
        ("format = 2", "this release reads 1"),
        ("seeds = [1", "not TOML"),
        (&huge, "the limit is 100000"),
    ] {
        let folder = with_study(&format!("scenarios = ['roads']\n{study}"));
        let said = run_study(&folder, 1);
        assert!(said.contains(told) && !folder.path("out").exists(), "{study}: {said}");
    }
}

#[test]
fn a_folder_of_the_users_is_left_alone() {
    let folder = with_study(STEPS);
    assert!(folder.wardrop("study study.toml -o roads").with(1).stderr.contains("is not empty"));
    assert!(!folder.path("roads/runs.csv").exists());
}
