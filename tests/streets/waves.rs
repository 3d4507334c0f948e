//! Linares's shock-wave corridor against kinematic wave theory.

use std::ops::ControlFlow;

use wardrop::Assignment;
use wardrop_kit::{Traffic, assert_close, repository};
use wardrop_scenario::Overrides;

#[test]
fn a_queue_dissolves_from_its_head_at_the_wave_speed() {
    let folder = repository().join("scenarios/shock-wave");
    let model = wardrop_scenario::read(&folder, &Overrides::default()).unwrap().value;
    let outcome = Assignment::new(&model).unwrap().run(|_| ControlFlow::Continue(()));
    let traffic = Traffic { model, outcome };
    // The mean vehicle is 4.2 m long and reacts in 0.525 s, so the wave takes 50 s a link.
    for (link, restart) in [("4", 1_800.0), ("3", 1_850.0), ("2", 1_900.0)] {
        let first = traffic
            .exits_by_departure(link)
            .into_iter()
            .filter(|&exit| exit >= 1_790.0)
            .fold(f64::MAX, f64::min);
        assert_close!(first, restart, 3.0);
    }
}
