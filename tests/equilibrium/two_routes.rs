//! Two routes with a bottleneck each, whose equilibrium is known in closed form.
//!
//! The short route is quicker by D = 120 s and has capacity c. At first all the demand q takes
//! it, and its delay grows by q / c − 1 each second, until it is D. From then on both routes take
//! equally long, so their queues must grow alike.

use wardrop_kit::{HOUR, Traffic, assert_close};
use wardrop_network::Model;
use wardrop_network::settings::Method;
use wardrop_network::sketch::Sketch;

/// At 15 m/s the routes take 20 + 200 + 10 = 230 s and 350 s. The short one passes 1,200 an hour.
fn two_routes(demand: f64, long_capacity: f64) -> Model {
    let mut sketch = Sketch::default();
    sketch.link("in", "home", "fork", 300.0).km_per_hour(54.0).lanes(3);
    for (route, length, capacity) in [("short", 3_000.0, 1_200.0), ("long", 4_800.0, long_capacity)]
    {
        let neck = format!("{route} neck");
        sketch.link(route, "fork", &neck, length).km_per_hour(54.0).lanes(2);
        sketch.link(&neck, &neck, "work", 150.0).km_per_hour(54.0).capacity(capacity);
    }
    sketch.demand("home", "work", demand, 0.0, HOUR);
    sketch.model
}

#[test]
fn below_capacity_everyone_takes_the_short_route() {
    let traffic = Traffic::assign(two_routes(1_000.0, 1_800.0));
    assert!(traffic.outcome.converged);
    // A gap of 1% leaves room for 1,000 × 230 × 1% / 120 = 19 cars on the long route.
    assert_close!(traffic.volume("long"), 0, 19);
}

#[test]
fn a_free_long_route_takes_the_excess_and_caps_the_delay() {
    // With q = 1,800 the delay is D after 240 s. The long route then takes the 600 an hour that
    // the short one cannot: 600 × 3,360 / 3,600 = 560 cars, and everyone needs 350 s.
    let traffic = Traffic::assign(two_routes(1_800.0, 1_800.0));
    assert!(traffic.outcome.converged, "{:?}", traffic.outcome.last());
    assert_close!(traffic.volume("long"), 560, 10);
    for route in ["short", "long"] {
        assert_close!(traffic.mean_time_via(route, 300.0..HOUR), 350.0, 7.0);
    }
}

#[test]
fn two_full_routes_share_the_demand_as_their_capacities() {
    // With q = 2,160 the delay is D after 150 s. The long route then takes 600 / 1,800 of the
    // demand: 720 × 3,450 / 3,600 = 690 cars. Both delays grow by 2,160 / 1,800 − 1 = 0.2 s each
    // second, so those who leave around 3,150 s need 350 + 0.2 × 3,000 = 950 s.
    let traffic = Traffic::assign(two_routes(2_160.0, 600.0));
    assert!(traffic.outcome.converged, "{:?}", traffic.outcome.last());
    assert_close!(traffic.volume("long"), 690, 10);
    for route in ["short", "long"] {
        assert_close!(traffic.mean_time_via(route, 2_700.0..HOUR), 950.0, 19.0);
    }
}

#[test]
fn classical_msa_finds_the_same_split() {
    // It keeps one split for each departure interval, so the intervals must resolve the first 240 s.
    let mut model = two_routes(1_800.0, 1_800.0);
    model.settings.demand.interval = 120.0;
    model.settings.assignment.method = Method::Msa;
    model.settings.assignment.max_iterations = 200;
    assert_close!(Traffic::assign(model).volume("long"), 560, 20);
}
