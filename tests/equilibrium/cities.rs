//! Published networks, from their files to an equilibrium, with default settings and full demand.
//! Berlin-Center and Chicago take too long for a test: `cargo xtask bench cities` runs them.

use std::ops::ControlFlow;

use wardrop::{Assignment, State};
use wardrop_kit::{Folder, Results, Traffic, assert_close};

use crate::audit::assert_gap_survives_audit;

const TO_TWO_PERCENT: &str = "--set assignment.target_gap=0.02 --set assignment.max_iterations=40";

fn assert_reaches_two_percent(results: &Results, trips: f64) {
    assert_eq!(results.status, 0, "{}", results.messages);
    assert_eq!(results.summary["converged"], true);
    assert!(results.figure("gap.vehicle_worst_interval") <= 0.02);
    assert_close!(results.figure("demand.arrived"), trips, 1);
    for none in ["demand.unfinished", "demand.unroutable", "interventions"] {
        assert_eq!(results.figure(none), 0.0, "{none}");
    }
    // Otherwise the table that the gap is measured on would not describe the traffic.
    assert_close!(results.figure("gap.experienced"), results.figure("gap.vehicle"), 0.005);
}

#[test]
fn anaheim_reaches_an_audited_equilibrium() {
    let Some(folder) = Folder::tntp("Anaheim/Anaheim", "ft", "min") else { return };
    let results = folder.run(&format!("{TO_TWO_PERCENT} --trajectories"));
    assert_reaches_two_percent(&results, 104_694.4);
    assert_gap_survives_audit(&folder.model(), &results);
}

#[test]
fn friedrichshain_reaches_an_equilibrium() {
    let Some(folder) = Folder::friedrichshain() else { return };
    assert_reaches_two_percent(&folder.run(TO_TWO_PERCENT), 11_205.1);
}

#[test]
fn a_run_that_counts_on_from_a_long_history_of_other_vehicles_still_converges() {
    let Some(folder) = Folder::friedrichshain() else { return };
    let mut model = folder.model();
    (model.settings.assignment.target_gap, model.settings.assignment.max_iterations) = (0.02, 100);
    let mut assignment = Assignment::new(&model).unwrap();
    assignment.follow(vec![Default::default(); 60]);
    let outcome = assignment.run(|_| ControlFlow::Continue(()));
    assert!(outcome.converged && outcome.last().number > 60, "{:?}", outcome.last());
}

#[test]
fn a_run_that_met_a_loose_target_can_be_taken_on_to_a_tight_one() {
    let Some(folder) = Folder::friedrichshain() else { return };
    let mut model = folder.model();
    model.settings.assignment.flow_tolerance = Some(1.0);
    model.settings.assignment.target_gap = 0.08;
    let rough = Traffic::assign(model.clone()).outcome.itineraries;

    model.settings.assignment.target_gap = 0.04;
    let (mut warm, mut state) = (Assignment::new(&model).unwrap(), State::default());
    warm.start_from(|id| Some(rough.path_of(id)));
    let loose = warm.run(|progress| {
        state = progress.state();
        ControlFlow::Continue(())
    });
    assert!(loose.converged && loose.last().gaps.intervals[0].vehicle > 0.01, "{:?}", loose.last());

    model.settings.assignment.target_gap = 0.01;
    let mut resumed = Assignment::new(&model).unwrap();
    resumed.resume(state);
    let tight = resumed.run(|_| ControlFlow::Continue(()));
    assert!(tight.converged, "{:?}", tight.last());
}

#[test]
fn three_districts_of_berlin_reach_an_equilibrium() {
    let name = "Berlin-Mitte-Prenzlauerberg-Friedrichshain-Center";
    let Some(folder) = Folder::tntp(&format!("{name}/{}", name.to_lowercase()), "m", "2s") else {
        return;
    };
    assert_reaches_two_percent(&folder.run(TO_TWO_PERCENT), 23_648.5);
}

#[test]
fn sioux_falls_ends_and_says_that_it_is_overloaded() {
    let Some(folder) = Folder::tntp("SiouxFalls/SiouxFalls", "km", "min") else { return };
    let results = folder.run("--set assignment.max_iterations=2");
    assert_eq!((results.status, &results.summary["converged"]), (3, &false.into()));
    assert_eq!(results.figure("demand.arrived") + results.figure("demand.unfinished"), 360_600.0);
    assert!(results.messages.contains("overloaded"), "{}", results.messages);
}
