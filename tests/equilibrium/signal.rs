//! A fixed-time signal passes its saturation flow during the effective green, and delays even
//! arrivals as the first term of Webster's formula says.

use wardrop_kit::{HOUR, assert_close, mean};

use crate::corridor::Corridor;

const CYCLE: f64 = 90.0;

/// 1,800 an hour and lane. The 2 s lost at the start of the green are won back in the amber.
fn approach(green: f64, lanes: usize) -> Corridor {
    let mut road = Corridor::default();
    road.link(1_000.0).lanes(lanes).capacity(1_800.0);
    road.link(1_000.0).lanes(lanes).capacity(1_800.0);
    road.0.signal("1", 0.0, &[(green, 4.0, &[("1", "2")]), (CYCLE - green - 8.0, 4.0, &[])]);
    road
}

#[test]
fn capacity_is_the_saturation_flow_times_the_share_of_green() {
    for (green, lanes) in [(20.0, 1), (40.0, 1), (60.0, 1), (40.0, 2)] {
        let capacity = 1_800.0 * lanes as f64 * green / CYCLE;
        let exits = approach(green, lanes).send(2_000, 900.0).exits("1");
        assert_close!(exits.per_hour(2.0 * CYCLE..2.0 * CYCLE + HOUR), capacity, 0.01 * capacity);
    }
}

#[test]
fn no_one_passes_on_red() {
    for exit in approach(40.0, 1).send(1_000, HOUR).exits("1").0 {
        assert!(exit % CYCLE <= 44.0, "a car passed at {exit} s");
    }
}

#[test]
fn even_arrivals_suffer_the_uniform_delay() {
    // red² / (2 C (1 − q / s)) with 50 s of red. The formula is for a fluid: whole cars leave at
    // the start of their 2 s of green and not in the middle, which saves up to 1 s.
    for (flow, delay) in [(211, 15.73), (431, 18.26), (701, 22.75)] {
        let traffic = approach(40.0, 1).send(flow, HOUR);
        assert_close!(mean(traffic.travel_times()) - 144.0, delay - 0.5, 0.75);
    }
}
