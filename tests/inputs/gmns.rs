//! `import gmns`, and the examples that come with the specification.

use std::path::Path;

use wardrop_exchange::gmns;
use wardrop_kit::{Folder, assert_close, public_data};
use wardrop_network::{Model, TurnControl};
use wardrop_scenario::Scenario;
use wardrop_scenario::check;
use wardrop_scenario::leave_out::LeaveOut;
use wardrop_tables::fault::Checked;
use wardrop_tables::input::LengthUnit;

use crate::tables::{Tables, find, link, model_of, run, trips};

fn import(folder: &Path, length_unit: Option<LengthUnit>) -> Checked<Model> {
    let mut options = gmns::Options::default();
    options.length_unit = length_unit;
    gmns::import(folder, &options).map(model_of).unwrap_or_else(|faults| panic!("{faults}"))
}

/// Runs it with these rows of origin, destination and volume from 07:00.
fn run_with(model: &Model, rows: &[&str]) -> serde_json::Value {
    let rows: String = rows.iter().map(|row| format!("{row},07:00,08:00\n")).collect();
    let folder = Tables(Scenario::of(model).files())
        .with("demand.csv", &format!("o_zone_id,d_zone_id,volume,start,end\n{rows}"));
    run(folder.save().root(), &[])
}

#[test]
fn a_sound_scenario_is_imported_unchanged() {
    assert_eq!(import(Tables::full().save().root(), None).value, Tables::full().read());
}

#[test]
fn gaps_are_filled_once_the_user_says_so_and_each_is_named() {
    let folder = Tables::signalled()
        .edit("link.csv", "c,2,4,400", "c,2,4,NaN")
        .edit("signal_timing_plan.csv", "60", "70")
        .edit("signal_phase_mvmt.csv", "p2,ac,permitted\n", "");
    let (folder, mut options) = (folder.save(), gmns::Options::default());
    let errors = gmns::import(folder.root(), &options).unwrap_err();
    find(&errors, &["--leave-out never-green"]);
    find(&errors, &["--leave-out wrong-cycle"]);
    options.leave_out = LeaveOut::new(["never-green", "wrong-cycle"]);
    let Checked { value, warnings } = model_of(gmns::import(folder.root(), &options).unwrap());
    assert_eq!(link(&value, "c").length, 400.0);
    assert_eq!(value.network.movements[1].control, Some(TurnControl::Yield));
    assert_eq!(value.network.signals[0].plans[0].phases[1].min_green, 30.0);
    find(&warnings, &["link.csv, line 4", "gets 400 m"]);
    find(&warnings, &["movement.csv, line 3", "never gets green"]);
    find(&warnings, &["signal_timing_plan.csv, line 2", "add up to 60 s"]);
}

#[test]
fn lanes_and_speeds_that_nothing_tells_come_from_flags() {
    let folder = Tables::fork().edit("link.csv", "400,36,1", "400,,").save();
    let mut options = gmns::Options::default();
    let errors = gmns::import(folder.root(), &options).unwrap_err();
    find(&errors, &["line 4, free_speed", "--missing-speed"]);
    find(&errors, &["line 4, lanes", "--missing-lanes"]);
    (options.missing_lanes, options.missing_speed) = (Some(3), Some(90.0));
    let model = gmns::import(folder.root(), &options).unwrap().value.1;
    assert_eq!((link(&model, "c").lanes.len(), link(&model, "c").free_speed), (3, 25.0));
}

#[test]
fn a_truck_is_not_taken_for_a_car() {
    let folder =
        Tables::fork().with("demand.csv", "o_zone_id,d_zone_id,volume,class\nwest,east,9,truck");
    find(&gmns::import(folder.save().root(), &Default::default()).unwrap_err(), &["pce"]);
    let sized = folder.with("use_definition.csv", "use,pce\ntruck,2");
    let classes = import(sized.save().root(), None).value.settings.classes;
    assert_eq!(classes[1].length, 14.0);
    // With a pce of 2, a lane carries half as many.
    assert_close!(classes[1].headway(20.0), 2.0 * classes[0].headway(20.0));
}

#[test]
fn a_class_may_use_what_the_groups_of_uses_say() {
    let admitted = |group: &str, uses: &str| {
        let links = format!(
            "link_id,from_node_id,to_node_id,length,free_speed,lanes,allowed_uses\na,1,3,1500,36,1,\"{uses}\""
        );
        let folder = (Tables::fork().with("link.csv", &links))
            .with("use_definition.csv", "use,pce\nsov,1\nhov,1\nvan,1\ntruck,2")
            .with("use_group.csv", &format!("use_group,uses\nauto,\"{group}\""))
            .with("demand.csv", "o_zone_id,d_zone_id,volume,use\nwest,east,9,truck");
        let model = import(folder.save().root(), None).value;
        [0, 1].map(|class| model.settings.classes[class].may_use(&link(&model, "a").allowed_uses))
    };
    assert_eq!(admitted("hov,van,truck", "van,truck,hov"), [true, true]);
    assert_eq!(admitted("sov,hov,truck", "sov,hov"), [true, false]);
    assert_eq!(admitted("sov,hov", "auto"), [true, false]);
    assert_eq!(admitted("sov,hov", "hov"), [false, false]);
}

#[test]
fn aequilibrae_gives_uses_by_letter_and_both_ways_one_id() {
    let folder =
        Tables::fork().with("use_definition.csv", "use,pce,mode_id\nprivate,1,c\nwalk,1,w").with(
            "link.csv",
            "link_id,from_node_id,to_node_id,directed,dir_flag,length,free_speed,lanes,allowed_uses
             7,1,3,0,1,1500,54,2,cw\n8,1,2,1,1,1000,5,1,w\n7,3,1,1,-1,1500,36,1,c",
        );
    let model = import(folder.save().root(), None).value;
    let links =
        model.network.links.iter().map(|link| (&link.id[..], link.lanes.len(), link.free_time()));
    assert_eq!(links.collect::<Vec<_>>(), [("7", 2, 100.0), ("7:reverse", 1, 150.0)]);
    assert!(model.settings.classes[0].may_use(&link(&model, "7").allowed_uses));
    for unclear in [
        folder.clone().edit("link.csv", "7,3,1", "7,3,2"),
        folder.with("lane.csv", "link_id,lane_num\n7,1"),
    ] {
        find(
            &gmns::import(unclear.save().root(), &Default::default()).unwrap_err(),
            &["defined twice"],
        );
    }
}

#[test]
fn an_import_with_tolls_is_refused_or_passes_the_check() {
    let links = "link_id,from_node_id,to_node_id,length,free_speed,lanes,toll
                 tolled,1,3,1500,36,1,1\nfree,1,3,1600,36,1,";
    let folder = Tables::fork().with("link.csv", links).save();
    find(&gmns::import(folder.root(), &Default::default()).unwrap_err(), &["--value-of-time"]);
    let class = |choose: fn(&mut gmns::Options)| {
        let mut options = gmns::Options::default();
        choose(&mut options);
        let scenario = gmns::import(folder.root(), &options).unwrap().value.0;
        Tables(scenario.files()).read().settings.classes.remove(0)
    };
    assert_eq!(class(|options| options.value_of_time = Some(36.0)).value_of_time, Some(36.0));
    assert!(class(|options| options.leave_out = LeaveOut::new(["tolls"])).ignores_tolls);
}

#[test]
fn unknown_columns_and_files_are_named() {
    let folder = (Tables::fork().edit("link.csv", "lanes", "lanes,Surface,Ped Facility"))
        .edit("link.csv", "400,36,1", "400,36,1,gravel,none")
        .with("ferry.csv", "from,to")
        .with("README.md", "# A fork");
    let warnings = import(folder.save().root(), None).warnings;
    let note = &find(&warnings, &["not known"]).cause;
    assert!(
        note.contains("\"Surface\" in link.csv") && note.contains("\"ferry.csv\" in folder"),
        "{note}"
    );
    assert!(!note.contains("Ped") && !note.contains("README"), "{note}");
}

#[test]
fn nan_is_an_empty_cell_in_gmns_but_not_in_the_demand() {
    let folder = Tables::fork().edit("demand.csv", "100.5", "NaN").save();
    find(&gmns::import(folder.root(), &Default::default()).unwrap_err(), &["demand.csv, line 2"]);
}

#[test]
fn lima_is_caught_and_imports_with_one_flag() {
    let Some(lima) = public_data("gmns/lima") else { return };
    find(
        &check::review(&lima, &Default::default()).faults,
        &["link.csv", "in feet", "--length-unit ft"],
    );
    let mut options = gmns::Options::default();
    options.length_unit = Some(LengthUnit::FOOT);
    let (scenario, model) = gmns::import(&lima, &options).unwrap().value;
    let network = &model.network;
    assert_eq!(
        (network.links.len(), network.movements.len(), trips(&model)),
        (6_095, 12_627, 32_041.0)
    );
    let with_pockets =
        network.links.iter().filter(|link| link.lanes.iter().any(|lane| lane.pocket.is_some()));
    assert_eq!(with_pockets.count(), 365);

    let folder = Folder::new();
    scenario.write(folder.root()).unwrap();
    let summary = run(folder.root(), &[]);
    assert_eq!(summary["converged"], true);
    assert_eq!(summary["demand"]["intrazonal"].as_f64(), Some(2_476.0));
    assert_eq!(summary["demand"]["arrived"].as_f64(), Some(32_041.0 - 2_476.0));
}

#[test]
fn arlington_runs_with_its_plans() {
    let Some(folder) = public_data("gmns/arlington-signals") else { return };
    let mut model = import(&folder, None).value;
    let morning = &model.network.signals[0].plans[1];
    assert_eq!((morning.period, morning.phase_starts().1), (Some((21_600.0, 32_400.0)), 120.0));
    // Phase 2 is the reference, and follows phase 1's 16 s of green and 7 s of clearance.
    assert_eq!(morning.offset, 120.0 - 23.0);

    // Link 52 to 32 has 30 s of green in 120: a lone vehicle waits 90² / 240 = 34 s on average,
    // on top of 29 s of driving.
    let summary = run_with(&model, &["5,3,97"]);
    assert!((55.0..75.0).contains(&summary["mean_travel_time"].as_f64().unwrap()), "{summary}");
    // With 20 random left-turners an hour, one red light more or less is over 1% of all costs.
    model.settings.demand.headways = wardrop_network::settings::Headways::Even;
    let summary =
        run_with(&model, &["5,3,150", "3,5,150", "2,4,60", "4,2,60", "5,2,30", "3,4,30", "4,3,20"]);
    assert_eq!(summary["demand"]["arrived"].as_f64(), Some(500.0));
}

#[test]
fn cambridge_and_the_interchange_run() {
    let Some(data) = public_data("gmns") else { return };
    let cambridge = import(&data.join("cambridge-intersection"), Some(LengthUnit::FOOT));
    find(&cambridge.warnings, &["add up to 105 s", "cycle is 90 s"]);
    assert_eq!(cambridge.value.network.signals[0].plans[0].phases.len(), 5);
    let summary = run_with(&cambridge.value, &["3,28,200", "27,3,200", "10,3,60", "3,1,40"]);
    assert_eq!(summary["demand"]["arrived"].as_f64(), Some(500.0));

    let interchange = import(&data.join("freeway-interchange"), Some(LengthUnit::FOOT)).value;
    let summary =
        run_with(&interchange, &["12,3,2000", "12,1,300", "12,9,200", "4,2,200", "9,4,300"]);
    assert_eq!(summary["demand"]["arrived"].as_f64(), Some(3_000.0));
}

#[test]
fn the_faults_of_the_broken_arlington_are_named() {
    let Some(folder) = public_data("gmns/arlington-signals-errors") else { return };
    let reviewed = check::review(&folder, &Default::default()).faults;
    for faults in [reviewed, gmns::import(&folder, &Default::default()).unwrap_err()] {
        find(&faults, &["link.csv, length", "in feet"]);
        find(&faults, &["link.csv, line 8, lanes", "\"71\""]);
        find(&faults, &["link.csv, line 9, lanes", "\"72\""]);
        find(&faults, &["segment_lane.csv, line 5, lane_num", "40"]);
        find(&faults, &["movement.csv, line 2, ctrl_type", "Bike signals"]);
        find(&faults, &["location.csv", "ref_node_id"]);
        find(&faults, &["signal_phase_mvmt.csv", "timing_phase_id"]);
        find(&faults, &["signal_timing_plan.csv, line 5", "9 days"]);
        find(&faults, &["signal_timing_plan.csv, line 3", "do not add up"]);
        find(&faults, &["signal_timing_phase.csv, line 10", "phase 2 twice"]);
    }
}
