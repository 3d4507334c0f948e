//! The same input and seed give the same files, byte for byte, on any number of threads.

use crate::folders::Folder;

const SHORT_RUN: &str = "--trajectories --set assignment.max_iterations=4";

fn assert_same_on_any_threads(folder: &Folder, arguments: &str) {
    let files =
        |threads| folder.run(&format!("{SHORT_RUN} {arguments} --threads {threads}")).files();
    let on_one = files(1);
    assert!(on_one.len() >= 9);
    for threads in [2, 8] {
        let on_many = files(threads);
        assert_eq!(on_one.len(), on_many.len());
        for (one, many) in on_one.iter().zip(&on_many) {
            assert!(one == many, "{} differs on {threads} threads", one.0.display());
        }
    }
}

#[test]
fn the_district_is_the_same_on_any_threads() {
    assert_same_on_any_threads(&Folder::example("district"), "");
}

#[test]
fn the_modified_msa_with_random_headways_is_the_same_on_any_threads() {
    let Some(folder) = Folder::friedrichshain() else { return };
    let arguments = "--set assignment.method=modified-msa --set demand.headways=exponential";
    assert_same_on_any_threads(&folder, arguments);
}

#[test]
fn another_seed_gives_another_loading() {
    let folder = Folder::example("district");
    let mean_time = |seed| {
        let results = folder.run(&format!("--set assignment.max_iterations=1 --seed {seed}"));
        results.figure("mean_travel_time")
    };
    assert_ne!(mean_time(1), mean_time(2));
}
