//! Cars and lorries on a motorway of two lanes.

use wardrop_kit::{HOUR, assert_close};
use wardrop_network::settings::Headways;
use wardrop_network::sketch::Sketch;

use crate::street::*;

const KILOMETRES: f64 = 7.0;

/// The mean km/h of the cars and of the lorries, which are 7% and keep to 80 km/h.
fn speeds(hourly: f64, lanes: usize) -> [f64; 2] {
    let mut sketch = Sketch::default();
    sketch.model.settings.demand.headways = Headways::Exponential;
    let lorry = with_class(&mut sketch, "lorry");
    let class = &mut sketch.model.settings.classes[lorry];
    (class.length, class.reaction_time, class.max_speed) = (16.0, 2.2, Some(80.0));
    sketch.link("road", "a", "b", 1e3 * KILOMETRES).lanes(lanes).km_per_hour(120.0);
    sketch.demand("a", "b", 0.93 * hourly, 0.0, HOUR);
    sketch.demand("a", "b", 0.07 * hourly, 0.0, HOUR).class = lorry;
    let traffic = load(&sketch);
    [0, 1].map(|class| KILOMETRES * HOUR / traffic.mean_time_of(class))
}

#[test]
fn cars_pass_lorries_while_they_fit_in_the_outer_lane() {
    for (hourly, slowest) in [(600.0, 118.0), (1_700.0, 113.0)] {
        let [cars, lorries] = speeds(hourly, 2);
        assert!((slowest..=120.0).contains(&cars), "{cars} km/h at {hourly} an hour");
        assert_close!(lorries, 80.0, 1.0);
    }
}

#[test]
fn beyond_that_they_pass_no_faster_than_a_moving_bottleneck_lets_them() {
    // Newell (1998): one lane's capacity, as a lorry sees it, gets by. The rest keep its pace.
    let (hourly, outer_lane) = (3_000.0, HOUR / (1.5 + 7.0 / (120.0 / 3.6)));
    let passing = outer_lane * (1.0 - 80.0 / 120.0);
    let at_best = 80.0 * 0.93 * hourly / (0.93 * hourly - passing);
    let [cars, _] = speeds(hourly, 2);
    assert!((0.85 * at_best..at_best).contains(&cars), "{cars} km/h, and {at_best} at best");
}

#[test]
fn no_one_passes_in_a_single_lane() {
    assert!(speeds(1_200.0, 1)[0] < 90.0);
}
