//! The search against brute force, on random networks whose tolls step up and down and whose links
//! and turns are banned for a while.

use wardrop_costs::{CostModel, Measured, TurnTimes};
use wardrop_network::keyed::Key;
use wardrop_network::sketch::Sketch;
use wardrop_network::{
    During, Graph, Itineraries, LinkId, Model, PathId, Time, Trajectories, TurnId, Uses, Vehicle,
    Vehicles,
};
use wardrop_paths::{Router, doubt};

/// A ring with random chords, which take up to 100 s.
fn town(key: Key, nodes: u64) -> Model {
    let mut sketch = Sketch::default();
    for link in 0..nodes * 5 / 2 {
        let (key, from) = (key.with(link), link % nodes);
        let to = (from + 1 + if link < nodes { 0 } else { key.0 % (nodes - 1) }) % nodes;
        let length = 100.0 + 900.0 * key.with(1).uniform();
        sketch
            .link(&link.to_string(), &from.to_string(), &to.to_string(), length)
            .km_per_hour(36.0);
    }
    for (from, to) in [(0, nodes / 2), (0, nodes - 1), (nodes - 1, 2)] {
        sketch.demand(&from.to_string(), &to.to_string(), 20.0, 0.0, 600.0);
    }
    let mut model = sketch.model;
    let class = &mut model.settings.classes[0];
    (class.value_of_time, class.value_of_time_sd, class.cost_per_km) = (Some(36.0), 12.0, 0.1);
    let period = |key: Key| {
        let start = (600.0 * key.with(1).uniform()).round();
        (key.uniform() < 0.3)
            .then(|| (start, start + 30.0 + (300.0 * key.with(2).uniform()).round()))
    };
    let ban = |key| {
        period(key).map(|(start, end)| During { start, end, value: Uses(vec!["bus".into()]) })
    };
    for (number, link) in (0..).zip(&mut model.network.links) {
        let key = key.with(number).with_text("timed");
        let value = 5.0 * key.uniform();
        link.timed_tolls.extend(period(key.with(1)).map(|(start, end)| During {
            start,
            end,
            value,
        }));
        link.restrictions.extend(ban(key.with(2)));
    }
    let turns = Graph::new(&model).unwrap().turns;
    for (number, turn) in (0..).zip(turns) {
        let restrictions = Vec::from_iter(ban(key.with(number).with_text("turn")));
        let listed = turn.to.map(|to| wardrop_network::Movement {
            from: turn.from,
            to,
            restrictions,
            ..Default::default()
        });
        model.network.movements.extend(listed);
    }
    model
}

/// Prices paths from the model's own figures, as the manual defines the cost.
struct Oracle<'a> {
    model: &'a Model,
    graph: &'a Graph,
    vehicle: &'a Vehicle,
    least: f64,
}

impl Oracle<'_> {
    /// The time and the charges once none of the `bans` holds.
    fn past<'b>(bans: impl Iterator<Item = &'b During<Uses>> + Clone, at: [f64; 2]) -> [f64; 2] {
        let mut time = at[0];
        while let Some(ban) = bans.clone().find(|ban| (ban.start..ban.end).contains(&time)) {
            time = ban.end;
        }
        [time, at[1] + (9.0 * (time - at[0])).min(900.0)]
    }

    /// Tries every way on that takes no link twice.
    fn enter(&mut self, path: &mut Vec<LinkId>, id: LinkId, [time, charges]: [f64; 2]) {
        let (network, class) = (&self.model.network, &self.model.settings.classes[0]);
        let link = &network.links[id];
        let tolls = link.timed_tolls.iter().filter(|toll| (toll.start..toll.end).contains(&time));
        let money = tolls.map(|toll| toll.value).sum::<f64>() + 0.1 * link.length / 1_000.0;
        let value = class.value_of_time_of(self.vehicle.key()).unwrap();
        let at_end = [time + link.free_time(), charges + 3_600.0 * money / value];
        let cost = at_end[0] + at_end[1] - self.vehicle.departure.seconds();
        if cost >= self.least || path.contains(&id) {
            return;
        }
        let is_end = |turn: &TurnId| self.graph.turns[*turn].from == id;
        if self.graph.end_turns(self.vehicle.destination).iter().any(is_end) {
            self.least = cost;
        }
        path.push(id);
        for turn in network.movements.iter().filter(|turn| turn.from == id) {
            let bans = turn.restrictions.iter().chain(&network.links[turn.to].restrictions);
            self.enter(path, turn.to, Oracle::past(bans, at_end));
        }
        path.pop();
    }

    fn least_cost(model: &Model, graph: &Graph, vehicle: &Vehicle) -> f64 {
        let mut oracle = Oracle { model, graph, vehicle, least: f64::INFINITY };
        for &link in graph.start_links(vehicle.origin) {
            let bans = model.network.links[link].restrictions.iter();
            oracle.enter(
                &mut Vec::new(),
                link,
                Oracle::past(bans, [vehicle.departure.seconds(), 0.0]),
            );
        }
        oracle.least
    }
}

/// By how much each driver's least cost exceeds the oracle's, and the doubt that the search states.
fn misses(model: &Model) -> (Vec<f64>, f64) {
    let graph = &Graph::new(model).unwrap();
    let (vehicles, costs) =
        (Vehicles::generate(model, graph).unwrap(), CostModel::new(model, graph));
    let (no_one, trajectories) = (&Vehicles::default(), &Trajectories::default());
    let (mut table, itineraries) = (TurnTimes::default(), &Itineraries::default());
    table.measure(
        Measured { model, graph, vehicles: no_one, itineraries, trajectories },
        |_, _, _| {},
    );
    let mut itineraries =
        Itineraries { chosen: vec![PathId(0); vehicles.len()], ..Default::default() };
    let router = Router::new(model, &costs, &vehicles);
    router.assign_initial_paths(&vehicles, &mut itineraries, |_| true);
    let best = router.best_paths(&vehicles, &itineraries, &table);
    let each = vehicles.all.iter().zip(&best.vehicles);
    let misses =
        each.map(|(it, found)| f64::from(found.least) - Oracle::least_cost(model, graph, it));
    (misses.collect(), doubt(&costs, &vehicles, &table, &best, &Default::default()))
}

#[test]
fn on_a_small_network_the_search_finds_the_cheapest_of_all_paths() {
    for seed in 0..60 {
        let (misses, _) = misses(&town(Key::new(seed), 5));
        assert!(misses.iter().all(|miss| miss.abs() < 0.02), "seed {seed}: {misses:?}");
    }
}

#[test]
fn on_a_larger_one_it_misses_no_more_than_it_says() {
    let mut stated = 0.0;
    for seed in 0..12 {
        let (misses, doubt) = misses(&town(Key::new(seed), 12));
        assert!(misses.iter().all(|&miss| miss > -0.02), "seed {seed}: {misses:?}");
        let missed: f64 = misses.iter().filter(|&&miss| miss > 0.02).sum();
        assert!(missed <= doubt, "seed {seed}: {missed} s were missed, and {doubt} s stated");
        stated += doubt;
    }
    assert!(stated > 0.0, "the networks are too small to fill the labels");
}

#[test]
fn a_driver_takes_the_longer_way_to_a_bridge_whose_toll_is_about_to_end() {
    let mut sketch = Sketch::default();
    for (id, from, to, length) in [
        ("in", "a", "b", 100.0),
        ("short", "b", "c", 500.0),
        ("long", "b", "c", 1_500.0),
        ("bridge", "c", "d", 100.0),
    ] {
        sketch.link(id, from, to, length).km_per_hour(36.0);
    }
    sketch.demand("a", "d", 1.0, 200.0, 200.0);
    let model = &mut sketch.model;
    model.settings.classes[0].value_of_time = Some(36.0);
    model.settings.classes[0].cost_per_km = 0.1;
    model.network.links[3].timed_tolls.push(During { start: 0.0, end: 300.0, value: 5.0 });
    for (from, to) in [("in", "short"), ("in", "long"), ("short", "bridge"), ("long", "bridge")] {
        sketch.movement(from, to);
    }
    let graph = Graph::new(&sketch.model).unwrap();
    let driver = Vehicles::generate(&sketch.model, &graph).unwrap().all[0];
    assert_eq!(driver.departure, Time::from_seconds(200.0));
    // 170 s and 1.7 km by the long way; the short one saves 110 s and pays 500.
    assert!((Oracle::least_cost(&sketch.model, &graph, &driver) - 187.0).abs() < 1e-6);
    let (misses, doubt) = misses(&sketch.model);
    assert!(misses[0].abs() < 0.01 && doubt == 0.0);
}
