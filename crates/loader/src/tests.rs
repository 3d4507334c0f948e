//! Clusters and regions only order the work. One cluster, whose events run in plain order of time,
//! is the oracle for any finer split.

use wardrop_network::keyed::Key;
use wardrop_network::settings::Alinea;
use wardrop_network::sketch::Sketch;
use wardrop_network::{Lane, NodeControl, TurnId};

use super::*;
use crate::clusters::Ends;

const SIDE: i32 = 7;
const HEADINGS: [(i32, i32); 4] = [(1, 0), (0, 1), (-1, 0), (0, -1)];

type Place = (i32, i32);

fn node(place: Place) -> String {
    format!("{place:?}")
}

fn link(from: Place, to: Place) -> String {
    format!("{from:?}{to:?}")
}

fn neighbours((x, y): Place) -> Vec<Place> {
    let all = HEADINGS.iter().map(|(east, north)| (x + east, y + north));
    all.filter(|(x, y)| (0..SIDE).contains(x) && (0..SIDE).contains(y)).collect()
}

fn pick<T: Copy>(key: Key, choices: &[T]) -> T {
    choices[(key.0 % choices.len() as u64) as usize]
}

/// A grid of short and long links, with every kind of junction, and trips that wander through it.
fn town(key: Key, trips: u64) -> Scenario {
    let mut sketch = Sketch::default();
    let places = || (0..SIDE * SIDE).map(|at| (at % SIDE, at / SIDE));
    for from in places() {
        sketch.place(&node(from), from.0.into(), from.1.into());
        for to in neighbours(from) {
            let (id, key) = (link(from, to), key.with_text(&link(from, to)));
            let length = pick(
                key.with(0),
                &[
                    5.0, 50.0, 130.0, 150.0, 150.0, 170.0, 200.0, 200.0, 250.0, 250.0, 300.0,
                    300.0, 350.0, 400.0,
                ],
            );
            let new = sketch.link(&id, &node(from), &node(to), length);
            let new = new.lanes(pick(key.with(1), &[1, 1, 2]));
            if length > 200.0 && key.with(2).uniform() < 0.2 {
                new.0.lanes.insert(0, Lane { number: -1, pocket: Some(30.0), ..Lane::default() });
            }
        }
    }
    for place in places() {
        use NodeControl::{AllWayStop, None, RightBeforeLeft, Signal, Stop, Yield};
        let key = key.with_text(&node(place));
        match pick(key, &[None, None, Yield, Stop, AllWayStop, RightBeforeLeft, Signal, Signal]) {
            Signal => add_signal(&mut sketch, place, key.with(0).uniform() < 0.5),
            control => sketch.node(&node(place)).control = control,
        }
    }
    let mut meter = Alinea::on(&link((0, 0), (1, 0)));
    meter.detector_link_id = Some(link((3, 3), (3, 4)));
    sketch.scenario.settings.alinea.push(meter);

    for key in (0..trips).map(|trip| key.with(trip)) {
        let mut way = vec![pick(key, &places().collect::<Vec<_>>())];
        for step in 1..9 {
            let mut onward = neighbours(way[way.len() - 1]);
            onward.retain(|place| way.len() < 2 || *place != way[way.len() - 2]);
            way.push(pick(key.with(step), &onward));
        }
        let route: Vec<String> = way.array_windows().map(|&[from, to]| link(from, to)).collect();
        let route: Vec<&str> = route.iter().map(String::as_str).collect();
        // Whole seconds, so that many events fall in one tick.
        sketch.trip((600.0 * key.with(0).uniform()).floor(), &route);
    }
    sketch.scenario
}

/// A stage for each approach.
fn add_signal(sketch: &mut Sketch, at: Place, is_actuated: bool) {
    let ends = neighbours(at);
    let links = |from| {
        let onward = ends.iter().filter(move |&&to| to != from);
        onward.map(move |&to| [link(from, at), link(at, to)]).collect::<Vec<_>>()
    };
    let links: Vec<_> = ends.iter().copied().map(links).collect();
    let turns: Vec<Vec<_>> =
        links.iter().map(|own| own.iter().map(|[from, to]| (&**from, &**to)).collect()).collect();
    let stages: Vec<_> = turns.iter().map(|turns| (10.0, 3.0, &turns[..])).collect();
    sketch.signal(&node(at), 0.0, &stages);
    if is_actuated {
        let plan = &mut sketch.scenario.network.signals.last_mut().unwrap().plans[0];
        plan.cycle = None;
        plan.phases
            .iter_mut()
            .for_each(|it| (it.max_green, it.extension) = (Some(30.0), Some(3.0)));
    }
}

/// The loading in one cluster, once every split has given the same.
fn same_in_any_split(scenario: &Scenario) -> Loading {
    let graph = Graph::new(scenario).unwrap();
    let (vehicles, mut routes) =
        (Vehicles::generate(scenario, &graph).unwrap(), RouteFlows::default());
    for trip in vehicles.all.iter().map(|vehicle| &scenario.demand.trips[vehicle.trip.unwrap()]) {
        let path = routes.paths.intern(&graph.path_along(&trip.route, trip.class).unwrap());
        routes.chosen.push(path);
    }
    let load = |loader: &mut EventLoader<'_>, regions| {
        let mut loading = Loading::default();
        loading.trajectories.keep_lanes = true;
        loading.reset(&routes);
        loader.load_in(regions, (&vehicles, &routes), &mut loading);
        loading
    };
    let as_one = |all: Clusters| Clusters { count: 1, ends: vec![Ends::default(); all.ends.len()] };
    let oracle = load(&mut EventLoader::with_clusters(scenario, &graph, as_one).unwrap(), 1);
    let mut loader = EventLoader::new(scenario, &graph).unwrap();
    assert!(loader.layout.clusters.count >= 5, "the town has too few clusters to tell");
    for regions in [1, 5, 2] {
        let split = load(&mut loader, regions);
        assert!(split.trajectories.marks == oracle.trajectories.marks, "in {regions} regions");
        assert!(split.trajectories.lanes == oracle.trajectories.lanes, "in {regions} regions");
        assert_eq!(split.gridlocks, oracle.gridlocks);
        for turn in TurnId::all(graph.turns.len()) {
            assert!(split.turn_times.row(turn).iter().eq(oracle.turn_times.row(turn).iter()));
        }
    }
    oracle
}

#[test]
fn a_busy_town_loads_alike_in_any_split() {
    for seed in 0..12 {
        let loading = same_in_any_split(&town(Key::new(seed), 1_000));
        assert_eq!(loading.trajectories.traversals(), 8 * 1_000);
    }
}

#[test]
fn a_locked_town_loads_alike_in_any_split() {
    let interventions = |seed| same_in_any_split(&town(Key::new(seed), 10_000)).interventions();
    assert!((0..6).map(interventions).sum::<u64>() > 0);
}

#[test]
fn a_loading_that_is_cut_off_is_alike_in_any_split() {
    let mut scenario = town(Key::new(1), 2_000);
    scenario.settings.loading.max_overrun = 61.0;
    assert!(same_in_any_split(&scenario).trajectories.traversals() < 8 * 2_000);
}
