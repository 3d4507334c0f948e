//! Real towns, where signals and gaps make a single move felt across the whole day.

use wardrop_kit::{Folder, Traffic, public_data};
use wardrop_scenario::Overrides;

#[test]
fn bad_hersfeld_converges_with_no_setting_changed() {
    let Some(town) = public_data("towns/bad-hersfeld") else { return };
    let model = wardrop_scenario::read(&town, &Overrides::default()).unwrap().value;
    let outcome = Traffic::assign(model).outcome;
    assert!(outcome.converged, "{:?}", outcome.kept());
}

#[test]
fn ingolstadt_converges_with_no_setting_changed() {
    let Some(source) = public_data("sumo/ingolstadt21/ingolstadt21.sumocfg") else { return };
    let folder = Folder::new();
    assert!(
        folder.command("import sumo -o scenario").arg(source).output().unwrap().status.success()
    );
    let results = folder.run("");
    assert_eq!(results.summary["converged"], true, "{}", results.messages);
}
