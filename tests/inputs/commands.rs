//! The commands as a user meets them.

use serde_json::Value;

use wardrop_kit::{Ended, Folder};

use crate::tables::Tables;

#[test]
fn every_command_has_an_example_in_its_help() {
    let mut open = vec![String::new()];
    let (mut lacking, mut seen) = (Vec::new(), 0);
    while let Some(command) = open.pop() {
        let help = Folder::new().wardrop(&format!("{command} --help")).stdout;
        let example = help.split_once("Example").map_or("", |parts| parts.1);
        if !example.contains(&format!("wardrop{command}")) {
            lacking.push(command.clone());
        }
        let listed = help
            .lines()
            .skip_while(|line| *line != "Commands:")
            .skip(1)
            .take_while(|line| !line.is_empty());
        let names = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
        open.extend(
            names
                .filter(|name| !["", "help"].contains(name))
                .map(|name| format!("{command} {name}")),
        );
        seen += 1;
    }
    assert_eq!(lacking, [""; 0]);
    assert!(seen > 10, "only {seen} commands were found");
}

#[test]
fn completions_know_the_commands_and_their_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = Folder::new().wardrop(&format!("completions {shell}")).with(0).stdout;
        assert!(script.contains("dtalite") && script.contains("length-unit"), "{shell}");
    }
}

#[test]
fn every_listed_example_can_be_written_and_passes_the_check() {
    let folder = Folder::new();
    let list = folder.wardrop("example").stdout;
    let names: Vec<&str> = list.lines().filter_map(|line| line.split(' ').next()).collect();
    assert!(names.contains(&"district") && names.contains(&"freeway"), "{list}");
    for name in names {
        folder.wardrop(&format!("example {name} -o {name}")).with(0);
        folder.wardrop(&format!("check {name}")).with(0);
    }
    folder.wardrop("example distrct -o other").with(1).warns("district");
}

#[test]
fn an_edited_example_is_not_written_over() {
    let folder = Folder::new();
    let write = || folder.wardrop("example freeway -o mine").status;
    assert_eq!((write(), write()), (0, 0));
    let settings = folder.path("mine/scenario.toml");
    std::fs::write(&settings, "seed = 9").unwrap();
    assert_eq!(write(), 1);
    assert_eq!(std::fs::read_to_string(settings).unwrap(), "seed = 9");
}

#[test]
fn check_fails_on_errors_only_and_speaks_json() {
    let doubtful = Tables::fork().edit("link.csv", "1000,72", "1000,720");
    let Ended { status, stdout: text, .. } = doubtful.save().wardrop("check .");
    assert!(status == 0 && text.contains("0 errors and 1 warning"), "{text}");

    let broken = doubtful.add("demand.csv", "west,x,1,,\nwest,y,1,,").save();
    let Ended { status, stdout: text, .. } = broken.wardrop("check . --json");
    let review: Value = serde_json::from_str(&text).unwrap();
    assert_eq!((status, &review["format"], &review["ok"]), (1, &1.into(), &false.into()));
    let error = &review["errors"][0];
    assert_eq!(
        (&error["count"], &error["column"], &error["examples"][1]["line"]),
        (&2.into(), &"d_zone_id".into(), &5.into())
    );
    assert_eq!(review["warnings"][0]["kind"], "implausible-speed");

    let Ended { status, stdout: text, .. } = broken.wardrop("check nowhere --json");
    assert_eq!((status, &serde_json::from_str::<Value>(&text).unwrap()["ok"]), (1, &false.into()));
}

#[test]
fn run_names_the_faults_first_and_writes_nothing() {
    let folder = Tables::full()
        .edit("signal_timing_plan.csv", "60", "90")
        .edit("signal_phase_mvmt.csv", "p2,ac,permitted\n", "")
        .add("vehicles.csv", "11,0,,,,b;a,,")
        .save();
    let Ended { status, stderr: error, .. } = folder.wardrop("run . -o results");
    assert_eq!(status, 1);
    for words in ["never gets green", "add up to 60 s", "cannot turn from link \"b\""] {
        assert!(error.contains(words), "{error}");
    }
    assert!(!folder.path("results").exists());
}

#[test]
fn an_import_runs_and_a_refused_one_writes_nothing() {
    let folder = crate::tntp::small().save();
    let import = |unit| {
        let flags = format!("--time-unit {unit} --value-of-time 900 -o city");
        folder.wardrop(&format!("import tntp net trips {flags}")).status
    };
    assert_eq!((import("s"), import("fortnight")), (1, 2));
    assert!(!folder.path("city").exists());
    assert_eq!(import("min"), 0);
    // Three minutes on the road and one on a connector.
    let time = crate::tables::run(&folder.path("city"), &[])["mean_travel_time"].as_f64().unwrap();
    assert!((time - 240.0).abs() < 0.5, "{time}");
}
