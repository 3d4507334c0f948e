//! `scenario.toml`, `--config` and `--set`.

use wardrop_network::Settings;
use wardrop_network::settings::{Method, Step};
use wardrop_scenario::{Overrides, apply, read_files};
use wardrop_tables::fault::Severity;

use crate::tables::{Tables, find};

const FILE: &str = "scenario.toml";

#[test]
fn the_last_layer_wins_key_by_key() {
    let folder = Tables::fork()
        .with(FILE, "seed = 5\n[assignment]\nmax_iterations = 1\ntarget_gap = 0.5\nmax_paths = 9");
    let overrides = Overrides::default()
        .toml("config.toml", "[assignment]\nmax_iterations = 2\ntarget_gap = 0.25")
        .set("assignment.max_iterations=3")
        .set("assignment.method=modified-msa")
        .set("assignment.step = 0.2");
    let settings = read_files(&folder.0, &overrides).unwrap().value.settings;
    let own = &settings.assignment;
    assert_eq!((settings.seed, own.max_paths, own.target_gap, own.max_iterations), (5, 9, 0.25, 3));
    assert_eq!((own.method, own.step), (Method::ModifiedMsa, Step::Fixed(0.2)));
}

#[test]
fn set_reaches_into_lists_by_name_or_position() {
    let sets = [
        "class.car.length=6",
        "class.1.name=truck",
        "incident.0.link_id=4",
        "incident.0.start=07:15",
    ];
    let sets = sets.into_iter().chain(["incident.0.end=27000", "incident.0.lanes_closed=1.0"]);
    let settings =
        apply(&Settings::default(), &sets.fold(Overrides::default(), Overrides::set)).unwrap();
    assert_eq!((settings.classes[0].length, &settings.classes[1].name[..]), (6.0, "truck"));
    let incident = &settings.incidents[0];
    assert_eq!(
        (&incident.link_id[..], incident.start, incident.lanes_closed),
        ("4", 26_100.0, Some(1))
    );
}

#[test]
fn every_bad_key_is_named_with_its_line_and_the_nearest_real_one() {
    let errors = Tables::fork()
        .with(
            FILE,
            "target_gap = 0.1
             [assignment]
             max_iteration = 5
             method = \"modifed-msa\"
             initial_paths = -1
             [demand]
             scale = nan
             [loadng]
             [[class]]
             lenght = 7
             [[incident]]
             link_id = \"z\"
             start = 0
             end = 60
             lanes_closed = 1",
        )
        .errors();
    find(&errors, &["line 1,", "did you mean assignment.target_gap?"]);
    find(&errors, &["line 3,", "did you mean assignment.max_iterations?"]);
    find(&errors, &["line 4,", "did you mean \"modified-msa\"?"]);
    find(&errors, &["line 5,", "whole number of 0 or more"]);
    find(&errors, &["line 7,", "demand.scale"]);
    find(&errors, &["line 8,", "did you mean loading?"]);
    find(&errors, &["line 10,", "did you mean class.0.length?"]);
    find(&errors, &["line 12,", "no link \"z\""]);
    assert_eq!(errors.count(Severity::Error), 8, "{errors}");
}

#[test]
fn a_fault_is_placed_in_the_layer_that_made_it() {
    let folder = Tables::fork().with(FILE, "[demand]\nscale = 2\n[assignment]\nmax_paths = 3");
    let errors = |set: &str| read_files(&folder.0, &Overrides::default().set(set)).unwrap_err();
    find(&errors("demand.scale=-1"), &["--set, demand.scale"]);
    find(&errors("assignment.step=steep"), &["--set, assignment.step", "harmonic"]);
    find(&errors("demand.scael=1"), &["--set", "did you mean demand.scale?"]);
    find(&errors("demand.scale"), &["--set", "KEY=VALUE"]);
    find(&errors("class.lorry.length=9"), &["--set", "\"lorry\""]);
}

#[test]
fn settings_pasted_from_a_page_are_read() {
    let pasted = "```toml\nseed\u{a0}= 4\n[assignment]\nmethod = “msa”\n```";
    let settings = Tables::fork().with(FILE, pasted).read().settings;
    assert_eq!((settings.seed, settings.assignment.method), (4, Method::Msa));
}

#[test]
fn broken_toml_and_a_newer_format_are_refused() {
    find(
        &Tables::fork().with(FILE, "seed = 1\n[demand]\nscale = 1,5").errors(),
        &["line 3", "scale = 1,5"],
    );
    find(&Tables::fork().with(FILE, "format = 2").errors(), &["line 1", "this release reads 1"]);
}
