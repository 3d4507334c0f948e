use wardrop_exchange::osm::{self, Options, Trips, Zoning};
use wardrop_kit::Folder;
use wardrop_network::{Link, Model, Movement, Network, NodeControl, TurnControl, TurnKind};
use wardrop_scenario::leave_out::LeaveOut;
use wardrop_tables::fault::Faults;

use crate::samples::{Map, pbf_block};

fn import_with(bytes: &[u8], options: &Options) -> Result<Model, Faults> {
    let folder = Folder::new();
    osm::import(&[folder.write("map", bytes)], options).map(|read| read.value.1)
}

fn network(map: &Map) -> Network {
    import_with(&map.xml(), &Options::default()).unwrap().network
}

/// The network of a map that is refused until `name` is left out.
fn without(name: &str, map: &Map, mut options: Options) -> Network {
    let message = import_with(&map.xml(), &options).unwrap_err().to_string();
    assert!(message.contains(&format!("--leave-out {name}")), "{message}");
    options.leave_out = LeaveOut::new([name]);
    import_with(&map.xml(), &options).unwrap().network
}

fn link<'a>(network: &'a Network, id: &str) -> Option<&'a Link> {
    network.links.iter().find(|link| link.id == id)
}

fn turn<'a>(network: &'a Network, from: &str, to: &str) -> Option<&'a Movement> {
    let ids = |turn: &Movement| (&*network.links[turn.from].id, &*network.links[turn.to].id);
    network.movements.iter().find(|turn| ids(turn) == (from, to))
}

fn control(network: &Network, node: &str) -> NodeControl {
    network.nodes.iter().find(|own| own.id == node).unwrap().control
}

/// Way 50 crosses a dual carriageway, whose sides are 20 m apart, from south to north.
fn dual_carriageway() -> Map {
    let mut map = Map::default();
    let one_way = "highway=primary oneway=yes lanes=2";
    map.node(1, -300.0, 0.0, "").node(2, 300.0, 0.0, "");
    map.node(3, 0.0, -10.0, "highway=traffic_signals").node(4, 0.0, 10.0, "");
    map.node(5, 0.0, -300.0, "").node(6, 0.0, 300.0, "");
    map.way(11, &[1, 3], one_way).way(12, &[3, 2], one_way);
    map.way(21, &[2, 4], one_way).way(22, &[4, 1], one_way);
    for (id, nodes) in [(50, [5, 3]), (51, [3, 4]), (52, [4, 6])] {
        map.way(id, &nodes, "highway=tertiary");
    }
    map.restrict(11, (true, 51), 22, "restriction=no_u_turn");
    map
}

#[test]
fn tags_give_lanes_speeds_and_the_lanes_of_each_turn() {
    let mut map = Map::crossroads();
    map.way(10, &[1, 5], "highway=primary lanes=4 lanes:backward=1 maxspeed=30mph turn:lanes:forward=left|through|right");
    let network = network(&map);
    let west = link(&network, "10#0").unwrap();
    assert_eq!((west.lanes.len(), link(&network, "r10#0").unwrap().lanes.len()), (3, 1));
    assert!((west.free_speed - 13.4112).abs() < 1e-9 && (west.length - 300.0).abs() < 0.02);
    for (to, kind, lane) in [
        ("r20#0", TurnKind::Left, 0),
        ("r30#0", TurnKind::Through, 1),
        ("r40#0", TurnKind::Right, 2),
    ] {
        let turn = turn(&network, "10#0", to).unwrap();
        assert_eq!((turn.kind, turn.from_lanes.iter().collect()), (Some(kind), vec![lane]));
    }
    assert!(turn(&network, "10#0", "r10#0").is_none());
    assert!(turn(&network, "r10#0", "10#0").is_some(), "a dead end lets drivers turn back");
}

#[test]
fn the_arrows_of_bus_and_cycle_lanes_are_not_those_of_cars() {
    let ahead = |tags: &str, left_hand| {
        let mut map = Map::crossroads();
        map.way(10, &[1, 5], &format!("highway=primary oneway=yes {tags}"));
        let mut options = Options::default();
        options.left_hand_traffic = Some(left_hand);
        let network = import_with(&map.xml(), &options).unwrap().network;
        assert_eq!(link(&network, "10#0").unwrap().lanes.len(), 2);
        Vec::from_iter(turn(&network, "10#0", "r30#0").unwrap().from_lanes.iter())
    };
    let cycle_lane = "lanes=2 turn:lanes=left|through;right|through vehicle:lanes=yes|yes|no";
    assert_eq!(ahead(cycle_lane, false), [1]);
    let bus_lane = "lanes=3 lanes:bus=1 turn:lanes=left|through|right";
    assert_eq!([ahead(bus_lane, false), ahead(bus_lane, true)], [[1], [0]]);
}

#[test]
fn a_mini_roundabout_is_a_node_that_stands_for_a_ring() {
    let network = network(Map::crossroads().node(5, 0.0, 0.0, "highway=mini_roundabout"));
    assert_eq!(control(&network, "5"), NodeControl::Roundabout);
}

#[test]
fn restrictions_ban_a_turn_or_all_the_others() {
    let mut map = Map::crossroads();
    map.restrict(10, (false, 5), 20, "restriction=no_left_turn");
    map.restrict(40, (false, 5), 30, "restriction=only_right_turn");
    map.restrict(30, (false, 5), 40, "restriction=no_left_turn except=motorcar");
    let network = network(&map);
    let exits =
        |from| ["r10#0", "r20#0", "r30#0", "r40#0"].map(|to| turn(&network, from, to).is_some());
    assert_eq!(exits("10#0"), [false, false, true, true]);
    assert_eq!(exits("40#0"), [false, false, true, false]);
    assert_eq!(exits("30#0"), [true, true, false, true]);
}

#[test]
fn signs_before_a_junction_control_it() {
    assert_eq!(control(&network(&Map::crossroads()), "5"), NodeControl::Yield);
    let with = |sign: &str, metres: f64| {
        let mut map = Map::crossroads();
        map.node(6, -metres, 0.0, sign).way(10, &[1, 6, 5], "highway=primary");
        network(&map)
    };
    assert_eq!(control(&with("highway=traffic_signals", 15.0), "5"), NodeControl::Signal);
    assert_eq!(control(&with("highway=traffic_signals", 120.0), "5"), NodeControl::Yield);
    assert_eq!(control(&with("highway=stop direction=backward", 15.0), "5"), NodeControl::Yield);
    let stop = with("highway=stop", 15.0);
    assert_eq!(turn(&stop, "10#0", "r30#0").unwrap().control, Some(TurnControl::Stop));
    let all_way = network(Map::crossroads().node(5, 0.0, 0.0, "highway=stop"));
    assert_eq!(control(&all_way, "5"), NodeControl::AllWayStop);
}

#[test]
fn a_crossing_of_a_dual_carriageway_is_one_junction() {
    let network = network(&dual_carriageway());
    assert_eq!(control(&network, "3"), NodeControl::Signal);
    assert!(network.nodes.iter().all(|node| node.id != "4") && link(&network, "51#0").is_none());
    let left = turn(&network, "11#0", "52#0").unwrap();
    assert!(left.kind == Some(TurnKind::Left) && (left.length - 20.0).abs() < 0.02);
    assert!(turn(&network, "11#0", "22#0").is_none(), "this U-turn is banned");
    assert_eq!(turn(&network, "21#0", "12#0").unwrap().kind, Some(TurnKind::UTurn));
    assert!(link(&network, "r11#0").is_none());
}

#[test]
fn a_roundabout_runs_one_way_and_keeps_its_nodes() {
    let mut map = Map::crossroads();
    for (id, east, north) in [(1, -12.0, 0.0), (2, 0.0, 12.0), (3, 12.0, 0.0), (4, 0.0, -12.0)] {
        map.node(id + 5, east, north, "").way(10 * id, &[id, id + 5], "highway=primary");
    }
    let network = network(map.way(99, &[6, 9, 8, 7, 6], "highway=primary junction=roundabout"));
    assert_eq!(network.links.iter().filter(|link| link.facility_type == "roundabout").count(), 4);
    assert!(
        ["6", "7", "8", "9"].iter().all(|node| control(&network, node) == NodeControl::Roundabout)
    );
}

#[test]
fn only_the_largest_part_that_cars_can_use_is_kept() {
    let mut map = Map::crossroads();
    map.node(6, 900.0, 900.0, "").node(8, 600.0, 0.0, "");
    map.node(7, 900.0, 800.0, "noexit=yes");
    map.way(60, &[6, 7], "highway=primary").way(61, &[2, 6], "highway=footway");
    map.way(62, &[3, 7], "highway=primary access=private").way(
        63,
        &[4, 7],
        "highway=primary oneway=yes",
    );
    // The same road goes on, and then leaves the extract.
    map.way(64, &[8, 3], "highway=primary").way(65, &[8, 1234], "highway=primary");
    let network = without("unconnected-roads", &map, Options::default());
    let roads: Vec<&Link> = network.links.iter().filter(|link| !link.is_connector()).collect();
    assert_eq!(roads.len(), 8);
    assert!((roads.iter().map(|link| link.length).sum::<f64>() - 3_000.0).abs() < 0.1);
}

#[test]
fn what_changes_traffic_and_cannot_be_held_is_refused_until_it_is_named() {
    let tagged = |tags: &str| Map::crossroads().way(10, &[1, 5], tags).clone();
    let reversible = tagged("highway=primary oneway=reversible");
    assert!(link(&without("reversible-roads", &reversible, Options::default()), "10#0").is_none());
    let timed = tagged("highway=primary motor_vehicle:conditional=no@(Nov-Mar)");
    assert!(link(&without("timed-access", &timed, Options::default()), "10#0").is_some());
    network(&tagged("highway=primary hgv:conditional=no@(22:00-06:00) access:conditional=no@snow"));

    let mut map = Map::crossroads();
    map.restrict(10, (false, 5), 20, "restriction:conditional=no_left_turn@(sunset-sunrise)");
    without("timed-access", &map, Options::default());
    let mut map = Map::crossroads();
    map.node(6, 300.0, 300.0, "").way(60, &[3, 6], "highway=residential");
    map.restrict(10, (true, 30), 60, "restriction=no_left_turn");
    without("long-restrictions", &map, Options::default());

    let ring = [(2_000.0, 0.0), (2_100.0, 0.0), (2_100.0, 100.0)].map(|(x, y)| Map::degrees(x, y));
    let zone = serde_json::json!({"id": 1, "geometry": {"type": "Polygon", "coordinates": [ring]}});
    let (folder, mut options) = (Folder::new(), Options::default());
    let file = folder.write("zones.json", serde_json::json!({"features": [zone]}).to_string());
    options.zoning = Zoning::Polygons { file, id: None, size: None };
    assert!(link(&without("zone-access", &Map::crossroads(), options), "z1_3").is_some());
}

#[test]
fn pbf_gives_what_xml_gives() {
    let map = dual_carriageway();
    for packed in [true, false] {
        assert_eq!(
            import_with(&map.pbf(packed), &Options::default()).unwrap().network,
            network(&map)
        );
    }
}

#[test]
fn polygons_become_zones_whose_sizes_shape_the_demand() {
    let folder = Folder::new();
    let zone = |id: f64, people: u32, [west, east]: [f64; 2]| {
        let ring = [(west, -50.0), (east, -50.0), (east, 50.0), (west, 50.0)]
            .map(|(x, y)| Map::degrees(x, y));
        let geometry = serde_json::json!({"type": "Polygon", "coordinates": [ring]});
        serde_json::json!({"properties": {"TAZ": id, "people": people}, "geometry": geometry})
    };
    let zones = [
        zone(7.0, 1, [-400.0, -200.0]),
        zone(8.0, 2, [-100.0, 100.0]),
        zone(9.0, 3, [200.0, 400.0]),
    ];
    let file = folder.write("zones.json", serde_json::json!({"features": zones}).to_string());
    let mut options = Options::default();
    options.zoning = Zoning::Polygons { file, id: None, size: Some("people".into()) };
    options.demand = Trips::Total(1_000.0);
    let mut map = Map::crossroads();
    map.node(1, -300.0, 0.0, "noexit=yes").node(3, 300.0, 0.0, "noexit=yes");
    let Model { network, demand, .. } = import_with(&map.xml(), &options).unwrap();
    assert!(network.zones.iter().map(|zone| &zone.id).eq(["7", "8", "9"]));
    assert!(
        link(&network, "z7_1").is_some_and(Link::is_connector) && link(&network, "5_z8").is_some()
    );
    // Sizes 1 × 2 and 2 × 3 over 300 m, and 1 × 3 over 600 m, each both ways.
    let pull = 2.0 * (2.0 + 6.0 + 3.0 * (-300.0f64 / 4_000.0).exp());
    assert!((demand.cells[0].volume - 1_000.0 * 2.0 / pull).abs() < 0.01);
    assert!((demand.cells.iter().map(|cell| cell.volume).sum::<f64>() - 1_000.0).abs() < 1e-9);
}

#[test]
fn a_map_runs_to_convergence_in_two_commands() {
    let folder = Folder::new();
    folder.write("town.osm.pbf", dual_carriageway().pbf(true));
    let import = folder.wardrop("import osm town.osm.pbf --demand 200 -o town").with(0);
    assert!(import.stderr.contains("SYNTHETIC"));
    folder.wardrop("run town -o results").with(0);
    let summary = folder.summary("results");
    assert_eq!((&summary["converged"], &summary["demand"]["arrived"]), (&true.into(), &200.into()));
}

#[test]
fn what_is_not_a_usable_map_is_refused_with_its_cause() {
    let entities = "<!DOCTYPE osm [<!ENTITY a 'aaaa'><!ENTITY b '&a;&a;'>]><osm>&b;</osm>";
    let whole = Map::crossroads().pbf(true);
    for (bytes, cause) in [
        (entities.into(), "entities"),
        ("<osm><node id='1' lat='NaN' lon='0'/></osm>".into(), "not a finite number"),
        ("<osm>\n<node id='1' lat='91' lon='0'/></osm>".into(), "line 2"),
        ("<osm/>".into(), "no roads"),
        ("<osm><remark>runtime error: Query timed out</remark></osm>".into(), "cut short"),
        ("<network/>".into(), "root element"),
        (whole[..whole.len() - 9].to_vec(), "cut short"),
        (pbf_block("OSMData", &vec![0; 17 << 20], true), "limit"),
    ] {
        let message = import_with(&bytes, &Options::default()).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    let mut options = Options::default();
    options.demand = Trips::Total(1e15);
    assert!(import_with(&whole, &options).unwrap_err().to_string().contains("the demand is"));
}
