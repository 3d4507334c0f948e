//! What holds in every loading, tried on random networks with heavy demand.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use wardrop_costs::{CostModel, Outcome};
use wardrop_kit::{Passage, Traffic};
use wardrop_network::settings::{Class, Headways};
use wardrop_network::sketch::Sketch;
use wardrop_network::{ClassId, Link, Model, PathId, Time};

use crate::corridor::close;

const NODES: usize = 7;
const CAR_LENGTH: f64 = 7.0;
const TRUCK_LENGTH: f64 = 15.0;

/// Metres, lanes, km/h and capacity.
type Road = (f64, usize, f64, Option<f64>);

fn road() -> impl Strategy<Value = Road> {
    let length = prop_oneof![1 => 2.0..20.0, 4 => 20.0..600.0];
    (length, 1..=3usize, 20.0..100.0, proptest::option::of(400.0..2_000.0))
}

prop_compose! {
    /// A one-way ring, so that every trip has a path, with chords, a signal and a closure.
    fn town()(
        ring in proptest::collection::vec(road(), NODES),
        chords in proptest::collection::vec((0..NODES, 1..NODES, road()), 0..12),
        cells in proptest::collection::vec((0..NODES, 1..NODES, 0..2u32, 1..150u32), 1..10),
        green in proptest::option::of(8.0..40.0),
        closure in proptest::option::of((0..NODES, 0.0..400.0, 1.0..300.0)),
        seed in 0..1_000u64,
    ) -> Model {
        let mut sketch = Sketch::default();
        let ring = ring.into_iter().enumerate().map(|(node, road)| (node, 1, road));
        for (id, (from, ahead, (length, lanes, speed, capacity))) in ring.chain(chords).enumerate() {
            let [id, from, to] = [id, from, (from + ahead) % NODES].map(|n| n.to_string());
            sketch.link(&id, &from, &to, length).lanes(lanes).km_per_hour(speed).0.capacity = capacity;
        }
        for (from, ahead, class, volume) in cells {
            let [from, to] = [from, (from + ahead) % NODES].map(|node| node.to_string());
            sketch.demand(&from, &to, volume.into(), 0.0, 600.0).class = ClassId(class);
        }
        if let Some(green) = green {
            sketch.signal("1", 0.0, &[(green, 4.0, &[("0", "1")]), (20.0, 4.0, &[])]);
        }
        let mut model = sketch.model;
        if let Some((link, start, seconds)) = closure {
            close(&mut model, &link.to_string(), start..start + seconds);
        }
        let mut truck = Class::named("truck");
        (truck.length, truck.reaction_time_sd, truck.max_speed) = (TRUCK_LENGTH, 0.3, Some(60.0));
        let settings = &mut model.settings;
        settings.classes.push(truck);
        (settings.seed, settings.demand.headways) = (seed, Headways::Exponential);
        settings.assignment.max_iterations = 3;
        model
    }
}

/// The most metres of vehicles that were on a link at once, with none counted above `longest`.
fn fullest(traffic: &Traffic, link: &Link, longest: f64) -> f64 {
    let changes = |passage: Passage| {
        let length = f64::from(traffic.outcome.vehicles.all[passage.vehicle].length).min(longest);
        [(passage.enter, length), (passage.exit, -length)]
    };
    let mut changes: Vec<_> = traffic.passages(&link.id).into_iter().flat_map(changes).collect();
    changes.sort_by(|a, b| a.partial_cmp(b).unwrap());
    let held = changes.iter().scan(0.0, |held, (_, change)| {
        *held += change;
        Some(*held)
    });
    held.fold(0.0, f64::max)
}

proptest! {
    #![proptest_config(Config {
        cases: 96,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn no_vehicle_is_lost_or_made(model in town()) {
        let Traffic { model, outcome } = Traffic::assign(model);
        let Outcome { graph, vehicles, itineraries, loading, .. } = &outcome;
        let requested: f64 = model.demand.cells.iter().map(|cell| cell.volume).sum();
        prop_assert_eq!(vehicles.len() as f64, requested);
        prop_assert_eq!(outcome.last().unfinished, 0);
        for (id, vehicle) in vehicles.ids().zip(&vehicles.all) {
            let network = &model.network;
            let links: Vec<_> = graph.links_of(itineraries.path_of(id)).map(|l| &network.links[l]).collect();
            prop_assert_eq!(network.nodes[links[0].from].zone, Some(vehicle.origin));
            prop_assert_eq!(network.nodes[links[links.len() - 1].to].zone, Some(vehicle.destination));
            prop_assert!(links.windows(2).all(|pair| pair[0].to == pair[1].from));

            let marks = loading.trajectories.marks_of(id);
            prop_assert!(marks[0] >= vehicle.departure && loading.trajectories.arrival(id).is_some());
            for (link, pair) in links.iter().zip(marks.windows(2)) {
                let spent = pair[1].seconds() - pair[0].seconds();
                prop_assert!(spent > link.free_time() - 1e-3, "{id:?} jumps link {}", link.id);
            }
        }
    }

    #[test]
    fn each_lane_is_first_in_first_out(model in town()) {
        let traffic = Traffic::assign(model);
        for link in &traffic.model.network.links {
            let mut passages = traffic.passages(&link.id);
            let order = |passage: &Passage| (passage.lane, passage.enter, passage.exit);
            passages.sort_by(|a, b| order(a).partial_cmp(&order(b)).unwrap());
            for pair in passages.windows(2).filter(|pair| pair[0].lane == pair[1].lane) {
                prop_assert!(pair[0].exit <= pair[1].exit, "link {}: {pair:?}", link.id);
            }
        }
    }

    /// A vehicle is on a link from when its front enters, so each lane's last one may overhang.
    /// Moving a locked ring on can put a truck in a car's place, so then only their number holds.
    #[test]
    fn storage_is_never_exceeded(model in town()) {
        let traffic = Traffic::assign(model);
        let longest = if traffic.outcome.last().interventions > 0 { CAR_LENGTH } else { TRUCK_LENGTH };
        for link in &traffic.model.network.links {
            let room = link.lanes.len() as f64 * (link.length + longest);
            let held = fullest(&traffic, link, longest);
            prop_assert!(held <= room, "link {} holds {held} m in {room} m", link.id);
        }
    }

    #[test]
    fn leaving_later_never_arrives_earlier_by_the_table(model in town()) {
        let Traffic { model, outcome } = Traffic::assign(model);
        let Outcome { graph, itineraries, loading, .. } = &outcome;
        let costs = CostModel::new(&model, graph);
        for path in PathId::all(itineraries.paths.len()).map(|path| itineraries.paths.get(path)) {
            let arrival = |second: u16| {
                let departure = Time::from_seconds(second.into());
                f32::from(second) + costs.pricer(&loading.turn_times, ClassId(0), departure).path(path).total()
            };
            let arrivals: Vec<f32> = (0..1_800).step_by(7).map(arrival).collect();
            prop_assert!(arrivals.is_sorted_by(|early, late| *early <= late + 0.01));
        }
    }

    #[test]
    fn leaving_later_never_arrives_earlier_where_no_one_can_overtake(mut model in town()) {
        model.network.links.iter_mut().for_each(|link| link.lanes.truncate(1));
        let Outcome { vehicles, itineraries, loading, .. } = Traffic::assign(model).outcome;
        let mut latest = vec![None; itineraries.paths.len()];
        for vehicle in vehicles.ids() {
            let (arrival, path) = (loading.trajectories.arrival(vehicle), itineraries.chosen[vehicle]);
            prop_assert!(arrival >= latest[path], "{vehicle:?} overtook on {path:?}");
            latest[path] = arrival;
        }
    }
}
