//! `import tntp`.

use wardrop_exchange::tntp::{self, Options};
use wardrop_kit::{assert_close, public_data};
use wardrop_network::Model;
use wardrop_scenario::Scenario;
use wardrop_tables::fault::{Checked, Faults};

use crate::tables::{Tables, find, link, trips};

/// Zones 1 and 2, on connectors to a road from node 3 to node 4.
pub fn small() -> Tables {
    Tables::default()
        .with(
            "net",
            "<NUMBER OF ZONES> 2\n<NUMBER OF NODES> 4\n<FIRST THRU NODE> 3\n<NUMBER OF LINKS> 3
             <ORIGINAL HEADER>~ Tail Head Capacity Length (miles) Time (min)\n<END OF METADATA>
             ~ init_node term_node capacity length free_flow_time b power speed toll link_type ;
             1 3 999999 0 0 0 4 0 0 0 ;
             3\t4\t5400\t2\t3\t0.15\t4\t0\t25\t1;
             4 2 9000 0.5 1 0.15 4 0 0 1 ;",
        )
        .with("trips", "<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 30.5\n<END OF METADATA>\nOrigin 1\n1 : 0.0; 2 : 30.5;\nOrigin 2")
        .with("nodes", "Node X Y ;\n1 0 0 ;\n2 3 0 ;\n3 0 0 ;\n4 2 0 ;")
}

pub fn import(folder: &Tables, choose: impl Fn(&mut Options)) -> Result<Checked<Model>, Faults> {
    let folder = folder.save();
    let mut options = Options::default();
    options.nodes = Some(folder.path("nodes"));
    choose(&mut options);
    tntp::import(&folder.path("net"), &folder.path("trips"), &options)
}

#[test]
fn times_and_whole_capacities_are_kept() {
    let model = import(&small(), |_| {}).unwrap().value;
    let road = link(&model, "2");
    assert_eq!(
        (road.length, road.lanes.len(), road.capacity, road.toll),
        (3_218.688, 3, Some(1_800.0), 25.0)
    );
    assert_close!(road.free_time(), 180.0);
    assert!(link(&model, "1").is_connector() && link(&model, "3").is_connector());
    assert_close!(link(&model, "1").free_time() + link(&model, "3").free_time(), 60.0);
    let centroids: Vec<bool> = model.network.nodes.iter().map(|node| node.centroid).collect();
    assert_eq!(centroids, [true, true, false, false]);
    assert_eq!((model.demand.cells.len(), trips(&model)), (1, 30.5));
}

#[test]
fn a_placeholder_capacity_is_refused_with_the_flag_that_helps() {
    let folder = small().edit("net", "5400", "1");
    find(&import(&folder, |_| {}).unwrap_err(), &["placeholder", "--capacity"]);
    let helped = import(&folder, |options| options.capacity = Some(3_000.0)).unwrap().value;
    assert_eq!((link(&helped, "2").lanes.len(), link(&helped, "2").capacity), (2, Some(1_500.0)));
    find(&import(&folder, |options| options.as_is = true).unwrap().warnings, &["placeholder"]);
}

#[test]
fn absurd_speeds_are_refused_with_the_units_that_fit() {
    // 2 miles in 3 s, or in 3 minutes at 64 km/h.
    let seconds = |options: &mut Options| options.time_unit = "s".parse().ok();
    find(
        &import(&small(), seconds).unwrap_err(),
        &["3862.4 km/h", "--time-unit min gives 64 km/h", "--speed"],
    );
    let helped = import(&small(), |options| {
        seconds(options);
        options.speed = Some(72.0);
    });
    assert_eq!(link(&helped.unwrap().value, "2").free_speed, 20.0);
}

#[test]
fn all_faults_of_both_files_are_named() {
    let folder = small().edit("net", "5400", "-5").edit("net", "LINKS> 3", "LINKS> 4").edit(
        "trips",
        "30.5;",
        "1e15; 3 : 1;",
    );
    let errors = import(&folder, |_| {}).unwrap_err();
    find(&errors, &["net, line 9, capacity"]);
    find(&errors, &["net, line 4", "gives 4 links"]);
    find(&errors, &["trips, line 5, volume", "limit"]);
    find(&errors, &["trips, line 5", "zone 3"]);
}

#[test]
fn a_file_that_was_cut_short_is_refused() {
    let fewer = small().edit("trips", "FLOW> 30.5", "FLOW> 305");
    find(&import(&fewer, |_| {}).unwrap_err(), &["trips, line 2", "305 trips"]);
    let mid_row = small().edit("net", "0.15 4 0 0 1 ;\n", "0.1");
    find(&import(&mid_row, |_| {}).unwrap_err(), &["net, line 10", "cut short"]);
}

#[test]
fn tolls_are_weighed_by_the_header_or_the_flag_and_else_not_at_all() {
    let value = |model: Model| model.settings.classes[0].value_of_time;
    // 0.1 minutes a cent are 600 cents an hour.
    let with_factor = small().edit("net", "<END", "<TOLL FACTOR> 0.1\n<END");
    assert_close!(value(import(&with_factor, |_| {}).unwrap().value).unwrap(), 600.0);
    let flagged = import(&small(), |options| options.value_of_time = Some(900.0));
    assert_eq!(value(flagged.unwrap().value), Some(900.0));
    let with_free_road = (small().edit("net", "LINKS> 3", "LINKS> 4")).edit(
        "net",
        "4 2 9000",
        "3 4 5400 3 4 0.15 4 0 0 1 ;\n4 2 9000",
    );
    let Checked { value, warnings } = import(&with_free_road, |_| {}).unwrap();
    find(&warnings, &["as if nothing were tolled", "--value-of-time"]);
    assert!(Tables(Scenario::of(&value).files()).read().settings.classes[0].ignores_tolls);
}

#[test]
fn columns_are_read_by_their_header() {
    let road = |header: &str, row: &str| {
        let folder = small().with("net", &format!("<NUMBER OF ZONES> 2\n{header}\n{row} ;"));
        let model = import(&folder, |options| options.nodes = None).unwrap().value;
        let road = link(&model, "1");
        assert_close!(road.free_time(), 180.0);
        (road.length, road.lanes.len(), road.capacity.unwrap(), road.toll)
    };
    let with_lanes =
        "~ init_node term_node capacity length free_flow_time b power speed critical_speed lanes";
    assert_eq!(road(with_lanes, "1 2 1500 3 3 0.2 4 60 45 2"), (3_000.0, 2, 750.0, 0.0));
    let per_lane = format!("<ORIGINAL HEADER>~ from to capacity (per lane)\n{with_lanes}");
    assert_eq!(road(&per_lane, "1 2 1500 3 3 0.2 4 60 45 2"), (3_000.0, 2, 1_500.0, 0.0));
    for header in [
        "~ Init node Term node Toll (cents) Free Flow Time Length (m) Capacity",
        "A\tB\ttoll\tfftt (min)\tlength (m)\tcap",
    ] {
        assert_eq!(road(header, "1 2 7 3 2500 900"), (2_500.0, 1, 900.0, 7.0), "{header}");
    }
    assert_eq!(
        road("~ a remark from the author", "1 2 900 3 3 0.2 4 60 7"),
        (3_000.0, 1, 900.0, 7.0)
    );
}

#[test]
fn zones_may_have_any_numbers() {
    let folder = small()
        .with(
            "net",
            "<NUMBER OF ZONES> 2\n900 40 999999 0 inf ;\n40 41 1800 1 1 ;\n41 77 999999 0 0 ;",
        )
        .with("trips", "Origin 900\n77 : 12;");
    let model = import(&folder, |options| options.nodes = None).unwrap().value;
    let zones: Vec<&str> = model.network.zones.iter().map(|zone| &zone.id[..]).collect();
    assert_eq!((zones, trips(&model)), (vec!["77", "900"], 12.0));
    let foreign = folder.with("trips", "Origin 5\n6 : 12;");
    find(&import(&foreign, |_| {}).unwrap_err(), &["belong together"]);
}

#[test]
fn unknown_keys_and_columns_are_named_and_a_cost_of_distance_is_refused() {
    let folder =
        small().edit("net", "<END", "<PEAK SHARE> 0.1\n<END").edit("net", "link_type", "camber");
    let warnings = import(&folder, |_| {}).unwrap().warnings;
    find(&warnings, &["\"PEAK SHARE\" in metadata (1); \"camber\" in links (3)"]);
    let folder = small().edit("net", "<END", "<DISTANCE FACTOR> 0.04\n<END");
    find(&import(&folder, |_| {}).unwrap_err(), &["net, line 6", "--leave-out distance-factor"]);
}

#[test]
fn projected_coordinates_show_a_wrong_length_unit() {
    // The road of 2 miles spans 10,560 ft.
    let nodes = "1 600000 1900000 ;\n2 613200 1900000 ;\n3 600000 1900000 ;\n4 610560 1900000 ;";
    let folder = small().with("nodes", nodes);
    assert!(import(&folder, |_| {}).is_ok());
    find(&import(&folder.edit("net", " (miles)", ""), |_| {}).unwrap_err(), &["--length-unit mi"]);
}

#[test]
fn a_vanishing_time_still_gives_a_folder_that_reads() {
    let folder = small().edit("net", "999999 0 0", "999999 0 1e-300");
    let model = import(&folder, |options| options.value_of_time = Some(900.0)).unwrap().value;
    assert!(link(&Tables(Scenario::of(&model).files()).read(), "1").free_time() < 1e-6);
}

#[test]
fn a_header_cannot_ask_for_memory() {
    let folder =
        small().edit("net", "ZONES> 2", "ZONES> 1e14").edit("net", "NODES> 4", "NODES> 1e14");
    assert_eq!(import(&folder, |_| {}).unwrap().value.network.nodes.len(), 4);
}

#[test]
fn the_published_networks_keep_their_counts() {
    let networks = [
        ("Anaheim/Anaheim", "ft", "min", (38, 914, 104_694.0)),
        ("Berlin-Friedrichshain/friedrichshain-center", "m", "2s", (23, 523, 11_205.0)),
        ("Berlin-Center/berlin-center", "m", "2s", (865, 28_376, 168_222.0)),
        ("Chicago-Sketch/ChicagoSketch", "mi", "min", (387, 2_950, 1_260_907.0)),
        ("SiouxFalls/SiouxFalls", "km", "min", (24, 76, 360_600.0)),
    ];
    let Some(data) = public_data("tntp") else { return };
    for (name, length, time, counts) in networks {
        let mut options = Options::default();
        (options.length_unit, options.time_unit) = (length.parse().ok(), time.parse().ok());
        options.nodes = Some(data.join("Anaheim/anaheim_nodes.geojson")).filter(|_| length == "ft");
        let [net, table] = ["net", "trips"].map(|file| data.join(format!("{name}_{file}.tntp")));
        let model = tntp::import(&net, &table, &options).unwrap().value;
        let network = &model.network;
        assert_eq!((network.zones.len(), network.links.len(), trips(&model).round()), counts);
        assert_eq!(network.crs == "EPSG:4326", options.nodes.is_some());
    }
}
