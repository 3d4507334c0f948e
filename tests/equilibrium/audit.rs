//! The reported gap is the one that separate code finds in `trajectories.csv`.

use wardrop_audit::{audit, read_results};
use wardrop_benches::GridCity;
use wardrop_kit::{Folder, Results, assert_close};
use wardrop_network::{Model, NodeControl};

/// The files round times, which can carry an entry into the next minute of the table.
const TOLERANCE: f64 = 2e-4;

pub fn assert_gap_survives_audit(model: &Model, results: &Results) {
    let journeys = read_results(&model.network, &results.path()).unwrap();
    assert_eq!(journeys.len() as f64, results.figure("demand.generated"));
    let found = audit(&model.network, &journeys, model.settings.demand.interval);
    assert_close!(results.figure("gap.vehicle"), found.vehicle_gap, TOLERANCE);
    assert_close!(results.figure("gap.vehicle_worst_interval"), found.worst_interval, TOLERANCE);
    assert_close!(results.figure("gap.experienced"), found.experienced_gap, TOLERANCE);
}

/// A large gap shows that no path was missed, and a small one that none was mispriced.
fn audit_early_and_late(folder: &Folder) {
    let gaps = [1, 12].map(|iterations| {
        let results =
            folder.run(&format!("--trajectories --set assignment.max_iterations={iterations}"));
        assert_gap_survives_audit(&folder.model(), &results);
        results.figure("gap.vehicle")
    });
    assert!(gaps[0] > 0.05 && gaps[1] < gaps[0] / 3.0, "the gaps are {gaps:?}");
}

#[test]
fn the_gap_of_a_grid_with_turn_lanes_and_origin_queues_survives_the_audit() {
    let mut model = GridCity { links: 160, zones: 12, trips: 9_000.0, hours: 0.5 }.model();
    let network = &mut model.network;
    network.signals.clear();
    network.nodes.iter_mut().for_each(|node| node.control = NodeControl::None);
    network.links.iter_mut().for_each(|link| link.capacity = Some(450.0));
    audit_early_and_late(&Folder::of(&model));
}

#[test]
fn the_gap_of_a_city_with_connectors_survives_the_audit() {
    let Some(folder) = Folder::friedrichshain() else { return };
    audit_early_and_late(&folder);
}
