//! `wardrop audit` against brute force: every driver on every path, each in a run of its own.

use std::sync::atomic::AtomicBool;

use wardrop::audit::{Audit, audit};
use wardrop::run::{Next, Results, Run};
use wardrop_kit::{Folder, Traffic, assert_close};
use wardrop_network::sketch::Sketch;
use wardrop_network::{Model, VehicleId};

const WAYS: [&str; 3] = ["near", "middle", "far"];

/// The same drivers on the same paths, as listed trips on fixed routes.
fn listed(roads: &Sketch, Results { model, outcome, .. }: &Results) -> Model {
    let mut sketch = roads.clone();
    sketch.model.demand.cells.clear();
    for (id, vehicle) in outcome.vehicles.ids().zip(&outcome.vehicles.all) {
        let links = outcome.graph.links_of(outcome.itineraries.path_of(id));
        let route: Vec<&str> = links.map(|link| &*model.network.links[link].id).collect();
        sketch.trip(vehicle.departure.seconds(), &route);
    }
    sketch.model
}

/// What all gain by the best of all ways, whose first link is the second of the route.
fn brute_force(roads: &Sketch, results: &Results) -> f64 {
    let (base, mut own, mut least) = (listed(roads, results), 0.0, 0.0);
    let unchanged = Traffic::load(base.clone());
    for driver in 0..base.demand.trips.len() {
        let time_by = |way: &str| {
            let mut model = base.clone();
            let route = &mut model.demand.trips[driver].route;
            (route[1], route[2]) = (roads.link_id(way), roads.link_id(&format!("{way} end")));
            Traffic::load(model).travel_time(VehicleId::new(driver))
        };
        own += unchanged.travel_time(VehicleId::new(driver));
        least += WAYS.map(time_by).into_iter().fold(f64::MAX, f64::min);
    }
    own / least - 1.0
}

/// Three ways from `a` to `z`, each of a road and an end of 100 m.
fn three_ways(lengths: [f64; 3], capacity: f64, vehicles: f64, seconds: f64) -> Sketch {
    let mut sketch = Sketch::default();
    sketch.link("in", "a", "b", 100.0);
    for (way, length) in WAYS.into_iter().zip(lengths) {
        sketch.link(way, "b", way, length);
        sketch.link(&format!("{way} end"), way, "z", 100.0).capacity(capacity);
    }
    sketch.demand("a", "z", vehicles, 0.0, seconds);
    sketch
}

fn run(sketch: &Sketch, iterations: u32) -> Results {
    let mut model = sketch.model.clone();
    let settings = &mut model.settings.assignment;
    (settings.max_iterations, settings.initial_paths) = (iterations, Some(1));
    Run::of(model).execute(|_| Next::Go).unwrap().results
}

fn audited(results: &Results, sample: usize) -> Audit {
    audit(results, sample, &AtomicBool::new(false)).unwrap()
}

#[test]
fn an_audit_of_all_drivers_is_brute_force_and_a_sample_holds_it_in_its_interval() {
    // All take the near way, whose queue grows by 4 s with each. The others are 36 s and 72 s longer.
    let roads = three_ways([1_000.0, 1_500.0, 2_000.0], 400.0, 120.0, 600.0);
    let results = run(&roads, 1);
    let (truth, all) = (brute_force(&roads, &results), audited(&results, 1_000));
    // The nth gains 4 n - 36 s from the tenth on, and then drives 122.4 s; the first ten 104.4 s.
    assert_close!(truth, 24_420.0 / (110.0 * 122.4 + 1_044.0), 0.01);
    assert_close!(all.real_gain, truth, 0.005 * truth);
    assert_eq!((all.sampled, all.ci_low, all.same_loading), (120, all.ci_high, true));

    let holds = |seed: &u64| {
        let mut results = results.clone();
        results.model.settings.seed = *seed;
        let sample = audited(&results, 20);
        assert!(sample.ci_high - sample.ci_low < truth);
        (sample.ci_low..sample.ci_high).contains(&truth)
    };
    // A true 95% interval misses more than five of forty times in one test of seventy.
    assert!((0..40).filter(holds).count() >= 35);
}

/// Green for the first half of the cycle, less 4 s of clearance.
fn signal(roads: &mut Sketch, (from, to): (&str, &str), cycle: f64, offset: f64) {
    let green = cycle / 2.0 - 4.0;
    roads.signal(from, offset, &[(green, 4.0, &[(from, to)]), (green, 4.0, &[])]);
}

#[test]
fn the_luck_of_a_green_light_is_no_gain() {
    // Each way has a signal with a cycle of its own. The 3.6 s by which the empty ways are longer
    // make up for the queue on the near one. The best of three trials mostly finds a green.
    let mut roads = three_ways([1_000.0, 1_050.0, 1_050.0], 1_800.0, 150.0, 1_013.0);
    for (way, cycle) in WAYS.into_iter().zip([60.0, 54.0, 66.0]) {
        signal(&mut roads, (way, &format!("{way} end")), cycle, 0.0);
    }
    let results = run(&roads, 1);
    let (hindsight, found) = (brute_force(&roads, &results), audited(&results, 1_000));
    assert!(hindsight > 0.05, "{hindsight}");
    assert!(found.real_gain < hindsight / 3.0, "{found:?} against {hindsight}");
}

#[test]
fn a_green_wave_is_a_gain_that_bins_of_a_whole_cycle_hide() {
    // Each way passes two signals 36 s apart. All take the near way, and reach its second one as it
    // turns red. The far way is 18 s longer, and has a green wave.
    let with_second_cycle = |cycle: f64| {
        let mut roads = Sketch::default();
        roads.link("in", "a", "b", 100.0);
        for (way, length, offset) in [("near", 100.0, 10.0), ("far", 350.0, 36.0)] {
            let [first, second, last] = ["", " middle", " end"].map(|part| format!("{way}{part}"));
            roads.link(&first, "b", &first, length);
            roads.link(&second, &first, &second, 500.0);
            roads.link(&last, &second, "z", 100.0);
            signal(&mut roads, (&first, &second), 60.0, 0.0);
            signal(&mut roads, (&second, &last), cycle, offset);
        }
        roads.demand("a", "z", 200.0, 0.0, 2_593.0);
        audited(&run(&roads, 1), 1_000)
    };
    // A millisecond more changes no trip, but the signals no longer count as sharing a cycle.
    let [quarters, wholes] = [60.0, 60.001].map(with_second_cycle);
    assert!(wholes.real_gain > 0.1 && wholes.gap < wholes.real_gain / 2.0, "{wholes:?}");
    assert_close!(quarters.gap, quarters.real_gain, quarters.real_gain / 2.0);
}

#[test]
fn the_command_gives_the_same_figures_on_any_threads_and_none_for_fixed_routes() {
    let folder = Folder::with_two_routes();
    folder.wardrop("run roads -o out").with(0);
    let json = |line: &str| -> serde_json::Value {
        serde_json::from_str(&folder.wardrop(line).with(0).stdout).unwrap()
    };
    let found = json("audit out --json --sample 60 --threads 1");
    assert_eq!(found, json("audit out --json --sample 60 --threads 3"));
    assert_eq!(
        (&found["sampled"], &found["gap"]),
        (&60.into(), &folder.summary("out")["gap"]["vehicle"])
    );
    assert!(found["real_gain"].as_f64().unwrap() < 0.02, "{found}");
    folder.wardrop("audit out --sample 60").with(0).says("The real gain is").says("vehicle gap");
    folder.wardrop("audit out --sample 1").with(2);
    folder.wardrop("audit roads").with(1).says("this is a scenario");

    folder.write("roads/demand.csv", "o_zone_id,d_zone_id,volume,start,end\n");
    folder.write("roads/vehicles.csv", "vehicle_id,departure,link_sequence\nbus,5,in;long;wide\n");
    folder.wardrop("run roads -o fixed").with(0);
    folder.wardrop("audit fixed").with(0).says("No vehicle chooses its route");
}
