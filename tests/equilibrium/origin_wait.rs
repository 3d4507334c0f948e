//! Waiting to enter the network is part of a trip, and of the cost of its first link.

use wardrop_kit::{HOUR, Traffic, assert_close};
use wardrop_network::sketch::Sketch;

use crate::corridor::Corridor;

#[test]
fn the_wait_to_enter_counts_as_travel_time() {
    // Cars wish to leave every second and enter every 4 s: car n waits 3 n seconds, off the road.
    let mut road = Corridor::default();
    road.link(1_000.0).capacity(900.0);
    let traffic = road.send(100, 100.0);
    for (car, passage) in traffic.passages("1").into_iter().enumerate() {
        assert_close!(passage.enter - traffic.departure(passage.vehicle), 3 * car, 0.01);
        assert_close!(passage.exit - passage.enter, 72.0, 0.01);
    }
    assert_close!(traffic.outcome.last().mean_travel_time, 72.0 + 3.0 * 49.5, 0.01);
}

#[test]
fn a_zone_uses_its_far_exit_once_the_wait_at_the_near_one_is_as_long() {
    // The near exit saves 108 s and takes 900 of the 1,500 an hour, so the wait grows by 2/3 s
    // each second for 162 s. From then on 600 an hour take the far exit: 573 cars.
    let mut sketch = Sketch::default();
    sketch.link("near", "home", "work", 1_000.0).capacity(900.0);
    sketch.link("far", "home", "work", 2_500.0).lanes(2);
    sketch.demand("home", "work", 1_500.0, 0.0, HOUR);
    let traffic = Traffic::assign(sketch.model);
    assert!(traffic.outcome.converged, "{:?}", traffic.outcome.last());
    assert_close!(traffic.volume("far"), 573, 10);
    for exit in ["near", "far"] {
        assert_close!(traffic.mean_time_via(exit, 300.0..HOUR), 180.0, 4.0);
    }
}
