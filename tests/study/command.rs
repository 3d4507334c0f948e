//! `wardrop study` as its user meets it, on two parallel roads.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::support::{json, rows, wardrop};

pub const STEPS: &str = r#"
scenarios = ["roads"]
seeds = [1, 2, 3]

[settings]
demand.headways = "exponential"
assignment = { method = "msa", max_iterations = 4, target_gap = 0 }

[vary]
demand.scale = [1, 1.5]
"assignment.step" = ["harmonic", 0.1]
"#;

/// One short run.
pub const ONE: &str =
    "scenarios = ['roads']\nsettings.assignment = { max_iterations = 2, target_gap = 0 }\n";

pub struct Desk(TempDir);

impl Desk {
    pub fn new(study: &str) -> Desk {
        let desk = Desk(TempDir::new().unwrap());
        desk.roads("roads");
        desk.write("study.toml", study);
        desk
    }

    pub fn roads(&self, folder: &str) {
        fs::create_dir_all(self.path(folder)).unwrap();
        let write = |name: &str, text| self.write(&format!("{folder}/{name}"), text);
        write("config.csv", "long_length,speed\nm,kph\n");
        write("node.csv", "node_id,x_coord,y_coord,zone_id\n1,0,0,a\n2,900,0,b\n");
        write(
            "link.csv",
            "link_id,from_node_id,to_node_id,length,free_speed,lanes,capacity\n\
             short,1,2,1000,60,1,600\nlong,1,2,1500,60,1,1800\n",
        );
        write("demand.csv", "o_zone_id,d_zone_id,volume,start,end\na,b,300,0,900\n");
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn rows(&self, name: &str) -> Vec<HashMap<String, String>> {
        rows(self.path(name))
    }

    pub fn command(&self, words: &str) -> assert_cmd::Command {
        let mut command = wardrop();
        command.current_dir(&self.0).args(words.split(' '));
        command
    }

    /// Checks the exit status, and returns what was said.
    #[track_caller]
    pub fn wardrop(&self, words: &str, status: i32) -> String {
        let output = self.command(words).output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(status), "{said}");
        said
    }

    #[track_caller]
    pub fn study(&self, status: i32) -> String {
        self.wardrop("study study.toml -o out", status)
    }
}

pub fn number(row: &HashMap<String, String>, column: &str) -> f64 {
    row[column].parse().unwrap()
}

#[test]
fn each_row_is_what_that_run_gives_alone() {
    let desk = Desk::new(STEPS);
    desk.study(0);
    let runs = desk.rows("out/runs.csv");
    assert_eq!((runs.len(), desk.rows("out/iterations.csv").len()), (12, 12 * 4));
    let run = &runs[10];
    assert_eq!(
        ["demand.scale", "assignment.step", "seed"].map(|key| &run[key]),
        ["1.5", "0.1", "2"]
    );
    desk.wardrop(
        "run roads -o alone --seed 2 --set demand.scale=1.5 --set demand.headways=exponential \
         --set assignment.method=msa --set assignment.step=0.1 \
         --set assignment.max_iterations=4 --set assignment.target_gap=0",
        0,
    );
    let alone = json(desk.path("alone/summary.json"));
    assert!((number(run, "vehicle_gap") - alone["gap"]["vehicle"].as_f64().unwrap()).abs() < 1e-6);
    let time = alone["mean_travel_time"].as_f64().unwrap();
    assert!((number(run, "mean_travel_time") - time).abs() < 0.01);
    for plot in ["out/gap_by_iteration.svg", "out/gap_by_time.svg", "out/study.html"] {
        assert!(desk.read(plot).contains("harmonic"), "{plot}");
    }
}

#[test]
fn means_come_with_students_interval() {
    let desk = Desk::new(STEPS);
    desk.study(0);
    let runs = desk.rows("out/runs.csv");
    let [a, b, c] = [0, 1, 2].map(|run| number(&runs[run], "mean_travel_time"));
    let mean = (a + b + c) / 3.0;
    let variance = [a, b, c].map(|time| (time - mean).powi(2)).iter().sum::<f64>() / 2.0;
    let margin = 4.302_653 * (variance / 3.0).sqrt();
    let means = desk.rows("out/means.csv");
    let row = means.iter().find(|row| row["measure"] == "mean_travel_time").unwrap();
    assert!(margin > 0.1, "the seeds should differ");
    for (column, value) in [("mean", mean), ("ci_low", mean - margin), ("ci_high", mean + margin)] {
        assert!((number(row, column) - value).abs() < 1e-3, "{column}");
    }
}

#[test]
fn a_rerun_does_only_what_is_new_changed_or_damaged() {
    let desk = Desk::new(STEPS);
    assert!(desk.study(0).contains("12 runs, 12 to do"));
    let first = desk.read("out/runs.csv");
    assert!(desk.study(0).contains("12 runs, 0 to do"));
    let id = &desk.rows("out/runs.csv")[0]["run_id"];
    desk.write(&format!("out/runs/{id}/run.json"), "{\"format\":1,\"err");
    assert!(desk.study(0).contains("12 runs, 1 to do"));
    assert_eq!(desk.read("out/runs.csv"), first);

    desk.write("study.toml", &STEPS.replace("[1, 2, 3]", "[4, 3, 2, 1]"));
    assert!(desk.study(0).contains("16 runs, 4 to do"));
    let said = desk.wardrop("study study.toml -o out --seeds 5,1,5", 0);
    assert!(said.contains("8 runs, 4 to do"), "{said}");
    desk.write("roads/demand.csv", &desk.read("roads/demand.csv").replace("300", "301"));
    assert!(desk.study(0).contains("16 runs, 16 to do"));
}

#[test]
fn failed_runs_are_recorded_and_the_rest_go_on() {
    // One scenario is missing, one scale is refused at once, and one only when its run starts.
    let desk = Desk::new(
        "scenarios = ['lost', 'roads']\n[settings]\nassignment.max_iterations = 1\n\
         assignment.target_gap = 0\n[vary]\ndemand.scale = [-1, 1e6, 1]\n",
    );
    let said = desk.study(3);
    assert!(said.contains("study.toml, line 6, demand.scale"), "{said}");
    let runs = desk.rows("out/runs.csv");
    let outcomes = [(0, "lost"), (3, "out of range"), (4, "limit")];
    for (run, cause) in outcomes.map(|(run, cause)| (&runs[run], cause)) {
        assert!(run["status"] == "failed" && run["error"].contains(cause), "{run:?}");
    }
    assert_eq!([&runs[5]["status"], &runs[5]["iterations"]], ["done", "1"]);
    assert!(desk.read("out/study.html").contains("5 runs failed"));
}

#[test]
fn a_missed_target_shows_in_the_exit_status() {
    let desk = Desk::new("scenarios = ['roads']\nsettings.assignment.max_iterations = 1\n");
    assert!(desk.study(3).contains("1 of them missed"));
    assert_eq!(desk.rows("out/runs.csv")[0]["converged"], "false");
}

#[test]
fn cases_bundle_settings_and_their_results_can_be_kept() {
    let study = "scenarios = ['nowhere']\n[[case]]\nname = 'base'\n\
        [[case]]\nname = '=<b>slow'\nclass.car.max_speed = 30\n\
        incident = [{ link_id = 'long', start = 0, end = '01:00', free_speed = 30 }]\n";
    let command = "study study.toml -o out --scenario roads --set demand.scale=0.01 \
        --set assignment.initial_paths=1";
    let desk = Desk::new(study);
    desk.wardrop(command, 0);
    desk.write("study.toml", &format!("keep_results = true\n{study}"));
    desk.wardrop(command, 0);
    // Three lone cars drive 1 km, at 60 km/h and at 30.
    for (run, seconds) in desk.rows("out/runs.csv").iter().zip([60.0, 120.0]) {
        assert!((number(run, "mean_travel_time") - seconds).abs() < 0.1, "{run:?}");
        assert_eq!(desk.rows(&format!("out/runs/{}/trips.csv", run["run_id"])).len(), 3);
    }
    assert!(desk.read("out/runs.csv").contains(",'=<b>slow,"));
    assert!(!desk.read("out/study.html").contains("<b>slow"));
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
        let desk = Desk::new(&format!("scenarios = ['roads']\n{study}"));
        let said = desk.study(1);
        assert!(said.contains(told) && !desk.path("out").exists(), "{study}: {said}");
    }
}

#[test]
fn a_folder_of_the_users_is_left_alone() {
    let desk = Desk::new(STEPS);
    assert!(desk.wardrop("study study.toml -o roads", 1).contains("is not empty"));
    assert!(!desk.path("roads/runs.csv").exists());
}
