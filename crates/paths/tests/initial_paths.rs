//! First paths, on roads whose answer can be read off.

use wardrop_costs::CostModel;
use wardrop_network::sketch::Sketch;
use wardrop_network::{Graph, Itineraries, PathId, Vehicles};
use wardrop_paths::Router;

/// The vehicles on each of some links, of 600 from `"a"` to `"z"`.
fn volumes<const N: usize>(mut sketch: Sketch, most: Option<u32>, links: [&str; N]) -> [usize; N] {
    sketch.demand("a", "z", 600.0, 0.0, 3_600.0);
    sketch.model.settings.assignment.initial_paths = most;
    let graph = Graph::new(&sketch.model).unwrap();
    let vehicles = Vehicles::generate(&sketch.model, &graph).unwrap();
    let mut itineraries = Itineraries { chosen: vec![PathId(0); 600], ..Itineraries::default() };
    let costs = CostModel::new(&sketch.model, &graph);
    Router::new(&sketch.model, &costs, &vehicles).assign_initial_paths(
        &vehicles,
        &mut itineraries,
        |_| true,
    );
    links.map(|link| {
        let uses =
            |id| graph.links_of(itineraries.path_of(id)).any(|own| own == sketch.link_id(link));
        vehicles.ids().filter(|&id| uses(id)).count()
    })
}

fn assert_near<const N: usize>(found: [usize; N], expected: [usize; N]) {
    let near = found.iter().zip(expected).all(|(found, expected)| found.abs_diff(expected) <= 2);
    assert!(near, "{found:?} is not {expected:?}");
}

#[test]
fn parallel_roads_share_in_proportion_to_the_inverse_of_their_cost() {
    let mut sketch = Sketch::default();
    for (id, length) in [("short", 1_000.0), ("middle", 1_500.0), ("long", 3_000.0)] {
        sketch.link(id, "a", "z", length);
    }
    // 1/1000 : 1/1500 : 1/3000 is 3 : 2 : 1.
    let links = ["short", "middle", "long"];
    assert_near(volumes(sketch.clone(), Some(3), links), [300, 200, 100]);
    assert_near(volumes(sketch.clone(), Some(2), links), [360, 240, 0]);
    assert_near(volumes(sketch, Some(1), links), [600, 0, 0]);
}

#[test]
fn a_path_that_mostly_overlaps_is_dropped_unless_it_overlaps_on_a_connector() {
    let mut sketch = Sketch::default();
    sketch.link("trunk", "a", "b", 3_000.0);
    sketch.link("short", "b", "z", 1_000.0);
    sketch.link("long", "b", "z", 2_000.0);
    // The second path shares 3 km of its 5.
    assert_near(volumes(sketch.clone(), Some(3), ["short", "long"]), [600, 0]);
    sketch.model.network.links[0].facility_type = "centroid_connector".into();
    // 1/4000 : 1/5000 is 5 : 4.
    assert_near(volumes(sketch, Some(3), ["short", "long"]), [333, 267]);
}

/// A short road of so many vehicles an hour, and a wide one that takes 72 s more.
fn narrow_and_wide(capacity: f64) -> Sketch {
    let mut sketch = Sketch::default();
    sketch.link("narrow", "a", "z", 1_000.0).capacity(capacity);
    sketch.link("wide", "a", "z", 2_000.0).lanes(3);
    sketch
}

#[test]
fn the_static_start_keeps_free_flow_paths_where_there_is_room() {
    assert_eq!(volumes(narrow_and_wide(1_800.0), None, ["narrow", "wide"]), [600, 0]);
}

#[test]
fn the_static_start_fills_a_bottleneck_and_sends_the_rest_round() {
    // At equilibrium the narrow road runs at capacity, and holds 72 s of queue at the end: 306.
    let [narrow, wide] = volumes(narrow_and_wide(300.0), None, ["narrow", "wide"]);
    assert!((260..=320).contains(&narrow) && narrow + wide == 600, "{narrow}");
}

#[test]
fn a_one_shot_run_knows_nothing_of_the_bottleneck() {
    let mut sketch = narrow_and_wide(300.0);
    sketch.model.settings.assignment.max_iterations = 1;
    assert_eq!(volumes(sketch, None, ["narrow", "wide"]), [600, 0]);
}
