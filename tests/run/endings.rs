//! What a run says, and the status that it ends with.

use std::process::Stdio;

use wardrop_kit::{Ended, Folder, public_data, total};

#[test]
fn the_first_command_needs_no_file_and_says_what_happened() {
    let folder = Folder::new();
    let ended = folder.wardrop("run").with(0);
    let summary = folder.summary("results");
    let is_iteration = |line: &&str| line.trim_start().starts_with(|c: char| c.is_ascii_digit());
    assert_eq!(summary["iterations"], ended.stderr.lines().filter(is_iteration).count());
    assert!(!ended.stderr.contains("warning"), "{}", ended.stderr);
    assert!(ended.stdout.starts_with("Converged after"));
    ended.says("vehicles arrived").says("per iteration").says("wardrop report results");
    assert_eq!(folder.names(""), ["results"]);
}

#[test]
fn a_missed_target_is_status_3_and_no_target_is_no_miss() {
    let folder = Folder::with_two_routes();
    let one_shot = "run roads -o out --set demand.scale=0.7 --set assignment.max_iterations=1";
    folder.wardrop(one_shot).with(3).says("Not converged after 1 iteration").says("--resume");
    assert_eq!(folder.summary("out")["stop_reason"], "max_iterations");

    let ended =
        folder.wardrop(&format!("{one_shot} --set assignment.target_gap=0 --quiet")).with(0);
    assert_eq!(ended.stdout + &ended.stderr, "");
    assert_eq!(folder.summary("out")["converged"], false);
}

#[test]
fn wrong_usage_is_status_2_and_bad_input_writes_nothing() {
    let folder = Folder::with_two_routes();
    folder.wardrop("run roads --threads 0").with(2);
    folder.wardrop("run nowhere -o deep/out").with(1).says("nowhere");
    folder.wardrop("run roads -o deep/out --warm-start roads").with(1).says("this is a scenario");
    folder
        .wardrop("run roads -o deep/out --set assignment.max_iteration=3")
        .with(1)
        .says("max_iterations");
    folder.edit("roads/link.csv", "1500", "-1500");
    folder.edit("roads/demand.csv", "a,e", "a,z");
    folder
        .wardrop("run roads -o deep/out")
        .with(1)
        .says("link.csv, line 5")
        .says("demand.csv, line 2");
    assert_eq!(folder.names(""), ["roads"]);
}

#[test]
fn the_last_layer_of_settings_wins() {
    let folder = Folder::with_two_routes();
    let layer =
        |n| format!("seed = {n}\n[assignment]\nmax_iterations = {n}\ninitial_paths = {n}\n");
    folder.write("roads/scenario.toml", layer(5) + "target_gap = 0\n");
    folder.write("more.toml", layer(4));
    let line = "run roads -o out --seed 9 --set seed=3 --set assignment.max_iterations=3 --config more.toml";
    folder.wardrop(line).with(0);
    let summary = folder.summary("out");
    assert_eq!(summary["iterations"], 3);
    assert_eq!(summary["settings"]["seed"], 9);
    assert_eq!(summary["settings"]["assignment"]["initial_paths"], 4);
}

#[test]
fn trips_with_no_path_are_listed_and_the_rest_runs() {
    let demand = "a,c,10,0,600\nc,a,7.5,0,600\nb,b,2,0,600";
    let folder = Folder::with_roads(&["one,a,b,500,", "way,b,c,500,"], demand);
    let cause = "no link leaves the origin zone";
    folder.wardrop("run roads -o out").with(3).says("7.5 trips").says(cause);
    let balance = serde_json::json!({
        "requested": 19.5, "intrazonal": 2.0, "unroutable": 7.5,
        "generated": 10, "arrived": 10, "unfinished": 0,
    });
    assert_eq!(folder.summary("out")["demand"], balance);
    assert!(folder.read("out/unroutable.csv").ends_with(&format!("c,a,car,7.5,{cause}\n")));
}

#[test]
fn a_run_with_no_vehicles_still_has_results() {
    let folder = Folder::with_two_routes();
    folder
        .wardrop("run roads -o out --set demand.scale=0 --report")
        .with(0)
        .says("No vehicle drove");
    assert!(folder.rows("out/trips.csv").is_empty());
    folder.wardrop("run roads -o warm --warm-start out").with(0).says("starts cold");
}

#[test]
fn vehicles_that_never_arrive_are_a_miss() {
    let folder = Folder::with_roads(&["in,a,b,70,", "shut,b,c,70,"], "a,c,50,0,100");
    let closure = "[[incident]]\nlink_id = \"shut\"\nstart = 0\nend = 99999\nlanes_closed = 1\n";
    folder.write("roads/scenario.toml", format!("[loading]\nmax_overrun = 600\n{closure}"));
    folder
        .wardrop("run roads -o out --set assignment.target_gap=0")
        .with(3)
        .says("50 vehicles had not arrived");
    let trips = folder.rows("out/trips.csv");
    assert!(trips.len() == 50 && trips.iter().all(|trip| trip["arrival"].is_empty()));
    let links = folder.rows("out/link_performance.csv");
    assert_eq!(total(links.iter().filter(|row| row["link_id"] == "shut"), "outflow"), 0.0);
}

#[test]
fn a_gridlock_is_named_and_is_no_convergence() {
    let ring = ["north,a,b,70,", "east,b,c,70,", "south,c,d,70,", "west,d,a,70,"];
    let folder =
        Folder::with_roads(&ring, "a,d,200,0,300\nb,a,200,0,300\nc,b,200,0,300\nd,c,200,0,300");
    let ended = folder.wardrop("run roads -o out --set assignment.max_iterations=2").with(3);
    ended
        .says("gridlock on links")
        .says("\"north\"")
        .says("\"south\"")
        .says("All 800 vehicles arrived");
    let (summary, rings) = (folder.summary("out"), folder.rows("out/gridlocks.csv"));
    assert_eq!(summary["converged"], false);
    assert_eq!(summary["interventions"].as_f64(), Some(total(&rings, "interventions")));
    assert_eq!(rings[0]["link_sequence"].split(';').count(), 4);
}

#[test]
fn an_overloaded_network_is_said_to_be_and_where() {
    // An hour's work for the bottleneck comes in 10 minutes, so the mean trip waits 25.
    let folder = Folder::with_roads(&["in,a,b,700,", "neck,b,c,500,600"], "a,c,600,0,600");
    let ended = folder.wardrop("run roads -o out").with(0);
    ended.says("overloaded: the mean trip loses 25 min").says("links \"in\"").says("zones \"a\"");
}

#[test]
fn sioux_falls_ends_and_is_overloaded() {
    let Some(data) = public_data("tntp/SiouxFalls") else { return };
    let folder = Folder::new();
    let files = ["SiouxFalls_net.tntp", "SiouxFalls_trips.tntp"].map(|name| data.join(name));
    let mut import = folder.command("import tntp --length-unit km --time-unit min -o city");
    assert!(import.args(files).output().unwrap().status.success());
    let ended = folder.wardrop("run city -o out --set assignment.max_iterations=1").with(3);
    ended.says("the network is overloaded").says("worst first, on links");
    assert_eq!(folder.summary("out")["demand"]["generated"], 360_600);
}

#[test]
fn a_closed_pipe_does_not_cost_the_results() {
    let folder = Folder::with_two_routes();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = folder.command("run roads -o out --verbose");
    command.stdout(Stdio::from(writer.try_clone().unwrap())).stderr(Stdio::from(writer));
    assert!(command.status().unwrap().success());
    assert_eq!(folder.summary("out")["converged"], true);
}

#[test]
fn verbose_logs_each_stage() {
    let ended = Folder::with_two_routes().wardrop("run roads -o out -v").with(0);
    ended.says("reading").says("loading").says("routing").says("writing");
}

#[test]
fn more_than_half_a_percent_without_a_path_is_a_miss_whatever_the_target() {
    for (lost, status) in [(5, 0), (6, 3), (900, 3)] {
        let demand = format!("a,b,{},0,3600\na,c,{lost},0,3600", 1_000 - lost);
        let folder = Folder::with_roads(&["ab,a,b,500,1800", "cb,c,b,500,1800"], &demand);
        folder.wardrop("run roads -o out").with(status);
        assert_eq!(folder.summary("out")["converged"], status == 0);
        assert_eq!(folder.rows("out/convergence.csv")[0]["unroutable"], lost.to_string());
        folder.wardrop("run roads -o out --set assignment.target_gap=0").with(status);
    }
}

#[test]
fn a_trace_follows_one_vehicle_or_one_link() {
    let folder = Folder::with_two_routes();
    let run = "run roads -o out --trajectories --set assignment.max_iterations=1 --set assignment.target_gap=0";
    let traced = |what: &str| Ended::of(folder.command(run).env("WARDROP_TRACE", what));
    let entries = |log: &str| log.matches(" enters lane ").count();
    assert_eq!(entries(&folder.wardrop(run).stderr), 0);
    let stays = folder.rows("out/trajectories.csv");
    for (kind, column) in [("vehicle", "vehicle_id"), ("link", "link_id")] {
        let id = &stays[0][column];
        let expected = stays.iter().filter(|stay| stay[column] == *id).count();
        assert_eq!(entries(&traced(&format!("{kind}={id}")).stderr), expected);
    }
    traced("link=nowhere").with(1).says("give an id from link.csv");
}
