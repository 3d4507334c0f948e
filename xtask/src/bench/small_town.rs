//! A small random network with a random demand: a grid of unlike roads and junctions.

use wardrop_network::keyed::Key;
use wardrop_network::settings::Headways;
use wardrop_network::sketch::Sketch;
use wardrop_network::{Model, NodeControl};

/// Metres between junctions.
const BLOCK: f64 = 500.0;

type Place = (u64, u64);

fn pick<T: Copy>(key: Key, choices: &[T]) -> T {
    choices[(key.0 % choices.len() as u64) as usize]
}

fn name((x, y): Place) -> String {
    format!("n{x}_{y}")
}

/// Its signals have no plans yet.
pub fn small_town(seed: u64) -> Model {
    let (key, mut sketch) = (Key::new(seed), Sketch::default());
    let (width, height) = (pick(key.with(0), &[2, 3, 4]), pick(key.with(1), &[3, 4]));
    let places: Vec<Place> = (0..width * height).map(|at| (at % width, at / width)).collect();
    for &from in &places {
        add_junction(&mut sketch, from, key.with_text(&name(from)));
        for &to in places.iter().filter(|to| from.0.abs_diff(to.0) + from.1.abs_diff(to.1) == 1) {
            add_road(&mut sketch, from, to, key);
        }
    }
    let mut zones: Vec<String> = places.into_iter().map(name).collect();
    zones.sort_by_key(|zone| key.with(2).with_text(zone));
    zones.truncate(pick(key.with(3), &[3, 4, 5, 6]));
    // Trips of one pair in a quarter of an hour, at most.
    let most = (300.0 + 1_200.0 * key.with(4).uniform()) / (zones.len() * (zones.len() - 1)) as f64;
    for from in &zones {
        for to in zones.iter().filter(|&to| to != from) {
            let key = key.with(5).with_text(from).with_text(to);
            let start = pick(key, &[0.0, 0.0, 900.0]);
            sketch.demand(from, to, 2.0 * most * key.with(0).uniform(), start, 1_800.0);
        }
    }
    sketch.model.settings.demand.headways = Headways::Exponential;
    sketch.model
}

fn add_junction(sketch: &mut Sketch, place: Place, key: Key) {
    use NodeControl::{AllWayStop, None, RightBeforeLeft, Signal, Yield};
    let near = |at: u64, axis| BLOCK * (at as f64 + 0.3 * key.with(axis).uniform());
    let node = sketch.place(&name(place), near(place.0, 0), near(place.1, 1));
    node.control = pick(key.with(2), &[None, Yield, AllWayStop, RightBeforeLeft, Signal]);
}

fn add_road(sketch: &mut Sketch, from: Place, to: Place, key: Key) {
    let (from, to) = (name(from), name(to));
    let id = format!("{from}-{to}");
    let key = key.with_text(&id);
    let is_stub = key.with(0).uniform() < 0.1;
    let length = if is_stub { 5.0 } else { BLOCK * (0.8 + 0.7 * key.with(1).uniform()) };
    let road = sketch.link(&id, &from, &to, length).lanes(pick(key.with(2), &[1, 1, 2, 3]));
    let road = road.km_per_hour(pick(key.with(3), &[20.0, 30.0, 50.0, 50.0, 70.0, 110.0]));
    road.0.capacity = pick(key.with(4), &[None, None, Some(300.0), Some(900.0), Some(1_500.0)]);
}
