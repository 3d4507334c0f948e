//! What the tables of a sound scenario mean.

use wardrop_kit::assert_close;
use wardrop_network::{ClassId, Dwell, LinkId, Point, Uses};
use wardrop_scenario::Scenario;
use wardrop_tables::fault::Severity;

use crate::tables::{Tables, find, kinds, link};

#[test]
fn a_plain_folder_is_read_without_a_word() {
    let read = Tables::fork().try_read().unwrap();
    assert!(read.warnings.is_empty(), "{}", read.warnings);
    let a = link(&read.value, "a");
    assert_eq!(
        (a.length, a.free_speed, a.lanes.len(), a.capacity),
        (1_000.0, 20.0, 2, Some(1_800.0))
    );
    assert_eq!(link(&read.value, "b").capacity, None);
    let cell = read.value.demand.cells[0];
    assert_eq!((cell.start, cell.end, cell.volume), (25_200.0, 28_800.0, 100.5));
}

#[test]
fn units_come_from_the_config_or_are_metres_with_a_warning() {
    let miles = Tables::fork()
        .with("config.csv", "long_length,speed\nmile,mph")
        .edit("link.csv", "1000,72", "2,60");
    assert_close!(link(&miles.read(), "a").length, 3_218.688);
    assert_close!(link(&miles.read(), "a").free_time(), 120.0);

    let bare = Tables::fork().without("config.csv");
    assert_eq!(bare.read(), Tables::fork().read());
    find(&bare.warnings(), &["config.csv", "read in m", "kph"]);
}

#[test]
fn demand_without_times_takes_the_first_hour_and_the_first_class() {
    let cell = Tables::fork()
        .with("demand.csv", "o_zone_id,d_zone_id,volume\nwest,east,3")
        .read()
        .demand
        .cells[0];
    assert_eq!((cell.start, cell.end, cell.class), (0.0, 3_600.0, ClassId(0)));
}

#[test]
fn ids_are_text_and_stay_as_written() {
    let folder = Tables::fork()
        .add("link.csv", "007,1,2,9,9,1,\n7,1,2,9,9,1,\n-7#0 x,1,2,9,9,1,\n=A1,1,2,9,9,1,");
    let ids: Vec<String> = folder.read().network.links.into_iter().map(|link| link.id).collect();
    assert_eq!(ids[3..], ["007", "7", "-7#0 x", "=A1"]);
}

#[test]
fn where_no_node_has_a_zone_the_demand_names_nodes() {
    let folder = Tables::fork().with("node.csv", "node_id\n1\n2\n3\n4");
    let model = folder.with("demand.csv", "o_zone_id,d_zone_id,volume\n1,4,3").read();
    assert_eq!(model.network.nodes[3].zone, Some(model.demand.cells[0].destination));
}

#[test]
fn an_undirected_link_is_driven_both_ways() {
    let model = Tables::fork()
        .with(
            "link.csv",
            "link_id,from_node_id,to_node_id,length,free_speed,lanes,directed,geometry
             a,1,2,1000,72,2,false,\"LINESTRING (1000 0, 500 9, 0 0)\"
             b,2,3,500,36,1,FALSE,",
        )
        .with("movement.csv", "ib_link_id,ob_link_id\nb,a")
        .with("vehicles.csv", "vehicle_id,departure,link_sequence\nv,0,b;a")
        .read();
    let ids = |links: &[LinkId]| {
        links.iter().map(|&id| &model.network.links[id].id[..]).collect::<Vec<_>>()
    };
    let turn = &model.network.movements[0];
    assert_eq!(ids(&[turn.from, turn.to]), ["b:reverse", "a:reverse"]);
    assert_eq!(ids(&model.demand.trips[0].route), ["b:reverse", "a:reverse"]);
    // The shape was drawn against the link.
    assert_eq!(link(&model, "a").geometry[0], Point { x: 0.0, y: 0.0 });
    assert_eq!(link(&model, "a:reverse").geometry[0], Point { x: 1_000.0, y: 0.0 });
}

#[test]
fn groups_of_uses_are_spelt_out_and_footways_are_left_out() {
    let folder = Tables::fork()
        .with(
            "use_group.csv",
            "use_group,uses\nheavy,\"Truck, coach\"\ncoach,\"bus, heavy\"\nslow,\"walk, bike\"",
        )
        .with(
            "link.csv",
            "link_id,from_node_id,to_node_id,length,free_speed,lanes,allowed_uses,facility_type
             a,1,2,1000,72,2,HEAVY,
             b,2,3,500,36,1,\"ALL, bus\",
             c,2,4,400,36,1,slow,
             d,2,4,,,,,Sidewalk",
        );
    let model = folder.read();
    assert_eq!(link(&model, "a").allowed_uses.0, ["heavy", "truck", "coach", "bus"]);
    assert_eq!(link(&model, "b").allowed_uses, Uses::default());
    find(&folder.warnings(), &["left out", "2 links"]);

    let cyclists = folder.with("scenario.toml", "[[class]]\nname = \"bike\"").read();
    assert_eq!(link(&cyclists, "c").length, 400.0);
}

#[test]
fn a_connector_needs_no_speed_or_lanes() {
    let folder = Tables::fork().edit("link.csv", "capacity", "facility_type").edit(
        "link.csv",
        "400,36,1,",
        "400,,0,Centroid Connector",
    );
    let model = folder.read();
    assert!(link(&model, "c").is_connector());
    assert_eq!(link(&model, "c").free_time(), 0.0);
}

#[test]
fn a_bus_dwells_at_the_stops_on_its_route() {
    // 120.5 m from the far end of a link of 500.5 m.
    let model = Tables::full().edit("location.csv", "halt,b,2", "halt,b,3").read();
    assert_eq!(model.network.stops[0].position, 380.0);
    let [bus, car] = &model.demand.trips[..] else { panic!("there are two trips") };
    assert_eq!(
        (bus.departure, bus.class, &bus.route[..]),
        (26_100.0, ClassId(1), &[LinkId(0), LinkId(1)][..])
    );
    assert_eq!(bus.dwells, [Dwell { stop: 0, seconds: 20.0 }]);
    assert!(car.route.is_empty());
}

#[test]
fn a_misnamed_file_or_column_is_refused() {
    let folder = Tables::fork()
        .with("movements.csv", "ib_link_id,ob_link_id\na,b")
        .edit("link.csv", "capacity", "capacty")
        .edit("node.csv", "west,", "west,centriod");
    let errors = folder.errors();
    assert_eq!(kinds(&errors), ["unknown-file", "unknown-word", "unknown-column"]);
    find(&errors, &["movements.csv", "movement.csv"]);
    assert_eq!(errors.count(Severity::Error), 3);
}

#[test]
fn ids_with_semicolons_and_quotes_come_back_from_lists() {
    let model = Tables::fork()
        .edit("link.csv", "a,1,2", "\"a;b\",1,2")
        .edit("link.csv", "b,2,3", "5\" kerb,2,3")
        .with("vehicles.csv", "vehicle_id,departure,link_sequence\nv,0,\"\"\"a;b\"\";5\"\" kerb\"")
        .read();
    assert_eq!(model.demand.trips[0].route, [LinkId(0), LinkId(1)]);
    assert_eq!(Tables(Scenario::of(&model).files()).read(), model);
}
