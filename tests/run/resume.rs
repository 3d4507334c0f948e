//! Checkpoints, `--resume` and Ctrl-C.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::time::Duration;
use std::{fs, thread};

use wardrop_kit::Folder;
use wardrop_network::keyed::Key;

fn exactly(iterations: u32) -> String {
    format!("--set assignment.target_gap=0 --set assignment.max_iterations={iterations}")
}

/// Starts a run, and returns once it has printed so many iterations.
fn start(folder: &Folder, line: &str, iterations: usize) -> Child {
    let mut child =
        folder.command(line).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    lines.filter(|line| line.contains('%')).take(iterations).for_each(drop);
    child
}

#[test]
fn a_run_killed_at_random_moments_and_resumed_gives_the_same_bytes() {
    for method in ["anticipate", "modified-msa"] {
        let folder = Folder::new();
        let run =
            format!("run {} --set assignment.method={method} --set demand.scale=0.6", exactly(12));
        folder.wardrop(&format!("{run} -o alone")).with(0);
        let resume = format!("{run} -o killed --resume");
        let mut kills_with_a_checkpoint = 0;
        for attempt in 0..6 {
            let key = Key::new(attempt).with_text(method);
            let mut child = start(&folder, &resume, 1 + (key.0 % 4) as usize);
            thread::sleep(Duration::from_secs_f64(0.03 * key.uniform()));
            child.kill().unwrap();
            child.wait().unwrap();
            kills_with_a_checkpoint += u32::from(folder.path("killed.checkpoint").exists());
            if folder.path("killed").exists() {
                folder.assert_same("alone", "killed");
            }
        }
        assert!(kills_with_a_checkpoint > 0);
        folder.wardrop(&resume).with(0).says("Resuming");
        folder.assert_same("alone", "killed");
        assert_eq!(folder.names(""), ["alone", "killed"]);
    }
}

#[test]
fn every_method_and_a_warm_start_can_be_taken_further() {
    let folder = Folder::with_two_routes();
    folder.wardrop(&format!("run roads -o base {} --seed 5", exactly(2))).with(0);
    let methods = [
        "anticipate",
        "msa",
        "modified-msa",
        "mahut",
        "worst-first",
        "gradient-projection",
        "c-logit",
    ];
    for (method, start) in methods.iter().map(|&m| (m, "")).chain([("msa", " --warm-start base")]) {
        let run = format!("run roads --set assignment.method={method}");
        folder.wardrop(&format!("{run} -o whole {}{start}", exactly(7))).with(0);
        folder.wardrop(&format!("{run} -o halves {}{start}", exactly(3))).with(0);
        let further = format!("{run} -o halves {} --resume", exactly(7));
        folder.wardrop(&further).with(0).says("checkpoint of iteration 3");
        folder.assert_same("whole", "halves");
    }
}

#[test]
fn a_one_shot_run_taken_further_is_the_longer_run() {
    let folder = Folder::with_two_routes();
    folder.wardrop(&format!("run roads -o whole {}", exactly(3))).with(0);
    folder.wardrop(&format!("run roads -o halves {}", exactly(1))).with(0);
    folder.wardrop(&format!("run roads -o halves {} --resume", exactly(3))).with(0);
    folder.assert_same("whole", "halves");
}

#[test]
fn a_truncated_or_foreign_checkpoint_is_refused() {
    let folder = Folder::with_two_routes();
    folder.wardrop(&format!("run roads -o out {}", exactly(2))).with(0);
    let (before, resume) = (folder.contents("out"), "run roads -o out --resume");
    folder.wardrop(&format!("{resume} --seed 2")).with(1).says("another scenario").says("settings");

    let whole = &before["checkpoint.bin"];
    for length in [0, 10, whole.len() / 2, whole.len() - 1] {
        folder.write("out.checkpoint", &whole[..length]);
        folder.wardrop(resume).with(1).says("truncated").says("without --resume");
    }
    fs::remove_file(folder.path("out.checkpoint")).unwrap();

    folder.edit("roads/link.csv", "1500", "1501");
    folder.edit("roads/demand.csv", "900", "901");
    folder.wardrop(resume).with(1).says("differs in its network and demand");
    assert!(folder.contents("out") == before);
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_with_the_last_complete_iteration() {
    let folder = Folder::with_two_routes();
    let mut child = start(&folder, &format!("run roads -o out {}", exactly(100_000)), 3);
    let signal = format!("kill -INT {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &signal]).status().unwrap().success());
    assert_eq!(child.wait().unwrap().code(), Some(3));
    let summary = folder.summary("out");
    assert_eq!(summary["stop_reason"], "interrupted");

    let reached = summary["iterations"].as_u64().unwrap() as u32;
    folder.wardrop(&format!("run roads -o alone {}", exactly(reached))).with(0);
    assert_eq!(folder.read("out/trips.csv"), folder.read("alone/trips.csv"));
    folder.wardrop(&format!("run roads -o alone {}", exactly(reached + 2))).with(0);
    folder
        .wardrop(&format!("run roads -o out {} --resume", exactly(reached + 2)))
        .with(0)
        .says("Resuming");
    folder.assert_same("out", "alone");
}
