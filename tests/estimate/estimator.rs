use wardrop_estimate::{Estimate, Options, estimate};
use wardrop_kit::{Folder, assert_close, rows};
use wardrop_network::settings::Headways;
use wardrop_network::sketch::Sketch;
use wardrop_network::{DemandCell, Model, Trip};
use wardrop_results::counts;

use crate::fork;

fn estimated(model: &Model, counts: &str, options: &Options) -> Estimate {
    let counts = counts::parse("counts.csv", counts.into(), model).unwrap().value;
    estimate(model, &counts, options, |_| {}).unwrap()
}

fn total(estimate: &Estimate, chosen: impl Fn(&DemandCell) -> bool) -> f64 {
    estimate.model.demand.cells.iter().filter(|cell| chosen(cell)).map(|cell| cell.volume).sum()
}

/// A road of 1,800 an hour, and 1,200 at its end. Its middle kilometre is counted.
fn bottleneck(demand: f64) -> Model {
    let mut sketch = Sketch::default();
    sketch.link("approach", "a", "b", 1_000.0);
    sketch.link("counted", "b", "c", 1_000.0);
    sketch.link("neck", "c", "d", 500.0).capacity(1_200.0);
    sketch.demand("a", "d", demand, 0.0, 3_600.0);
    sketch.model.settings.demand.interval = 3_600.0;
    sketch.model
}

#[test]
fn counts_that_determine_the_demand_give_it_back() {
    // a>c is n-c's 900; a>d is the rest of a-m's 1,000; b>d is b-m's 300.
    let counts = "link_id,count,weight\nn-c,900,100\na-m,1000,100\nb-m,300,100\nn-d,400,100\n";
    let found = estimated(&fork().model, counts, &Options::default());
    for (cell, expected) in fork().model.demand.cells.iter().zip([900.0, 100.0, 300.0]) {
        let of_pair =
            total(&found, |own| (own.origin, own.destination) == (cell.origin, cell.destination));
        assert_close!(of_pair, expected, 8.0);
    }
}

#[test]
fn a_count_corrects_the_interval_in_which_its_vehicles_left() {
    let mut sketch = Sketch::default();
    sketch.link("long", "a", "b", 9_000.0).km_per_hour(36.0);
    sketch.link("counted", "b", "c", 100.0);
    sketch.demand("a", "c", 400.0, 0.0, 1_800.0);
    let counts =
        "link_id,start,end,count,weight\ncounted,900,1800,100,50\ncounted,1800,2700,300,50\n";
    let found = estimated(&sketch.model, counts, &Options::default());
    assert_close!(total(&found, |cell| cell.start == 0.0), 100.0, 5.0);
    assert_close!(total(&found, |cell| cell.start == 900.0), 300.0, 5.0);
}

#[test]
fn weights_and_bounds_hold_the_estimate_back() {
    let folder = Folder::new();
    let from_b = |options: &Options| {
        let found = estimated(&fork().model, "link_id,count\nb-m,800\n", options);
        total(&found, |cell| found.model.network.zones[cell.origin].id == "b")
    };
    let mut options = Options::default();
    assert_close!(from_b(&options), 800.0, 25.0);
    options.max_factor = 1.25;
    assert!((470.0..=500.0).contains(&from_b(&options)));
    let file = folder.path("bounds.csv");
    std::fs::write(&file, "o_zone_id,d_zone_id,min,max\nb,d,350,350\n").unwrap();
    options.bounds = Some(file);
    assert_close!(from_b(&options), 350.0, 1e-6);
    options = Options::default();
    options.prior_weight = 1e6;
    assert_close!(from_b(&options), 400.0, 1.0);
}

#[test]
fn a_low_count_in_a_simulated_queue_lowers_the_demand() {
    // The truth is a short burst of 1,500 an hour that a free road lets pass. The prior's queue
    // covers the counter, where the neck holds the flow to 1,200 an hour.
    let counts = "link_id,start,end,count\ncounted,1800,2100,125\ncounted,2400,2700,125\n";
    let found = estimated(&bottleneck(1_700.0), counts, &Options::default());
    assert!(total(&found, |_| true) < 1_550.0, "{}", total(&found, |_| true));
}

#[test]
fn a_low_speed_tells_a_queue_from_light_traffic() {
    // A queue that passes 1,200 an hour has 1/7 - 1/3 × 1.5/7 = 0.071 vehicles a metre: 16.8 km/h.
    let with_speed = |speed: f64| {
        let counts =
            format!("link_id,start,end,count,speed,weight\ncounted,2700,3600,300,{speed},10\n");
        total(&estimated(&bottleneck(1_000.0), &counts, &Options::default()), |_| true)
    };
    assert_close!(with_speed(50.0), 1_200.0, 15.0);
    assert!(with_speed(16.8) > 1_240.0, "{}", with_speed(16.8));
}

#[test]
fn a_count_a_little_above_the_capacity_raises_the_demand_only_to_the_capacity() {
    let found = estimated(&bottleneck(1_000.0), "link_id,count\nneck,1350\n", &Options::default());
    assert_close!(total(&found, |_| true), 1_200.0, 15.0);
}

#[test]
fn the_tail_of_a_burst_is_not_taken_for_a_standing_queue() {
    // Once the short road carries everyone, its count is the demand.
    for seed in 1..=6 {
        let mut sketch = Sketch::default();
        for (id, from, to, length) in
            [("in", "a", "b", 500.0), ("out", "b", "z", 500.0), ("round", "a", "z", 1_120.0)]
        {
            sketch.link(id, from, to, length).km_per_hour(54.0);
        }
        sketch.demand("a", "z", 100.0, 0.0, 120.0);
        sketch.model.settings.demand.headways = Headways::Exponential;
        sketch.model.settings.seed = seed;
        let found = estimated(&sketch.model, "link_id,count\nin,45\n", &Options::default());
        assert_close!(found.summary.after.fitted.simulated_total, 45.0, 7.0);
    }
}

#[test]
fn the_scale_holds_for_the_estimate_and_for_the_listed_vehicles() {
    // At half scale, 100 listed vehicles bring 50 of the count, and the other 300 take 600 trips.
    let mut sketch = fork();
    for second in 0..100 {
        sketch.trip(f64::from(30 * second), &["b-m", "-trunk#1", "spur"]);
    }
    sketch.model.settings.demand.scale = 0.5;
    let counts = "link_id,count,weight\nb-m,350,100\n";
    let found = estimated(&sketch.model, counts, &Options::default());
    let from_b = total(&found, |cell| found.model.network.zones[cell.origin].id == "b");
    assert_close!(from_b, 600.0, 8.0);
    assert_eq!(found.model.demand.trips, sketch.model.demand.trips);
    assert_eq!(found.model.settings.demand.scale, 0.5);
}

#[test]
fn pooled_trips_keep_their_scale_and_a_kept_prior_keeps_its_trips() {
    let mut listed = bottleneck(200.0);
    let DemandCell { origin, destination, .. } = listed.demand.cells.remove(0);
    listed.demand.trips.extend((0..200).map(|nth| Trip {
        id: format!("t{nth}"),
        departure: f64::from(18 * nth),
        origin,
        destination,
        ..Trip::default()
    }));
    listed.settings.demand.scale = 2.0;
    let met = estimated(&listed, "link_id,count\nneck,400\n", &Options::default());
    assert!(met.summary.kept_prior && !met.summary.missed);
    assert_eq!(met.model.demand, listed.demand);
    let mut options = Options::default();
    options.max_factor = 1.5;
    let raised = estimated(&listed, "link_id,count,weight\nneck,500,100\n", &options);
    assert_close!(total(&raised, |_| true), 250.0, 4.0);
}

#[test]
fn the_command_writes_a_scenario_and_the_fit_of_held_out_counts() {
    let folder = Folder::new();
    folder.save("city", &fork().model);
    // All are 1.5 times the prior's.
    let counts = "link_id,count\na-m,1200\nb-m,600\nn-c,900\nn-d,900\n";
    folder.write("counts.csv", counts);
    let command = "estimate city --counts counts.csv --hold-out 0.25 -o";
    folder.wardrop(&format!("{command} one --threads 1")).with(0);
    folder.wardrop(&format!("{command} two --threads 2")).with(0);
    let [one, two] = ["one", "two"].map(|out| rows(folder.path(out).join("demand.csv")));
    assert_eq!(one, two);
    let fit = folder.rows("one/fit.csv");
    let measure = |name: &str| {
        let row = fit.iter().find(|row| row["measure"] == name).unwrap();
        ["before", "after"].map(|when| row[when].parse::<f64>().unwrap())
    };
    assert_eq!(measure("held_out_geh_under_5_percent"), [0.0, 100.0]);
    assert_eq!(measure("mean_trip_length"), [12_000.0; 2]);
    assert_close!(measure("trips")[1], 1_800.0, 30.0);
    folder.wardrop("run one -o results").with(0);
    let requested = folder.summary("results")["demand"]["requested"].as_f64();
    assert_close!(requested.unwrap(), measure("trips")[1], 0.01);
}
