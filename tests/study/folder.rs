//! A study's folder: who may write in it, and what its files give away.

use std::fs;

use wardrop::study::{Changes, Study};
use wardrop_kit::{Ended, program};

use crate::roads::{ONE, STEPS, run_study, with_study, write_roads};

#[test]
fn a_second_study_is_kept_out_while_the_first_is_at_work() {
    let folder = with_study(ONE);
    let study = Study::read(&folder.path("study.toml"), &Changes::default()).unwrap().value;
    study.pending(&folder.path("out")).unwrap();
    assert!(run_study(&folder, 1).contains("is being written by another study"));
    study.finish(&folder.path("out")).unwrap();
    run_study(&folder, 0);
}

#[test]
fn another_study_cannot_replace_the_tables_but_a_renamed_one_can_add_to_them() {
    let folder = with_study(STEPS);
    run_study(&folder, 0);
    let table = folder.read("out/runs.csv");
    fs::create_dir(folder.path("b")).unwrap();
    for (file, other) in [
        ("other.toml", STEPS.replace("\"msa\"", "\"worst-first\"")),
        ("b/study.toml", STEPS.replace("roads", "../roads").replace("1.5", "2")),
        ("study.toml", ONE.into()),
    ] {
        folder.write(file, &other);
        let said = folder.wardrop(&format!("study {file} -o out")).with(1).stderr;
        assert!(said.contains("holds another study"), "{file}: {said}");
        assert_eq!(folder.read("out/runs.csv"), table);
    }
    folder.write("renamed.toml", STEPS.replace("[1, 1.5]", "[0.5, 1, 1.5]"));
    assert!(
        folder.wardrop("study renamed.toml -o out").with(0).stderr.contains("18 runs, 6 to do")
    );
}

#[test]
fn what_the_user_wrote_in_a_table_or_the_page_is_not_lost() {
    for file in ["out/means.csv", "out/study.html"] {
        let folder = with_study(ONE);
        run_study(&folder, 0);
        let edited = folder.read(file) + "mine\n";
        folder.write(file, &edited);
        // Where the file system keeps no stamp, the file is set aside.
        folder.command("study study.toml -o out --seeds 1,2").output().unwrap();
        let kept = fs::read_to_string(folder.path(file.replace('/', "/kept-")));
        assert_eq!(kept.unwrap_or_else(|_| folder.read(file)), edited);
    }
}

#[cfg(unix)]
#[test]
fn a_limit_on_file_size_loses_no_run_and_leaves_the_folder_usable() {
    // No file at all, and then all but the page.
    for (blocks, to_do) in [(0, "1 run, 1 to do"), (12, "1 run, 0 to do")] {
        let folder = with_study(ONE);
        let script = format!("ulimit -f {blocks}; exec \"$0\" study study.toml -o out");
        let mut shell = std::process::Command::new("sh");
        shell.current_dir(folder.path("")).args(["-c", &script]).arg(program());
        Ended::of(&mut shell).with(1);
        assert!(run_study(&folder, 0).contains(to_do));
        let names = fs::read_dir(folder.path("out")).unwrap().map(|it| it.unwrap().file_name());
        let litter = |name: &String| name.starts_with(".wardrop-") || name.starts_with("kept-");
        assert_eq!(names.map(|name| name.into_string().unwrap()).find(litter), None);
    }
}

#[test]
fn scenarios_go_by_their_folders_names_and_no_file_shows_a_path() {
    let folder = with_study(&ONE.replace("'roads'", "'roads', 'old/roads', 'old/lost', 'bad'"));
    write_roads(&folder, "old/roads");
    write_roads(&folder, "bad");
    folder.write("bad/demand.csv", "o_zone_id,d_zone_id,volume\na,b,many\n");
    let [study, roads] = ["study.toml", "roads"].map(|name| folder.path(name));
    Ended::of(folder.command("study -o out").arg(&study)).with(3);
    Ended::of(folder.command("study study.toml -o one --scenario").arg(roads)).with(0);
    let runs = folder.rows("out/runs.csv");
    let names: Vec<&str> = runs.iter().map(|run| &*run["scenario"]).collect();
    assert_eq!(names, ["roads", "old/roads", "lost", "bad"]);
    assert!(runs[3]["error"].contains("demand.csv, line 2"), "{runs:?}");

    let private = study.parent().unwrap().file_name().unwrap().to_str().unwrap();
    let mut open = vec![folder.path("out"), folder.path("one")];
    while let Some(path) = open.pop() {
        match fs::read_dir(&path) {
            Ok(entries) => open.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => assert!(!fs::read_to_string(&path).unwrap().contains(private), "{path:?}"),
        }
    }
}
