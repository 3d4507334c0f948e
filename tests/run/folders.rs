//! A run harms neither earlier results nor the user's files.

use crate::place::Place;

#[test]
fn a_folder_that_is_not_ours_is_left_alone() {
    let place = Place::with_two_routes();
    let before = place.contents("roads");
    place.wardrop("run roads -o roads").with(1).says("wardrop did not write it");
    place.wardrop("run roads -o roads/link.csv").with(1).says("is a file");
    assert_eq!(place.contents("roads"), before);

    place.write("out.checkpoint", "my notes");
    place.wardrop("run roads -o out").with(1).says("move it away");
    assert_eq!(place.read("out.checkpoint"), "my notes");
    assert_eq!(place.names(""), ["out.checkpoint", "roads"]);
}

#[test]
fn a_second_run_replaces_our_files_and_keeps_the_users() {
    let place = Place::with_two_routes();
    place.wardrop("run roads -o out --trajectories --report").with(0).says("report.html");
    assert!(place.read("out/report.html").contains("</html>"));
    place.write("out/notes/today.txt", "mine");
    place.wardrop("run roads -o out").with(0);
    assert_eq!(place.read("out/notes/today.txt"), "mine");
    assert!(
        !place.path("out/trajectories.csv").exists() && !place.path("out/report.html").exists()
    );
}

#[test]
fn the_working_directory_can_take_the_results() {
    let place = Place::with_two_routes();
    place.wardrop("run roads -o there").with(0);
    std::fs::create_dir(place.path("here")).unwrap();
    for _ in 0..2 {
        let mut command = place.command("run ../roads -o .");
        assert!(command.current_dir(place.path("here")).output().unwrap().status.success());
        place.assert_same("here", "there");
    }
}

#[test]
fn a_damaged_snapshot_is_refused() {
    let place = Place::with_two_routes();
    place.wardrop("run roads -o out").with(0);
    let mut bytes = std::fs::read(place.path("out/snapshot.bin")).unwrap();
    bytes[500] ^= 1;
    std::fs::write(place.path("out/snapshot.bin"), bytes).unwrap();
    place.wardrop("run roads -o warm --warm-start out").with(1).says("checksum");
}

/// A limit on the size of files fails a write as a full disk does, and needs no privilege.
#[cfg(unix)]
#[test]
fn a_full_disk_is_an_error_that_harms_no_earlier_result() {
    let place = Place::with_two_routes();
    place.wardrop("run roads -o out").with(0);
    let before = place.contents("out");
    for (blocks, file) in [(1, "checkpoint"), (32, "trips.csv")] {
        let script = format!("ulimit -f {blocks}; exec \"$0\" run roads -o out --seed 2");
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_wardrop")]).current_dir(place.path(""));
        crate::place::Ended::of(&mut shell).with(1).says(file).says("Free some space");
        assert!(place.contents("out") == before);
    }
    // With room again, the work is not lost either.
    place.wardrop("run roads -o out --seed 2 --resume").with(0).says("Resuming");
    assert_eq!(place.names(""), ["out", "roads"]);
}
