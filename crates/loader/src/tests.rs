//! Clusters and regions only order the work. One cluster, whose events run in plain order of time,
//! is the oracle for any finer split.

use wardrop_network::keyed::Key;
use wardrop_network::settings::Alinea;
use wardrop_network::sketch::Sketch;
use wardrop_network::{Lane, NodeControl, Surplus, TurnId};

use super::*;
use crate::agenda::WINDOW;
use crate::layout::Ends;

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

fn compile(scenario: &Scenario) -> (Graph, Vehicles, RouteFlows) {
    let graph = Graph::new(scenario).unwrap();
    let (vehicles, mut routes) =
        (Vehicles::generate(scenario, &graph).unwrap(), RouteFlows::default());
    for trip in vehicles.all.iter().map(|vehicle| &scenario.demand.trips[vehicle.trip().unwrap()]) {
        let path = routes.paths.intern(&graph.path_along(&trip.route, trip.class).unwrap());
        routes.chosen.push(path);
    }
    (graph, vehicles, routes)
}

/// The loading in one cluster, once every split has given the same.
fn same_in_any_split(scenario: &Scenario) -> Loading {
    let (graph, vehicles, routes) = compile(scenario);
    let load = |loader: &mut EventLoader<'_>, regions| {
        let mut loading = Loading::default();
        loading.trajectories.keep_lanes = true;
        loader.drive_in(|_| regions, (&vehicles, &routes), &mut loading.trajectories, |_, _| ());
        loader.measure(&vehicles, &routes, &mut loading);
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

/// The loading in which every third driver takes the path of the next, and all its news of turns.
fn guided(scenario: &Scenario, regions: usize) -> (RouteFlows, Loading, Vec<Vec<Surplus>>) {
    let (graph, vehicles, mut routes) = compile(scenario);
    let (mut loader, mut loading) =
        (EventLoader::new(scenario, &graph).unwrap(), Loading::default());
    loader.load(&vehicles, &routes, &mut loading);
    let (mut heard, mut next_driver) = (Vec::new(), 0);
    let guide = |step: Step<'_>, routes: &mut &mut RouteFlows| {
        assert_eq!(std::mem::replace(&mut next_driver, step.drivers.end), step.drivers.start);
        heard.push(step.news.unwrap().turns.to_vec());
        for driver in step.drivers.step_by(3) {
            routes.chosen[driver] = routes.chosen[(driver + 1) % vehicles.len()];
        }
    };
    loader.drive_in(|_| regions, (&vehicles, &mut routes), &mut loading.trajectories, guide);
    loader.measure(&vehicles, &routes, &mut loading);
    assert_eq!(next_driver, vehicles.len());
    (routes, loading, heard)
}

#[test]
fn a_guided_loading_is_the_plain_loading_of_its_final_paths() {
    for seed in 0..4 {
        let scenario = &town(Key::new(seed), 2_000);
        let ((graph, vehicles, _), (routes, loading, news)) =
            (compile(scenario), guided(scenario, 1));
        let mut plain = Loading::default();
        EventLoader::new(scenario, &graph).unwrap().load(&vehicles, &routes, &mut plain);
        assert!(plain.trajectories.marks == loading.trajectories.marks);
        assert_eq!(plain.gridlocks, loading.gridlocks);
        assert!(news.iter().flatten().any(|surplus| surplus.wait != 0.0));
        assert!(guided(scenario, 3).2 == news, "the news depends on the regions");
    }
}

/// A road of one lane, 36 s long, into a neck that passes a car every 10 s.
#[test]
fn the_news_is_what_the_trajectories_of_two_loadings_say() {
    let mut sketch = Sketch::default();
    sketch.link("road", "a", "b", 500.0);
    sketch.link("neck", "b", "c", 100.0).capacity(360.0);
    sketch.link("bypass", "d", "b", 500.0);
    for trip in 0..100 {
        sketch.trip(f64::from(trip) * 6.0, &[if trip < 10 { "road" } else { "bypass" }, "neck"]);
    }
    let scenario = &sketch.scenario;
    let (graph, vehicles, mut routes) = compile(scenario);
    let (by_road, turn) = (routes.chosen[0], routes.paths.get(routes.chosen[0])[0]);
    let mut loader = EventLoader::new(scenario, &graph).unwrap();
    let (mut before, mut after, mut heard) = (Loading::default(), Loading::default(), Vec::new());
    loader.load(&vehicles, &routes, &mut before);
    let first_routes = routes.clone();
    loader.drive(&vehicles, &mut routes, &mut after.trajectories, &mut |step, routes| {
        heard.extend(step.news.map(|news| (news.time, news.turns[turn])));
        routes.chosen[step.drivers].fill(by_road);
    });

    let on_road = |loading: &Loading, routes: &RouteFlows, now: Time| {
        let stays = vehicles.ids().filter_map(|id| loading.trajectories.of(id, routes).next());
        let stays = stays.filter(|it| it.turn == turn && it.enter < now && it.exit >= Some(now));
        let entries: Vec<Time> = stays.map(|stay| stay.enter).collect();
        let wait = entries.first().map_or(0.0, |&entry| (now - entry).seconds() - 36.0);
        (entries.len() as f32, wait.max(0.0) as f32)
    };
    for &(time, surplus) in &heard {
        let now = Time(time.0 / WINDOW.0 * WINDOW.0);
        let (old, new) = (on_road(&before, &first_routes, now), on_road(&after, &routes, now));
        assert_eq!(surplus.vehicles, new.0 - old.0, "at {time:?}");
        assert!((surplus.wait - (new.1 - old.1)).abs() <= 0.25, "{surplus:?} at {time:?}");
    }
    assert!(heard.last().unwrap().1.wait > 60.0);
}
