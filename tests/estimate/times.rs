//! The times and the units of counts, against those of the demand.

use crate::bridge::Bridge;

#[test]
fn a_time_in_another_column_is_not_taken_for_the_whole_run() {
    let bridge = Bridge::new();
    for (names, cells) in [("HH,MM", "16,15"), ("Time Period", "1600_1615"), ("slice", "16:15")] {
        let counts = format!("link_id,direction,{names},count\nspan,forward,{cells},175\n");
        bridge.assert_refused(&counts, "the columns start and end");
    }
    let two_periods = "from_node_id,to_node_id,count1,count2\nw,m,700,90\n";
    bridge.assert_refused(two_periods, "the columns start, end and count");
}

#[test]
fn other_columns_and_a_numbered_count_need_no_flag() {
    let bridge = Bridge::new();
    let counts = "measurement_type,from_node_id,to_node_id,year,station,count1,upper_bound_flag1\n\
                  link,w,m,2019,A4,700,0\n";
    bridge.estimate(counts).with(0);
    assert_eq!(bridge.measure("observed_total"), [700.0; 2]);
}

#[test]
fn counts_of_times_with_no_demand_are_listed_and_left_out() {
    let bridge = Bridge::new();
    let counts = "link_id,direction,start,end,count\nspan,forward,15:00,16:00,500\n\
                  span,forward,16:00,17:00,700\nspan,forward,17:00,18:00,650\n\
                  quay,forward,14:00,19:00,2900\n";
    bridge.estimate(counts).with(0).warns("does not cover 17:00 to 18:00");
    assert_eq!(bridge.column("out/count_fit.csv", "in_fit"), ["false", "true", "false", "false"]);
    assert_eq!(bridge.measure("geh_under_5_percent"), [100.0; 2]);
    assert!((bridge.trips()[0] - 700.0).abs() < 2.0, "{:?}", bridge.trips());

    // A run still shows the five hours, of which it has one.
    let run = bridge.wardrop("run out -o results").with(0);
    assert!(run.stdout.contains("fit to 2 counts"));
}

#[test]
fn counts_that_no_demand_could_meet_are_refused() {
    let bridge = Bridge::new();
    let early = "link_id,direction,start,end,count\nspan,forward,07:00,08:00,700\n";
    bridge.assert_refused(early, "start and end lie in the demand's time");
    let daily =
        "link_id,direction,count\nspan,forward,9000\nquay,forward,9100\nquay,reverse,1900\n";
    bridge.assert_refused(daily, "true period in start and end, or a weight of 0");
    let bound = "from_node_id,to_node_id,count,upper_bound_flag\nw,m,700,0\nm,e,500,1\n";
    bridge.assert_refused(bound, "a weight of 0");
}

#[test]
fn counts_by_the_clock_need_a_demand_with_times() {
    let bridge = Bridge::new();
    bridge.write("town/demand.csv", "o_zone_id,d_zone_id,volume\nwest,east,700\n");
    let day =
        "link_id,direction,start,end,count\nspan,AB,00:00,01:00,40\nspan,AB,16:00,17:00,700\n";
    bridge.assert_refused(day, "start");
    bridge.estimate("link_id,direction,count\nspan,AB,700\n").with(0);
}

#[test]
fn speeds_and_travel_times_in_other_units_are_not_taken_for_ours() {
    let bridge = Bridge::new();
    let with = |name: &str, value: f64| {
        format!("link_id,direction,start,end,count,{name}\nspan,AB,16:00,17:00,700,{value}\n")
    };
    bridge.assert_refused(&with("travel_time", 0.7), "in seconds");
    bridge.write("town/config.csv", "long_length,speed\nmeter,mph\n");
    bridge.assert_refused(&with("speed", 60.0), "speed_kph or speed_mph");

    // 30 miles an hour is 13.41 m/s.
    let town = wardrop_scenario::read(&bridge.path("town"), &Default::default()).unwrap();
    let read = wardrop_results::counts::parse("c", with("speed_mph", 30.0).into(), &town.value);
    assert!((read.unwrap().value.all[0].travel_time.unwrap() - 800.0 / 13.4112).abs() < 1e-6);
}
