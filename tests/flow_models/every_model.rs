//! The shared suite: each test runs on all nine loaders.

use std::collections::HashMap;

use wardrop_costs::Outcome;
use wardrop_kit::{Traffic, assert_close};
use wardrop_network::keyed::Key;
use wardrop_network::settings::{Class, FlowModel, Headways, Incident};
use wardrop_network::sketch::Sketch;
use wardrop_network::{ClassId, Time};

use crate::ALL;

/// An overloaded grid of two-way streets from 2 m to 600 m long, with lorries and a closure.
fn random_town(seed: u64) -> Sketch {
    let mut sketch = Sketch::default();
    let mut draws = (0..).map(|draw| Key::new(seed).with(draw).uniform());
    let mut draw = |most: f64| draws.next().unwrap() * most;
    let pairs = (0..9).flat_map(|node| [(node, node + 1), (node, node + 3)]);
    for (a, b) in pairs.filter(|&(a, b)| b < 9 && (b - a == 3 || b % 3 > 0)) {
        for (from, to) in [(a, b), (b, a)] {
            let length = 2.0 + draw(24.5).powi(2);
            let link =
                sketch.link(&format!("{from}-{to}"), &from.to_string(), &to.to_string(), length);
            link.lanes(1 + draw(2.0) as usize).km_per_hour(30.0 + draw(50.0));
        }
    }
    let mut lorry = Class::named("lorry");
    (lorry.length, lorry.reaction_time, lorry.max_speed) = (14.0, 2.0, Some(40.0));
    let mut closure = Incident::on("4-5", 200.0, 400.0);
    closure.capacity_factor = Some(0.0);
    let settings = &mut sketch.model.settings;
    settings.classes.push(lorry);
    settings.incidents.push(closure);
    (settings.seed, settings.demand.headways) = (seed, Headways::Exponential);
    settings.flow_model.replications = 2;
    for (from, to) in [(0, 8), (8, 0), (2, 6), (6, 2), (1, 7), (3, 5), (7, 2), (5, 0)] {
        for (class, most) in [(0, 300.0), (1, 40.0)] {
            let cell = sketch.demand(&from.to_string(), &to.to_string(), draw(most), 0.0, 600.0);
            cell.class = ClassId(class);
        }
    }
    sketch
}

#[test]
fn everyone_arrives_and_no_one_outruns_the_road_or_passes_a_closure() {
    for (flow_model, seed) in
        ALL.into_iter().flat_map(|flow_model| (0..8).map(move |seed| (flow_model, seed)))
    {
        let traffic = Traffic::load_by(&random_town(seed), flow_model);
        let Outcome { vehicles, loading, itineraries, graph, .. } = &traffic.outcome;
        assert_close!(vehicles.len() as f64, vehicles.requested, 1.0, (flow_model, seed));
        for (id, vehicle) in vehicles.ids().zip(&vehicles.all) {
            let marks = loading.trajectories.marks_of(id);
            assert!(marks[0] >= vehicle.departure, "{flow_model:?} {seed}: {marks:?}");
            assert!(marks[marks.len() - 1] < Time::MAX, "{flow_model:?} {seed}: {marks:?}");
            let top_speed = traffic.model.settings.classes[vehicle.class].top_speed();
            for (&turn, pair) in itineraries.path_of(id).iter().zip(marks.windows(2)) {
                let link = &traffic.model.network.links[graph.turns[turn].from];
                let least = link.length / link.free_speed.min(top_speed);
                let taken = pair[1].seconds() - pair[0].seconds();
                assert!(taken > least - 1e-3, "{flow_model:?} {seed}: {taken} s on {link:?}");
            }
        }
        // Those who were past the closure when it began may still wait to cross the node. A mean
        // of times before and after it falls within it.
        let exempt = matches!(flow_model, FlowModel::DiscreteRate | FlowModel::StochasticCell);
        let passed = traffic.outflow("4-5", 200.0..400.0) / 18.0;
        // Two lanes and three turns make six places in the node, and a packet takes only one.
        let most = if flow_model == FlowModel::Packet { 18.0 } else { 6.0 };
        assert!(passed <= most || exempt, "{flow_model:?} {seed}: {passed}");
    }
}

#[test]
fn vehicles_of_one_class_make_a_turn_in_the_order_in_which_they_entered() {
    // The event loader keeps the order within a lane only, and a mean of replications has none.
    let in_order =
        ALL.into_iter().filter(|it| !matches!(it, FlowModel::Event | FlowModel::StochasticCell));
    for (flow_model, seed) in
        in_order.flat_map(|flow_model| (0..4).map(move |seed| (flow_model, seed)))
    {
        let Outcome { vehicles, loading, itineraries, .. } =
            Traffic::load_by(&random_town(seed), flow_model).outcome;
        let mut by_turn: HashMap<_, Vec<_>> = HashMap::new();
        for (id, vehicle) in vehicles.ids().zip(&vehicles.all) {
            for step in loading.trajectories.of(id, &itineraries) {
                by_turn
                    .entry((step.turn, vehicle.class))
                    .or_default()
                    .push((step.enter, step.exit));
            }
        }
        for times in by_turn.values_mut() {
            times.sort();
            assert!(times.is_sorted_by_key(|times| times.1), "{flow_model:?} {seed}");
        }
    }
}

#[test]
fn a_lone_vehicle_takes_the_free_flow_time() {
    // 1,234 m at 20 m/s, 7 s of penalty, 3 m at 10 m/s and 500 m at 25 m/s. The lorry keeps to 10 m/s.
    let mut sketch = Sketch::default();
    sketch.link("first", "a", "b", 1_234.0).km_per_hour(72.0);
    sketch.link("stub", "b", "c", 3.0).km_per_hour(36.0);
    sketch.link("last", "c", "d", 500.0).km_per_hour(90.0);
    sketch.movement("first", "stub").penalty = 7.0;
    let mut lorry = Class::named("lorry");
    lorry.max_speed = Some(36.0);
    sketch.model.settings.classes.push(lorry);
    sketch.model.settings.flow_model.speed_spread = 0.0;
    sketch.trip(25_201.3, &["first", "stub", "last"]);
    sketch.trip(30_000.0, &["first", "stub", "last"]).class = ClassId(1);
    for flow_model in ALL {
        let times = Traffic::load_by(&sketch, flow_model).travel_times();
        assert_close!(times[0], 61.7 + 7.0 + 0.3 + 20.0, 0.01, flow_model);
        assert_close!(times[1], 173.7 + 7.0, 0.01, flow_model);
    }
}

#[test]
fn no_one_is_delayed_by_those_behind() {
    let mut sketch = Sketch::default();
    sketch.link("wide", "a", "b", 2_000.0).capacity(2_000.0);
    sketch.link("narrow", "b", "c", 500.0).capacity(900.0);
    (0..150).for_each(|number| _ = sketch.trip(2.0 * f64::from(number), &["wide", "narrow"]));
    let mut busier = sketch.clone();
    (0..300).for_each(|number| _ = busier.trip(300.0 + f64::from(number), &["wide", "narrow"]));
    for flow_model in ALL {
        let [before, after] =
            [&sketch, &busier].map(|sketch| Traffic::load_by(sketch, flow_model).travel_times());
        // A packet's speed follows its link's density, so there only arrival ends the influence.
        let arrived = (0..150).take_while(|&at| 2.0 * at as f64 + before[at] < 300.0).count();
        let compared = if flow_model == FlowModel::Packet { arrived } else { 150 };
        assert!(compared > 20);
        assert_eq!(before[..compared], after[..compared], "{flow_model:?}");
    }
}

#[test]
fn a_bottleneck_passes_its_capacity() {
    // 900 vehicles in 20 min meet 1,200 an hour, which takes 45 min to serve them.
    let mut sketch = Sketch::default();
    sketch.link("wide", "a", "b", 2_000.0).lanes(2).capacity(1_800.0);
    sketch.link("narrow", "b", "c", 300.0).capacity(1_200.0);
    sketch.demand("a", "c", 900.0, 0.0, 1_200.0);
    for flow_model in ALL {
        // The linear models approach capacity only as their queue grows.
        let tolerance = if matches!(flow_model, FlowModel::Linear | FlowModel::DividedLinear) {
            250.0
        } else {
            12.0
        };
        let outflow = Traffic::load_by(&sketch, flow_model).outflow("narrow", 900.0..2_700.0);
        assert_close!(outflow, 1_200.0, tolerance, flow_model);
        assert!(outflow <= 1_212.0, "{flow_model:?}");
    }
}

#[test]
fn a_road_that_never_reopens_leaves_its_vehicles_unfinished() {
    let mut sketch = Sketch::default();
    sketch.link("road", "a", "b", 100.0);
    sketch.demand("a", "b", 50.0, 0.0, 100.0);
    let mut closure = Incident::on("road", 0.0, 1e6);
    closure.lanes_closed = Some(1);
    sketch.model.settings.incidents.push(closure);
    sketch.model.settings.loading.max_overrun = 600.0;
    for flow_model in ALL {
        assert_eq!(
            Traffic::load_by(&sketch, flow_model).outcome.last().unfinished,
            50,
            "{flow_model:?}"
        );
    }
}

#[test]
fn the_loading_is_the_same_on_any_number_of_threads() {
    for flow_model in ALL {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| Traffic::load_by(&random_town(1), flow_model).outcome.loading)
        });
        assert_eq!(one.trajectories.marks, three.trajectories.marks, "{flow_model:?}");
        assert_eq!(one.tables, three.tables, "{flow_model:?}");
    }
}

#[test]
fn two_routes_end_up_equally_fast() {
    // The short way serves 1,000 of 1,800 an hour; the long way is a minute longer.
    let mut sketch = Sketch::default();
    sketch.link("in", "a", "b", 200.0).lanes(2);
    sketch.link("short", "b", "c", 2_000.0).km_per_hour(60.0);
    sketch.link("neck", "c", "e", 100.0).km_per_hour(60.0).capacity(1_000.0);
    sketch.link("long", "b", "e", 3_100.0).km_per_hour(60.0);
    sketch.demand("a", "e", 900.0, 0.0, 1_800.0);
    for flow_model in ALL {
        let mut model = sketch.model.clone();
        model.settings.loading.model = flow_model;
        model.settings.assignment.target_gap = 0.03;
        model.settings.flow_model.replications = 2;
        let assignment = wardrop::Assignment::new(&model).unwrap();
        let outcome = assignment.run(|_| std::ops::ControlFlow::Continue(()));
        assert!(outcome.converged, "{flow_model:?}: {:?}", outcome.last().gaps);
        let gaps = &outcome.last().gaps;
        assert_close!(gaps.experienced, gaps.vehicle, 0.01, flow_model);
    }
}

#[test]
fn a_model_says_what_it_cannot_represent() {
    let mut sketch = Sketch::default();
    sketch.link("in", "a", "b", 200.0);
    sketch.link("out", "b", "c", 200.0);
    sketch.signal("b", 0.0, &[(27.0, 3.0, &[("in", "out")]), (27.0, 3.0, &[])]);
    for flow_model in ALL {
        sketch.model.settings.loading.model = flow_model;
        let said = wardrop::Assignment::new(&sketch.model).unwrap().omissions().join(" ");
        let has_signals = matches!(flow_model, FlowModel::Event | FlowModel::DiscreteRate);
        let fills = flow_model == FlowModel::Event || crate::WITH_SPILLBACK.contains(&flow_model);
        assert_eq!(said.contains("no signals"), !has_signals, "{said}");
        assert_eq!(said.contains("no spillback"), !fills, "{said}");
    }
}
