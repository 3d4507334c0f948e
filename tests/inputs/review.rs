//! What `check` finds in a scenario that runs.

use crate::tables::{Tables, find, kinds};

#[test]
fn sound_scenarios_get_no_remark() {
    for folder in [Tables::fork(), Tables::signalled()] {
        assert!(folder.review().is_empty(), "{}", folder.review());
    }
}

#[test]
fn a_zone_behind_a_one_way_street_is_unreachable() {
    let faults = Tables::fork().edit("link.csv", "c,2,4", "c,4,2").review();
    assert_eq!(kinds(&faults), ["unreachable-zone"]);
    find(&faults, &["zone \"north\" is unreachable", "50 trips"]);
}

#[test]
fn dead_ends_and_islands_are_named() {
    let faults = Tables::fork()
        .add("node.csv", "5,1000,-400,,,\n6,0,900,,,\n7,400,900,,,")
        .add("link.csv", "d,2,5,400,36,1,\ne,6,7,400,36,1,")
        .review();
    find(&faults, &["link.csv, line 5", "\"d\" is a dead end"]);
    find(&faults, &["link.csv, line 6", "no one can enter link \"e\""]);
    find(&faults, &["link.csv, line 6", "island of 1 link"]);
}

#[test]
fn a_lane_with_no_movement_leads_nowhere() {
    let faults = Tables::fork()
        .with("movement.csv", "ib_link_id,start_ib_lane,ob_link_id\na,1,b\na,1,c")
        .review();
    assert_eq!(kinds(&faults), ["lane-leads-nowhere"]);
    find(&faults, &["lane 2 of link \"a\""]);
}

#[test]
fn one_wrong_length_is_found_whatever_the_coordinates_measure() {
    let faults = Tables::fork().edit("link.csv", "c,2,4,400", "c,2,4,4000").review();
    find(&faults, &["link.csv, line 4", "4000 m", "give 400 m"]);
}

#[test]
fn a_wrong_unit_is_found_from_degrees() {
    // A hundredth of a degree at the equator is 1,112 m, or 3,648 ft.
    let in_unit = |unit: &str| {
        Tables::fork()
            .with("config.csv", &format!("long_length,speed,crs\n{unit},mph,EPSG:4326"))
            .with("node.csv", "node_id,x_coord,y_coord,zone_id\n1,0,0,west\n2,0.01,0,\n3,0.02,0,east\n4,0.01,0.01,north")
            .with("link.csv", "link_id,from_node_id,to_node_id,length,free_speed,lanes\na,1,2,3648,30,1\nb,2,3,3700,30,1\nc,2,4,3650,30,1")
    };
    assert!(in_unit("ft").review().is_empty());
    find(&in_unit("mile").errors(), &["in feet", "--length-unit ft"]);
    find(&in_unit("meter").errors(), &["factor of 3.3", "in feet"]);
    let made_up =
        in_unit("meter").edit("link.csv", "3648", "2000").edit("link.csv", "3700", "6000");
    find(&made_up.warnings(), &["factor of 3.3"]);
}

#[test]
fn figures_that_are_hard_to_believe_are_grouped() {
    let fast: String = (0..20).map(|number| format!("f{number},1,2,1000,400,1,\n")).collect();
    let faults = Tables::fork()
        .add("link.csv", &fast)
        .add("link.csv", "g,1,2,1000,50,1,9000\nh,1,2,1000,7.2,1,1800")
        .review();
    assert_eq!(faults.groups().iter().map(|group| group.count).collect::<Vec<_>>(), [20, 2]);
    assert!(faults.listing().contains("and 17 more like this, 20 in all"));
    find(&faults, &["\"g\"", "9000"]);
    // 2 m/s and 7 m a car.
    find(&faults, &["\"h\"", "at most 1029"]);
}

#[test]
fn an_origin_is_compared_with_its_exits_at_its_peak() {
    // Two lanes of 1,800 leave the zone. 1,000 in a quarter of an hour are 4,000 an hour.
    let with = |volume: u32| {
        Tables::fork().add("demand.csv", &format!("west,east,{volume},09:00,09:15")).review()
    };
    assert!(with(900).is_empty());
    find(&with(1_000), &["zone \"west\"", "4000 vehicles an hour", "09:00 to 09:15", "3600"]);
}

#[test]
fn warnings_come_along_with_errors() {
    let faults = Tables::fork()
        .edit("link.csv", "1000,72", "1000,720")
        .edit("demand.csv", "50", "-50")
        .review();
    assert_eq!(kinds(&faults), ["out-of-range", "implausible-speed"]);
}
