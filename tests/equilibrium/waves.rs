//! A queue grows and dissolves at the speeds of kinematic wave theory.
//!
//! 1,200 cars an hour, which is 24 a kilometre, meet a closure from 600 s to 900 s. The queue's
//! tail runs upstream at 1,200 / (142.86 − 24) km/h = 2.804 m/s. From 900 s the recovery wave
//! follows at 4.667 m/s, and catches it 2,108 m upstream.

use wardrop_kit::{HOUR, Traffic, assert_close};

use crate::corridor::{Corridor, close};

const TAIL_SPEED: f64 = 2.804;
const RECOVERY_SPEED: f64 = 4.667;
/// A point sees cars 3 s apart, and jammed cars stand 7 m apart, which is 2.5 s of the tail.
const TOLERANCE: f64 = 5.5;

fn closed_at_the_end_of(lengths: &[f64], lanes: usize) -> Traffic {
    let mut road = Corridor::default();
    for &length in lengths {
        road.link(length).lanes(lanes);
    }
    let closed = road.last();
    close(&mut road.0.model, &closed, 600.0..900.0);
    road.link(500.0).lanes(lanes);
    road.send(1_200 * lanes as u32, HOUR)
}

fn assert_stands_still(traffic: &Traffic, link: &str, metres_upstream: f64) {
    let halt = traffic.entries(link).longest_halt();
    assert_close!(halt.start, 600.0 + metres_upstream / TAIL_SPEED, TOLERANCE);
    assert_close!(halt.end, 900.0 + metres_upstream / RECOVERY_SPEED, TOLERANCE);
}

#[test]
fn the_tail_and_the_recovery_wave_cross_many_links_at_their_speeds() {
    let traffic = closed_at_the_end_of(&[100.0; 30], 1);
    for (link, metres_upstream) in [("26", 500.0), ("21", 1_000.0), ("16", 1_500.0)] {
        assert_stands_still(&traffic, link, metres_upstream);
    }
}

#[test]
fn room_freed_at_the_head_of_a_long_link_takes_time_to_reach_its_tail() {
    // A queue that dissolved all at once would let cars in again at 900 s, not at 1,114 s.
    for lanes in [1, 3] {
        assert_stands_still(&closed_at_the_end_of(&[2_000.0, 1_000.0], lanes), "2", 1_000.0);
    }
}

#[test]
fn the_queue_ends_where_the_two_waves_meet() {
    let traffic = closed_at_the_end_of(&[100.0; 30], 1);
    let longest_halt = |link| {
        let halt = traffic.entries(link).longest_halt();
        halt.end - halt.start
    };
    // 2,000 m upstream the waves are still 900 + 428.6 − 600 − 713.2 = 15 s apart.
    assert_close!(longest_halt("11"), 15.4, TOLERANCE);
    // 2,200 m upstream no one notices.
    assert_close!(longest_halt("9"), 3.0, 0.01);
}

#[test]
fn the_queue_discharges_at_capacity() {
    // 100 cars wait at 900 s, and 596 an hour more leave than come: that lasts 604 s.
    let exits = closed_at_the_end_of(&[3_000.0], 1).exits("1");
    assert_eq!(exits.count(600.001..900.0), 0);
    assert_close!(exits.per_hour(900.0..1_500.0), 1_796.4, 7.0);
    assert_close!(exits.per_hour(1_520.0..2_720.0), 1_200.0, 3.0);
}
