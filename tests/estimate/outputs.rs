//! What the three commands write, and what they leave alone.

use std::process::Stdio;

use crate::bridge::Bridge;

const COUNTS: &str = "link_id,direction,count,remark\nspan,both,1200,=1+1\n";

#[test]
fn a_table_replaces_only_an_unedited_one_of_its_kind() {
    let bridge = Bridge::new();
    bridge.wardrop("run town -o results").with(0);
    let commands = ["select-link results span -o", "export assignment-matrix results -o"];
    for (command, own) in commands.into_iter().zip(["users.csv", "shares.csv"]) {
        bridge.wardrop(&format!("{command} {own}")).with(0);
        bridge.wardrop(&format!("{command} {own}")).with(0);
        bridge.write(own, bridge.read(own) + "my sum\n");
        for other in [own, "town/demand.csv", "results/trips.csv"] {
            let before = bridge.read(other);
            bridge.wardrop(&format!("{command} {other}")).with(1);
            assert_eq!(bridge.read(other), before);
        }
    }
    bridge.write("a_rows.csv", "mine\n");
    bridge.wardrop("export assignment-matrix results -o a.mtx").with(1);
    assert!(!bridge.path("a.mtx").exists());
}

#[test]
fn the_copy_of_the_counts_keeps_a_formula_as_text() {
    let bridge = Bridge::new();
    bridge.estimate(COUNTS).with(0);
    assert_eq!(bridge.column("out/counts.csv", "remark"), ["'=1+1"]);
}

#[test]
fn an_estimate_outlasts_a_closed_pipe() {
    let bridge = Bridge::new();
    bridge.write("town/counts.csv", COUNTS);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = bridge.command("estimate town -o out");
    command.stdout(Stdio::from(writer.try_clone().unwrap())).stderr(Stdio::from(writer));
    assert!(command.status().unwrap().success());
    assert!(bridge.path("out/demand.csv").exists());
}

#[cfg(unix)]
#[test]
fn an_output_that_links_to_nothing_is_made() {
    let bridge = Bridge::new();
    std::os::unix::fs::symlink("later", bridge.path("out")).unwrap();
    bridge.estimate(COUNTS).with(0);
    assert!(bridge.path("later/demand.csv").exists());
}
