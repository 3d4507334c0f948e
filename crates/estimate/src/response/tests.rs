use wardrop_network::Time;
use wardrop_network::keyed::Key;
use wardrop_network::sketch::Sketch;
use wardrop_results::counts::{Count, Counts, Detector};

use super::*;
use crate::Options;
use crate::prior::Prior;
use crate::runs::equilibrium;

/// An hour of demand on a road that narrows to 1,200 an hour, and has room for the queue.
fn bottleneck(demand: f64) -> Sketch {
    let mut sketch = Sketch::default();
    sketch.link("entry", "a", "b", 500.0).lanes(2);
    sketch.link("approach", "b", "c", 6_000.0).km_per_hour(72.0).lanes(2);
    sketch.link("neck", "c", "d", 200.0).km_per_hour(72.0).capacity(1_200.0);
    sketch.link("beyond", "d", "e", 200.0).km_per_hour(72.0).lanes(2);
    sketch.demand("a", "e", demand, 0.0, 3_600.0);
    sketch
}

/// The same, with a wide road around the neck that takes 120 s more.
fn with_detour(demand: f64) -> Sketch {
    let mut sketch = bottleneck(demand);
    sketch.link("detour", "b", "e", 8_800.0).km_per_hour(72.0).lanes(2);
    sketch
}

struct Linearised {
    queues: Queues,
    response: Response,
    unknowns: usize,
}

impl Linearised {
    /// With counts on these links, in the order of their making, from 0:30 to 0:45.
    fn new(sketch: &Sketch, links: &[&str]) -> Linearised {
        let model = &sketch.model;
        let outcome = equilibrium(model.clone(), None).unwrap().outcome;
        let period = (Time::from_seconds(1_800.0), Time::from_seconds(2_700.0));
        let count = |id: &&str| Count::new(Detector::on(sketch.link_id(id)), Some(period), 0.0);
        let counts = Counts::new("counts", links.iter().map(count).collect(), model);
        let prior = Prior::new(model, &Options::default()).unwrap();
        let queues = Queues::new(model, &outcome, period.1);
        let evidence = Evidence::new(&counts, model, &outcome);
        let response =
            Response::new(prior.members(&outcome.vehicles), &outcome, &queues, &evidence);
        Linearised { queues, response, unknowns: prior.unknowns.len() }
    }

    fn assert_a_tenth_more_adds(&self, expected: &[f64], tolerance: f64) {
        let undisturbed = vec![0.0; self.response.disturbances()];
        let added = self.response.forward(&vec![0.1; self.unknowns], &undisturbed);
        let is_close = added.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
        assert!(is_close, "{added:?} is not {expected:?}");
    }
}

#[test]
fn in_free_flow_every_count_grows_with_the_demand() {
    // A tenth of 1,000 an hour is 25 in a quarter of an hour.
    let free = Linearised::new(&bottleneck(1_000.0), &["entry", "beyond"]);
    assert!(free.queues.knots.is_empty());
    free.assert_a_tenth_more_adds(&[25.0, 25.0], 0.2);
}

#[test]
fn a_queue_lets_none_of_the_added_demand_through() {
    let queued = Linearised::new(&bottleneck(1_500.0), &["entry", "beyond"]);
    queued.assert_a_tenth_more_adds(&[37.5, 0.0], 2.0);
}

#[test]
fn the_knots_of_a_bottleneck_follow_its_flow_and_delay() {
    // The neck serves 100 in 300 s, who came within 240 s: each knot has 60 s more delay.
    let knots = Linearised::new(&bottleneck(1_500.0), &["beyond"]).queues.knots;
    assert!(knots.len() >= 8);
    for [earlier, later] in knots.array_windows() {
        assert!((later.vehicles - 100.0).abs() <= 1.0, "{}", later.vehicles);
        assert!((later.delay - earlier.delay - 60.0).abs() < 2.0, "{}", later.delay);
    }
}

#[test]
fn all_the_added_demand_takes_the_detour_around_a_queue() {
    // At equilibrium the queue stays at 120 s, so the tenth of 2,000 an hour goes round it.
    let both = Linearised::new(&with_detour(2_000.0), &["entry", "beyond", "detour"]);
    both.assert_a_tenth_more_adds(&[50.0, 0.0, 50.0], 4.0);
}

#[test]
fn backward_is_the_transpose_of_forward() {
    let Linearised { queues, response, unknowns } =
        Linearised::new(&with_detour(2_000.0), &["entry", "beyond", "detour"]);
    assert!(!queues.knots.is_empty() && response.flows.shares.len() > unknowns);
    let draws = |seed: u64, count: usize| -> Vec<f64> {
        (0..count as u64).map(|at| Key::new(seed).with(at).uniform() - 0.5).collect()
    };
    let (growth, disturbances) = (draws(1, unknowns), draws(2, response.disturbances()));
    let by_count = draws(3, 3);
    let (by_unknown, by_disturbance) = response.backward(&by_count);
    let there = dot(&by_count, &response.forward(&growth, &disturbances));
    let back = dot(&by_unknown, &growth) + dot(&by_disturbance, &disturbances);
    assert!(there.abs() > 1.0 && (there - back).abs() < 1e-9, "{there} and {back}");
}
