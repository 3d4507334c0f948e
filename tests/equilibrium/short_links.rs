//! Cutting a road into pieces, however short, changes nothing.

use wardrop_kit::{HOUR, assert_close};

use crate::corridor::{Corridor, close};

/// The last two make links shorter than a car.
const PIECES: [u32; 4] = [1, 40, 200, 1_000];

fn kilometre_in(pieces: u32, lanes: usize, capacity: Option<f64>) -> Corridor {
    let mut road = Corridor::default();
    for _ in 0..pieces {
        road.link(1_000.0 / f64::from(pieces)).lanes(lanes).0.capacity = capacity;
    }
    road
}

#[test]
fn short_links_do_not_slow_a_road() {
    for pieces in PIECES {
        for time in kilometre_in(pieces, 1, None).send(290, 600.0).travel_times() {
            assert_close!(time, 72.0, 0.072);
        }
    }
}

#[test]
fn short_links_do_not_throttle_a_road() {
    for (lanes, given, capacity) in
        [(1, None, 1_796.4), (2, None, 3_592.8), (1, Some(1_200.0), 1_200.0)]
    {
        for pieces in PIECES {
            let road = kilometre_in(pieces, lanes, given);
            let last = road.last();
            let exits = road.send(400 * lanes as u32, 60.0).exits(&last);
            assert_close!(exits.per_hour(100.0..820.0), capacity, 0.01 * capacity);
        }
    }
}

#[test]
fn short_links_store_as_many_cars_as_one_long_link() {
    // 1,000 m hold 143 cars however they are cut, until a piece is shorter than a car and holds one.
    for (pieces, cars) in [(1, 143), (13, 143), (40, 143), (125, 143), (200, 200)] {
        let mut road = kilometre_in(pieces, 1, None);
        let last = road.last();
        close(&mut road.0.model, &last, 0.0..HOUR);
        road.link(100.0);
        assert_close!(road.send(300, 600.0).entries("1").count(0.0..HOUR), cars, 1.43);
    }
}
