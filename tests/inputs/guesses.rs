//! Input that could only run on a guess is refused, and its ordinary neighbour is not.

use wardrop_kit::assert_close;
use wardrop_scenario::{find_table, find_table_in};

use crate::tables::{Tables, find, kinds, link, run};

#[test]
fn a_toll_needs_a_value_of_time_or_a_class_that_ignores_it() {
    // The free road takes 10 s longer, and at 36 an hour the toll is worth 100 s.
    let folder = Tables::fork()
        .with(
            "link.csv",
            "link_id,from_node_id,to_node_id,length,free_speed,lanes,toll
             tolled,1,3,1500,36,1,1\nfree,1,3,1600,36,1,",
        )
        .with("demand.csv", "o_zone_id,d_zone_id,volume\nwest,east,1");
    find(&folder.errors(), &["link.csv, line 2, toll", "value_of_time", "ignores_tolls"]);
    let time = |set| run(folder.save().root(), &[set])["mean_travel_time"].as_f64().unwrap();
    assert_close!(time("class.car.value_of_time=36"), 160.0);
    assert_close!(time("class.car.ignores_tolls=true"), 150.0);

    let classes = "[[class]]\nvalue_of_time = 36\n[[class]]\nname = 'van'";
    let with_vans = folder.with("scenario.toml", classes);
    assert!(with_vans.try_read().is_ok());
    let demand = "o_zone_id,d_zone_id,volume,class\nwest,east,1,van";
    find(&with_vans.with("demand.csv", demand).errors(), &["\"van\" has no value_of_time"]);
}

#[test]
fn a_toll_on_the_only_way_needs_no_value_of_time() {
    let only_way = Tables::fork().with(
        "link.csv",
        "link_id,from_node_id,to_node_id,directed,length,free_speed,lanes,toll
         a,1,2,true,1000,36,1,\nb,2,3,true,500,36,1,2\nc,2,4,true,400,36,1,",
    );
    assert_eq!(link(&only_way.read(), "b").toll, 2.0);
    find(&only_way.add("link.csv", "d,4,3,true,640,36,1,").errors(), &["value_of_time"]);
}

#[test]
fn rows_of_demand_that_stand_for_other_modes_or_years_are_not_added_up() {
    let with = |column: &str, [one, other]: [&str; 2]| {
        let rows = format!("west,east,10,{one}\nwest,east,20,{other}");
        Tables::fork().with("demand.csv", &format!("o_zone_id,d_zone_id,volume,{column}\n{rows}"))
    };
    for (column, values) in
        [("mode", ["car", "walk"]), ("mode", ["car", "van"]), ("Year", ["2025", "2040"])]
    {
        find(&with(column, values).errors(), &[&format!("line 3, {column}")]);
    }
    for (column, values) in [("purpose", ["work", "shops"]), ("year", ["2040"; 2])] {
        assert_eq!(crate::tables::trips(&with(column, values).read()), 30.0);
    }
}

#[test]
fn two_files_for_one_table_are_both_named() {
    for (name, twin) in [("demand.csv", "demand.csv.gz"), ("link.csv", "Link.csv")] {
        let folder = Tables::fork().with(twin, Tables::fork().text(name));
        find(&folder.errors(), &[&format!("\"{name}\""), &format!("\"{twin}\"")]);
    }
    let folder = Tables::fork().with("Counts.CSV.gz", "");
    assert_eq!(find_table_in(&folder.0, "counts.csv"), Ok(Some("Counts.CSV.gz")));
    assert_eq!(find_table_in(&folder.0, "zone.csv"), Ok(None));
    let saved = folder.save();
    assert_eq!(find_table(saved.root(), "counts.csv"), Ok(Some(saved.path("Counts.CSV.gz"))));
    assert!(find_table_in(&folder.with("counts.csv", "").0, "counts.csv").is_err());
}

#[test]
fn a_misnamed_file_is_refused_if_it_holds_the_table() {
    let turns = "ib_link_id,ob_link_id\na,b";
    for (name, text) in [
        ("movement.csv.txt", turns),
        ("Movement (1).csv", turns),
        ("movement.xlsx", "PK"),
        ("senario.toml", "seed = 2"),
    ] {
        find(&Tables::fork().with(name, text).errors(), &[name, "not read"]);
    }
    for (name, text) in [
        ("movement.csv.bak", turns),
        ("line.csv", "line_id,name\n4,Harbour"),
        ("zone.geojson", "{}"),
        ("scenario.md", "# The morning peak"),
    ] {
        assert_eq!(Tables::fork().with(name, text).read(), Tables::fork().read(), "{name}");
    }
}

#[test]
fn demand_and_settings_do_not_lie_unread_beside_a_scenario() {
    let trips = "o_zone_id,d_zone_id,volume\nwest,east,40";
    let with_trucks = Tables::fork().with("demand_truck.csv", trips);
    find(&with_trucks.errors(), &["demand_truck.csv", "import matrix"]);
    find(&Tables::fork().with("demand_pm.csv", trips).warnings(), &["demand_pm.csv", "not read"]);
    find(
        &Tables::fork().with("settings.toml", "seed = 7").errors(),
        &["settings.toml", "--config"],
    );

    // The remedy works, and the file may then stay.
    let folder = with_trucks.with("scenario.toml", "[[class]]\n[[class]]\nname = 'truck'").save();
    folder.wardrop("check .").with(1);
    folder
        .wardrop("import matrix demand_truck.csv --class truck --period 7:00-8:00 --into .")
        .with(0);
    folder.wardrop("check .").with(0);
}

#[test]
fn a_column_that_is_nearly_a_missing_one_is_refused() {
    for name in ["capcity", "capacity_vph", "Capacity (veh/h)", "tolls"] {
        find(
            &Tables::fork().edit("link.csv", "capacity", name).errors(),
            &["link.csv, line 1", name],
        );
    }
    for name in ["capacity_source", "tool", "names", "osm_way_id"] {
        assert_eq!(
            link(&Tables::fork().edit("link.csv", "capacity", name).read(), "a").capacity,
            None
        );
    }
}

#[test]
fn a_capacity_of_0_is_refused_beside_real_ones() {
    let mixed = Tables::fork().edit("link.csv", "400,36,1,", "400,36,1,0");
    find(&mixed.errors(), &["line 4, capacity", "closed"]);
    assert_eq!(link(&mixed.edit("link.csv", "1800", "0").read(), "a").capacity, None);
    let timed = "link_id,time_day,capacity\na,11111111_0700_0730,0";
    find(&Tables::fork().with("link_tod.csv", timed).errors(), &["link_tod.csv, line 2, capacity"]);
}

#[test]
fn a_table_that_stops_within_a_row_is_refused() {
    let cut = Tables::fork().edit("link.csv", "400,36,1,\n", "400,36,1");
    assert_eq!(kinds(&cut.errors()), ["cut-short"]);
    find(&cut.errors(), &["link.csv, line 4", "6 of this row's 7"]);
    let shapes = "geometry_id,geometry\ng,\"LINESTRING (0 0, 10";
    find(&Tables::fork().with_bytes("geometry.csv", shapes).errors(), &["within quotes"]);
    // Its writer leaves off all empty cells at the end.
    assert_eq!(cut.edit("link.csv", "36,1,\n", "36,1\n").read(), Tables::fork().read());
}

#[test]
fn cells_that_a_stray_comma_may_have_pushed_along_are_refused() {
    let pushed = Tables::fork().edit("link.csv", "500.5,36,1,", "500,5,36,1,");
    find(&pushed.errors(), &["link.csv, line 3", "8 cells"]);
}

#[test]
fn kilometres_are_not_read_as_metres() {
    let in_km = Tables::fork().with(
        "link.csv",
        "link_id,from_node_id,to_node_id,length,free_speed,lanes\na,1,2,5,50,1\nb,2,3,5,50,1",
    );
    let placed = |[a, b, c]: [&str; 3]| {
        let nodes = format!("node_id,x_coord,y_coord,zone_id\n1,{a},west\n2,{b},north\n3,{c},east");
        in_km.clone().with("node.csv", &nodes)
    };
    // 0.045 degrees of latitude are 5 km.
    let degrees = placed(["9,50", "9,50.045", "9,50.09"]);
    let with_crs =
        |crs| degrees.clone().with("config.csv", &format!("long_length,speed,crs\nm,kph,{crs}"));
    for folder in [&with_crs("EPSG:4326"), &degrees, &placed(["0,0", "5000,0", "10000,0"])] {
        find(&folder.errors(), &["in kilometres", "long_length"]);
    }
    for sketch in [with_crs("none"), placed(["0,0", "1,0", "2,0"])] {
        assert_eq!(link(&sketch.read(), "a").length, 5.0);
    }
    find(&placed([",", ",", ","]).without("config.csv").errors(), &["5 metres", "long_length"]);
}

#[test]
fn one_unit_in_miles_does_not_leave_the_other_metric() {
    let with = |config| Tables::fork().with("config.csv", config);
    find(&with("long_length\nft").errors(), &["config.csv, speed", "mph"]);
    find(&with("speed\nmph").errors(), &["config.csv, long_length"]);
    assert_eq!(with("long_length\nm").read(), Tables::fork().read());
}

#[test]
fn gaps_and_slips_in_a_road_are_refused() {
    let with_uses = |uses| {
        Tables::fork().edit("link.csv", "capacity", "allowed_uses").edit("link.csv", "1800", uses)
    };
    find(&with_uses("cars").errors(), &["line 2, allowed_uses", "\"cars\""]);
    assert!(with_uses("bus").try_read().is_ok());
    find(&Tables::fork().edit("link.csv", "72,2", "72,").errors(), &["line 2, lanes"]);
    find(&Tables::fork().edit("node.csv", "1000,400", "1000,").errors(), &["node.csv, line 5"]);
    let in_feet = "segment_id,link_id,start_lr,end_lr,l_lanes_added\ns,a,3080,3280,1";
    find(&Tables::fork().with("segment.csv", in_feet).errors(), &["off link", "short_length"]);
}

#[test]
fn a_model_that_would_change_a_capacity_needs_leave_to() {
    let actuated = "timing_phase_id,timing_plan_id,signal_phase_num,min_green,extension\np1,p,1,8,3\np2,p,2,8,3";
    for (flow_model, file, text, name) in [
        ("cell", "lane.csv", "link_id,lane_num,allowed_uses\na,2,bus", "reserved-lanes"),
        (
            "packet",
            "movement.csv",
            "mvmt_id,ib_link_id,ob_link_id,capacity\nab,a,b,90\nac,a,c,",
            "turn-capacities",
        ),
        ("discrete-rate", "signal_timing_phase.csv", actuated, "actuated-signals"),
    ] {
        let folder =
            Tables::signalled().with("scenario.toml", &format!("loading.model = '{flow_model}'"));
        assert!(folder.try_read().is_ok());
        let folder = folder.with(file, text);
        find(&folder.errors(), &["flow_model.leave_out", name]);
        assert!(
            folder
                .add("scenario.toml", &format!("flow_model.leave_out = ['{name}']"))
                .try_read()
                .is_ok()
        );
    }
}
