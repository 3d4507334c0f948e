//! A run harms neither earlier results nor the user's files.

use wardrop_kit::{Ended, Folder, program};

#[test]
fn a_folder_that_is_not_ours_is_left_alone() {
    let folder = Folder::with_two_routes();
    let before = folder.contents("roads");
    folder.wardrop("run roads -o roads").with(1).says("wardrop did not write it");
    folder.wardrop("run roads -o roads/link.csv").with(1).says("is a file");
    assert_eq!(folder.contents("roads"), before);

    folder.write("out.checkpoint", "my notes");
    folder.wardrop("run roads -o out").with(1).says("move it away");
    assert_eq!(folder.read("out.checkpoint"), "my notes");
    assert_eq!(folder.names(""), ["out.checkpoint", "roads"]);
}

#[test]
fn a_second_run_replaces_our_files_and_keeps_the_users() {
    let folder = Folder::with_two_routes();
    folder.wardrop("run roads -o out --trajectories --report").with(0).says("report.html");
    assert!(folder.read("out/report.html").contains("</html>"));
    folder.write("out/notes/today.txt", "mine");
    folder.wardrop("run roads -o out").with(0);
    assert_eq!(folder.read("out/notes/today.txt"), "mine");
    assert!(
        !folder.path("out/trajectories.csv").exists() && !folder.path("out/report.html").exists()
    );
}

#[test]
fn the_working_directory_can_take_the_results() {
    let folder = Folder::with_two_routes();
    folder.wardrop("run roads -o there").with(0);
    std::fs::create_dir(folder.path("here")).unwrap();
    for _ in 0..2 {
        let mut command = folder.command("run ../roads -o .");
        assert!(command.current_dir(folder.path("here")).output().unwrap().status.success());
        folder.assert_same("here", "there");
    }
}

#[test]
fn a_damaged_snapshot_is_refused() {
    let folder = Folder::with_two_routes();
    folder.wardrop("run roads -o out").with(0);
    let mut bytes = std::fs::read(folder.path("out/snapshot.bin")).unwrap();
    bytes[500] ^= 1;
    folder.write("out/snapshot.bin", bytes);
    folder.wardrop("run roads -o warm --warm-start out").with(1).says("checksum");
}

/// A limit on the size of files fails a write as a full disk does, and needs no privilege.
#[cfg(unix)]
#[test]
fn a_full_disk_is_an_error_that_harms_no_earlier_result() {
    let folder = Folder::with_two_routes();
    folder.wardrop("run roads -o out").with(0);
    let before = folder.contents("out");
    for (blocks, file) in [(1, "checkpoint"), (32, "trips.csv")] {
        let script = format!("ulimit -f {blocks}; exec \"$0\" run roads -o out --seed 2");
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script]).arg(program()).current_dir(folder.path(""));
        Ended::of(&mut shell).with(1).says(file).says("Free some space");
        assert!(folder.contents("out") == before);
    }
    // With room again, the work is not lost either.
    folder.wardrop("run roads -o out --seed 2 --resume").with(0).says("Resuming");
    assert_eq!(folder.names(""), ["out", "roads"]);
}
