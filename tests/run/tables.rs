//! What the results files hold.

use std::collections::{HashMap, HashSet};

use wardrop::run::Finished;
use wardrop_kit::{Folder, Row, assert_close, json, number, total};

const DISTRICT: &str = "run --trajectories --set assignment.max_iterations=3 \
                        --set assignment.target_gap=0 --set demand.scale=0.3";

#[test]
fn the_files_start_with_their_documented_columns() {
    let folder = Folder::with_two_routes();
    folder.wardrop("run roads -o out --trajectories").with(0);
    for (file, columns) in [
        (
            "convergence",
            "iteration,vehicle_gap,vehicle_gap_worst_interval,path_gap,path_gap_worst_interval,\
             mean_travel_time,moved",
        ),
        ("interval_gaps", "iteration,start,end,vehicle_gap,path_gap"),
        ("paths", "path_id,o_zone_id,d_zone_id,link_sequence,length"),
        ("route_flows", "path_id,class,start,end,volume,travel_time"),
        ("trips", "vehicle_id,class,o_zone_id,d_zone_id,path_id,departure,origin_wait,arrival"),
        ("link_performance", "link_id,start,end,inflow,outflow,travel_time,speed,density,queue"),
        ("turn_times", "link_id,next_link_id,start,end,volume,travel_time"),
        ("trajectories", "vehicle_id,link_id,lane,enter,exit"),
    ] {
        assert!(folder.read(&format!("out/{file}.csv")).starts_with(columns), "{file}");
    }
    let timing = json(folder.path("out/timing.json"));
    let [all, loading, routing] =
        ["total_s", "loading_s", "routing_s"].map(|key| timing[key].as_f64().unwrap());
    assert!(loading > 0.0 && routing > 0.0 && all > loading + routing);
    assert!(timing["peak_memory_mb"].as_f64() > Some(1.0) || !cfg!(target_os = "linux"));
}

#[test]
fn density_stays_within_the_jam_density_on_the_shortest_link_and_a_connector_has_none() {
    let folder = Folder::with_roads(&["in,a,b,500,1800"], "a,e,100,0,600");
    folder.write(
        "roads/link.csv",
        "link_id,from_node_id,to_node_id,length,free_speed,lanes,capacity,facility_type
         in,a,b,50,36,1,,centroid_connector
         longer,b,c,12,36,1,,
         short,c,d,0.2,36,1,,
         neck,d,e,200,36,1,60,",
    );
    folder.write("roads/node.csv", "node_id,zone_id\na,a\nb,\nc,\nd,\ne,e");
    folder.wardrop("run roads -o out").with(0);
    let rows = folder.rows("out/link_performance.csv");
    let of = |link: &'static str| rows.iter().filter(move |row| row["link_id"] == link);
    for link in ["short", "longer"] {
        let highest = of(link).map(|row| number(row, "density")).fold(0.0, f64::max);
        assert_close!(highest, 1_000.0 / 7.0, 0.01);
    }
    assert!(of("in").count() > 0 && of("in").all(|row| row["density"].is_empty()));
}

#[test]
fn a_bottleneck_gives_the_flows_and_queues_of_theory() {
    // One vehicle every 3 s meets a link that takes one every 6 s, so vehicle k waits 3k s.
    let folder = Folder::with_roads(&["in,a,b,3000,2400", "neck,b,c,500,600"], "a,c,200,0,600");
    folder.wardrop("run roads -o out --set demand.headways=even").with(0);
    let rows = folder.rows("out/link_performance.csv");
    let row = |link, start| {
        rows.iter().find(|row| row["link_id"] == link && row["start"] == start).unwrap()
    };

    // The first 100 vehicles drive 300 s and wait 148.5 s on average.
    assert_eq!(number(row("in", "0"), "inflow"), 100.0);
    assert_close!(number(row("in", "0"), "travel_time"), 448.5, 0.5);
    assert_close!(number(row("in", "0"), "speed"), 3.6 * 3_000.0 / 448.5, 0.1);
    // From 300 s the queue grows by one every 6 s: from 50 to 100 between 600 s and 900 s.
    assert_close!(number(row("in", "0"), "queue"), 0.0, 0.01);
    assert_close!(number(row("in", "600"), "queue"), 75.0, 1.0);
    // 600 an hour at 36 km/h.
    assert_eq!(["inflow", "outflow"].map(|column| number(row("neck", "600"), column)), [50.0; 2]);
    assert_close!(number(row("neck", "600"), "density"), 600.0 / 36.0, 0.01);
    // No one enters yet, and one who did would find it empty.
    assert_eq!(number(row("neck", "0"), "travel_time"), 50.0);

    assert_close!(
        number(&folder.rows("out/route_flows.csv")[0], "travel_time"),
        350.0 + 298.5,
        0.5
    );
    let congestion = &folder.summary("out")["congestion"];
    assert_close!(congestion["mean_delay"].as_f64().unwrap(), 298.5, 0.5);
    assert_eq!(congestion["worst_links"][0]["link_id"], "in");
    assert_eq!(congestion["overloaded"], false);
}

#[test]
fn all_files_describe_one_loading() {
    let folder = Folder::new();
    folder.wardrop(&format!("{DISTRICT} -o out")).with(0);
    let table = |name: &str| folder.rows(&format!("out/{name}.csv"));
    let (summary, trips, steps) = (folder.summary("out"), table("trips"), table("trajectories"));
    let paths: HashMap<String, Row> =
        table("paths").into_iter().map(|path| (path["path_id"].clone(), path)).collect();

    let journeys: Vec<&[Row]> = steps.chunk_by(|a, b| a["vehicle_id"] == b["vehicle_id"]).collect();
    assert_eq!((journeys.len(), &summary["demand"]["arrived"]), (trips.len(), &trips.len().into()));
    for (trip, journey) in trips.iter().zip(journeys) {
        let (path, links) = (&paths[&trip["path_id"]], journey.iter().map(|step| &step["link_id"]));
        assert!(path["link_sequence"].split(';').eq(links));
        assert_eq!(
            [&path["o_zone_id"], &path["d_zone_id"]],
            [&trip["o_zone_id"], &trip["d_zone_id"]]
        );
        assert!(journey.windows(2).all(|pair| pair[0]["exit"] == pair[1]["enter"]));
        let entry = number(trip, "departure") + number(trip, "origin_wait");
        assert_close!(number(&journey[0], "enter"), entry, 1e-6);
        assert_eq!(journey[journey.len() - 1]["exit"], trip["arrival"]);
    }

    let seconds = total(&trips, "arrival") - total(&trips, "departure");
    assert_close!(
        summary["mean_travel_time"].as_f64().unwrap(),
        seconds / trips.len() as f64,
        1e-6
    );
    let flows = table("route_flows");
    let flow_seconds =
        flows.iter().map(|flow| number(flow, "volume") * number(flow, "travel_time"));
    assert_close!(flow_seconds.sum::<f64>(), seconds, 1.0);
    assert_eq!(total(&flows, "volume"), trips.len() as f64);
    assert_eq!(summary["traversals"], steps.len());
    assert_eq!(total(&table("turn_times"), "volume"), steps.len() as f64);

    let mut entered: HashMap<(&str, u32), f64> = HashMap::new();
    for step in &steps {
        *entered.entry((&step["link_id"], (number(step, "enter") / 300.0) as u32)).or_default() +=
            1.0;
    }
    let performance = table("link_performance");
    for row in &performance {
        let key = (row["link_id"].as_str(), (number(row, "start") / 300.0) as u32);
        assert_eq!(number(row, "inflow"), entered.get(&key).copied().unwrap_or(0.0));
    }
    assert_eq!(total(&performance, "outflow"), steps.len() as f64);
    assert_eq!(summary["gap"]["vehicle"], number(&table("convergence")[2], "vehicle_gap"));
}

#[test]
fn threads_change_no_byte_and_a_moved_folder_reads_back_exactly() {
    let folder = Folder::new();
    for threads in [1, 2, 8] {
        folder.wardrop(&format!("{DISTRICT} -o on-{threads} --threads {threads}")).with(0);
        folder.assert_same("on-1", &format!("on-{threads}"));
    }
    std::fs::rename(folder.path("on-8"), folder.path("moved")).unwrap();
    Finished::read(&folder.path("moved")).unwrap().save(&folder.path("again")).unwrap();
    let first = folder.contents("on-1");
    for (name, bytes) in folder.contents("again").iter().filter(|file| file.0 != ".wardrop.json") {
        assert!(first[name] == *bytes, "{name} differs");
    }
}

#[test]
fn ids_stay_text_and_generated_vehicles_take_none_of_the_users() {
    let folder = Folder::with_roads(&["=1+1,007,-5,500,", "-12,-5,c,500,"], "007,c,3,0,60");
    folder.write(
        "roads/vehicles.csv",
        "vehicle_id,departure,o_zone_id,d_zone_id\n2,5,007,c\nbus,9,-5,c\n",
    );
    folder.wardrop("run roads -o out").with(0);
    let trips = folder.rows("out/trips.csv");
    let ids: HashSet<&str> = trips.iter().map(|trip| trip["vehicle_id"].as_str()).collect();
    assert!(ids.len() == 5 && ids.contains("2") && ids.contains("bus"), "{ids:?}");
    let paths = folder.read("out/paths.csv");
    assert!(
        paths.contains(",007,c,'=1+1;-12,1000\n") && paths.contains(",-5,c,-12,500\n"),
        "{paths}"
    );
}

#[test]
fn counts_are_compared_and_kept() {
    let folder = Folder::with_two_routes();
    folder.write("roads/counts.csv", "link_id,start,end,count\nin,0,900,450\nin,900,1800,490\n");
    // 450 pass in each period: the errors are 0 and 40.
    folder
        .wardrop("run roads -o out --set demand.headways=even")
        .with(0)
        .says("fit to 2 counts")
        .says("RMSE 28.3");
    assert_eq!(total(&folder.rows("out/count_fit.csv"), "simulated"), 900.0);
    assert_eq!(folder.read("out/counts.csv"), folder.read("roads/counts.csv"));

    folder.edit("roads/counts.csv", "in,900", "nowhere,900");
    folder.wardrop("run roads -o other").with(1).says("counts.csv, line 3");
}

#[test]
fn signals_without_a_plan_get_one_that_the_scenario_can_take_over() {
    let links = ["west,w,x,300,", "east,x,e,300,", "south,s,x,300,", "north,x,n,300,"];
    let folder = Folder::with_roads(&links, "w,e,150,0,900\ns,n,80,0,900");
    let nodes = "w,w,-300,0,\ne,e,300,0,\ns,s,0,-300,\nn,n,0,300,\nx,,0,0,signal\n";
    folder.write("roads/node.csv", format!("node_id,zone_id,x_coord,y_coord,ctrl_type\n{nodes}"));
    folder.wardrop("run roads -o planned").with(0).says("1 signal had no plan");
    for name in folder.names("planned") {
        if name.starts_with("signal_") || name == "movement.csv" {
            folder.write(format!("roads/{name}"), folder.read(&format!("planned/{name}")));
        }
    }
    assert!(!folder.wardrop("run roads -o own").with(0).stdout.contains("Webster"));
    assert_eq!(folder.read("own/trips.csv"), folder.read("planned/trips.csv"));
}
