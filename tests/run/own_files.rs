//! No command costs the user a file, or finished work.

use std::fs;

use wardrop::run::Finished;
use wardrop_kit::{Ended, Folder, program};
use wardrop_tables::output::{Contents, NewFolder};

/// Each writes one file from the results in `out`, to the name that follows.
const EXPORTS: [&str; 5] = [
    "report out -o",
    "export skims out -o",
    "export omx out -o",
    "export sumo out -o",
    "export geojson out --crs none -o",
];

fn after_a_run() -> Folder {
    let folder = Folder::with_two_routes();
    let nodes = "a,a,0,0\nb,b,500,0\nc,c,1400,0\nd,d,1500,100\ne,e,1500,0\n";
    folder.write("roads/node.csv", format!("node_id,zone_id,x_coord,y_coord\n{nodes}"));
    folder.wardrop("run roads -o out").with(0);
    folder
}

fn bytes(folder: &Folder, name: &str) -> Vec<u8> {
    fs::read(folder.path(name)).unwrap()
}

/// As some editors save: a new file in the old one's place.
fn save_anew(folder: &Folder, name: &str, content: &[u8]) {
    fs::remove_file(folder.path(name)).unwrap();
    folder.write(name, content);
}

#[test]
fn one_file_replaces_no_input_no_result_and_no_other_kind() {
    let folder = after_a_run();
    folder.write("mine.html", "<!doctype html><p>My own page");
    for (number, export) in EXPORTS.iter().enumerate() {
        folder.wardrop(&format!("{export} file-{number}")).with(0);
    }
    for (number, export) in EXPORTS.iter().enumerate() {
        let other = format!("file-{}", (number + 1) % EXPORTS.len());
        for name in ["roads/demand.csv", "out/snapshot.bin", "out/trips.csv", "mine.html", &other] {
            let before = bytes(&folder, name);
            folder.wardrop(&format!("{export} {name}")).with(1).says("choose another name");
            assert!(bytes(&folder, name) == before, "{export} {name}");
        }
    }
}

#[test]
fn one_file_replaces_its_own_kind_and_loses_no_edit() {
    let folder = after_a_run();
    for export in EXPORTS {
        let line = format!("{export} files/it");
        folder.wardrop(&line).with(0);
        let written = bytes(&folder, "files/it");
        folder.wardrop(&line).with(0);
        save_anew(&folder, "files/it", &written);
        folder.wardrop(&line).with(0);
        assert_eq!(folder.names("files"), ["it"]);

        let edited = [&written[..], b"mine"].concat();
        folder.write("files/it", &edited);
        // Which of the two it is depends on whether the file system keeps stamps.
        let is_refused = folder.wardrop(&line).status == 1;
        assert!(bytes(&folder, if is_refused { "files/it" } else { "files/kept-it" }) == edited);

        fs::remove_dir_all(folder.path("files")).unwrap();
        fs::create_dir(folder.path("files")).unwrap();
        folder.write("files/it", &edited);
        folder.wardrop(&line).with(0).says("kept-it");
        assert!(bytes(&folder, "files/kept-it") == edited && bytes(&folder, "files/it") == written);
        fs::remove_dir_all(folder.path("files")).unwrap();
    }
}

#[test]
fn edited_results_are_refused_before_the_work() {
    let folder = after_a_run();
    folder.wardrop("run roads -o out --report").with(0);
    for name in ["out/paths.csv", "out/summary.json", "out/report.html"] {
        let written = bytes(&folder, name);
        save_anew(&folder, name, b"mine");
        let refused = folder.wardrop("run roads -o out").with(1).says("would be lost");
        assert!(!refused.stderr.contains("iteration"));
        assert_eq!(folder.read(name), "mine");
        save_anew(&folder, name, &written);
    }
    // A page that wardrop itself wrote anew is no edit.
    folder.write("counts.csv", "link_id,start,end,count\nin,0,900,450\n");
    folder.wardrop("report out --counts counts.csv -o out/report.html").with(0);
    folder.wardrop("run roads -o out --report").with(0);
}

#[test]
fn an_edit_made_during_the_work_costs_neither_the_edit_nor_the_work() {
    let folder = Folder::new();
    let begin = |text: &str| {
        let new = NewFolder::begin(&folder.path("out"), Contents::RESULTS).unwrap();
        fs::write(new.path().join("a.csv"), text).unwrap();
        new
    };
    begin("first").commit().unwrap();
    let second = begin("second");
    folder.write("out/a.csv", "mine");
    second.commit().unwrap();
    assert_eq!([folder.read("out/a.csv"), folder.read("out/kept-a.csv")], ["second", "mine"]);
}

#[test]
fn a_folder_without_checksums_is_replaced_and_its_files_are_kept() {
    let folder = Folder::with_two_routes();
    let list = r#"{"format": 1, "holds": "the results of a run", "entries": {"trips.csv": null}}"#;
    folder.write("out/.wardrop.json", list);
    folder.write("out/trips.csv", "perhaps edited");
    folder.wardrop("run roads -o out").with(0).says("kept-from-0.1");
    folder.wardrop("run roads -o out").with(0);
    assert_eq!(folder.read("out/kept-from-0.1/trips.csv"), "perhaps edited");
    assert_eq!(folder.names("out/kept-from-0.1"), ["trips.csv"]);
    assert_eq!(folder.rows("out/trips.csv").len(), 900);
}

#[test]
fn results_that_are_read_and_written_keep_all_their_files() {
    let folder = Folder::with_roads(
        &["we,w,x,500,", "ns,n,x,500,", "xe,x,e,500,", "xs,x,s,500,"],
        "w,e,100,0,900\nn,s,100,0,900",
    );
    let nodes = "w,w,-500,0,\nn,n,0,500,\ne,e,500,0,\ns,s,0,-500,\nx,,0,0,signal\n";
    folder.write("roads/node.csv", format!("node_id,zone_id,x_coord,y_coord,ctrl_type\n{nodes}"));
    let short = "--set assignment.max_iterations=2 --set assignment.target_gap=0";
    folder.wardrop(&format!("run roads -o out {short}")).with(0);
    let before = folder.contents("out");
    assert!(
        ["signal_timing_phase.csv", "checkpoint.bin"].iter().all(|&it| before.contains_key(it))
    );
    let results = Finished::read(&folder.path("out")).unwrap();
    for out in ["copy", "out"] {
        results.save(&folder.path(out)).unwrap();
        assert!(folder.contents(out) == before, "{out}");
    }
}

#[test]
fn copied_counts_keep_formulas_as_text() {
    let folder = Folder::with_roads(&["=1+1,a,b,500,"], "a,b,10,0,60");
    folder
        .write("roads/counts.csv", "link_id;start;end;count;note\n=1+1;0;900;10;\"@SUM(A1;A2)\"\n");
    folder.wardrop("run roads -o out --report").with(0);
    assert!(folder.read("out/counts.csv").ends_with("\n'=1+1;0;900;10;\"'@SUM(A1;A2)\"\n"));
    assert_eq!(Finished::read(&folder.path("out")).unwrap().fit().unwrap().simulated_total, 10.0);
}

#[test]
fn a_page_names_no_folder_above_its_results() {
    let folder = Folder::with_two_routes();
    let folders = ["maud-home/out", "bob/out"].map(|name| folder.path(name).display().to_string());
    folders.iter().for_each(|out| _ = folder.wardrop(&format!("run roads -o {out}")).with(0));
    folder.wardrop(&format!("report {} -o page.html", folders.join(" "))).with(0);
    let page = folder.read("page.html");
    assert!(page.contains("out (2) compared with out<") && !page.contains("maud-home"));
}

#[cfg(unix)]
#[test]
fn a_link_to_nothing_gets_its_target_and_a_circle_is_refused_at_once() {
    let folder = after_a_run();
    for (link, target) in [("a", "later/results"), ("b", "skims.csv"), ("circle", "circle")] {
        std::os::unix::fs::symlink(target, folder.path(link)).unwrap();
    }
    folder.wardrop("run roads -o a").with(0);
    folder.assert_same("later/results", "out");
    folder.wardrop("export skims out -o b").with(0);
    assert!(folder.read("skims.csv").starts_with("o_zone_id"));
    for name in ["circle", "skims.csv/inside"] {
        let refused = folder.wardrop(&format!("run roads -o {name}")).with(1).says("cannot write");
        assert!(!refused.stderr.contains("iteration"));
        folder.wardrop(&format!("report missing -o {name}")).with(1).says("cannot write");
    }
}

#[cfg(unix)]
#[test]
fn a_limit_on_file_size_leaves_nothing_behind() {
    let folder = after_a_run();
    let before = folder.names("");
    for blocks in [0, 1] {
        for export in EXPORTS.iter().chain(&["export parquet out -o", "example district -o"]) {
            let script = format!("ulimit -f {blocks}; exec \"$0\" {export} new");
            let mut shell = std::process::Command::new("sh");
            shell.args(["-c", &script]).arg(program()).current_dir(folder.path(""));
            Ended::of(&mut shell).with(1).says("Free some space");
            assert_eq!(folder.names(""), before, "{export}");
        }
    }
}

#[test]
fn a_closed_pipe_loses_no_work() {
    let folder = after_a_run();
    folder.write("counts.csv", "link_id,start,end,count\nin,0,900,400\n");
    let others =
        ["run roads -v -o", "estimate roads --counts counts.csv -o", "example district -o"];
    for (number, line) in EXPORTS.iter().chain(&others).enumerate() {
        let (_, closed) = std::io::pipe().unwrap();
        let mut command = folder.command(&format!("{line} new-{number}"));
        let status = command.stdout(closed.try_clone().unwrap()).stderr(closed).status().unwrap();
        assert!(status.success() && folder.path(format!("new-{number}")).exists(), "{line}");
    }
}
