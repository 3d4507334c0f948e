//! A long vehicle takes more room in a queue, and more time to leave it.

use wardrop_kit::{HOUR, Traffic, assert_close};
use wardrop_network::ClassId;
use wardrop_network::settings::Class;

use crate::corridor::{Corridor, close};

/// A queue on 1,050 m, held for an hour, in which `trucks` of every four vehicles are 14 m long.
fn queue_with(trucks: u32) -> Traffic {
    let mut road = Corridor::default();
    road.link(1_050.0);
    road.link(500.0);
    close(&mut road.0.model, "1", 0.0..HOUR);
    let mut truck = Class::named("truck");
    truck.length = 14.0;
    road.0.model.settings.classes.push(truck);
    for vehicle in 0..1_200 {
        road.0.trip(vehicle.into(), &["1", "2"]).class = ClassId((vehicle % 4 < trucks).into());
    }
    Traffic::load(road.0.model)
}

#[test]
fn storage_follows_the_mix() {
    // 1,050 m over the mean lengths of 7, 8.75, 10.5 and 14 m.
    for (trucks, stored) in [(0, 150), (1, 120), (2, 100), (4, 75)] {
        assert_close!(queue_with(trucks).entries("1").count(0.0..HOUR), stored, 1);
    }
}

#[test]
fn discharge_follows_the_mix() {
    // 3,600 / (1.5 + mean length / 13.89).
    for (trucks, capacity) in [(0, 1_796.4), (1, 1_690.1), (2, 1_595.7), (4, 1_435.4)] {
        let exits = queue_with(trucks).exits("1");
        assert_close!(exits.per_hour(HOUR..1.5 * HOUR), capacity, 4.0);
    }
}
