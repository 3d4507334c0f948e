//! `import sumo` and `export sumo`.

use std::fs;
use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use wardrop_exchange::sumo::{Routes, import, import_files};
use wardrop_kit::{Ended, Folder, assert_close, public_data};
use wardrop_network::{
    Graph, LaneSet, LinkId, Model, MovementId, Point, Time, Timetable, Trip, Uses,
};
use wardrop_scenario::Overrides;
use wardrop_scenario::Scenario;
use wardrop_scenario::leave_out::LeaveOut;
use wardrop_tables::fault::{Checked, Faults};

use crate::street::*;

const NET: &str = include_str!("junction.net.xml");

fn simulation(net: &str, additional: &str, demand: &str) -> Folder {
    let folder = Folder::new();
    let configuration = r#"<configuration><input><net-file value="a.net.xml"/>
        <route-files value="a.rou.xml"/><additional-files value="a.add.xml"/></input></configuration>"#;
    for (name, text) in [
        ("a.sumocfg", configuration),
        ("a.net.xml", net),
        ("a.add.xml", &format!("<additional>{additional}</additional>")),
        ("a.rou.xml", &format!("<routes>\n{demand}</routes>")),
    ] {
        folder.write(name, text);
    }
    folder
}

fn try_import(additional: &str, demand: &str) -> Result<Checked<Model>, Faults> {
    import(&simulation(NET, additional, demand).path("a.sumocfg"), Routes::Free)
}

fn imported(additional: &str, demand: &str) -> Model {
    try_import(additional, demand).unwrap().value
}

fn link(model: &Model, id: &str) -> LinkId {
    LinkId::new(model.network.links.iter().position(|link| link.id == id).unwrap())
}

fn route(model: &Model, trip: &Trip) -> String {
    let ids: Vec<&str> = trip.route.iter().map(|&link| &*model.network.links[link].id).collect();
    ids.join(" ")
}

/// The start and end of a turn's first effective green after `time`.
fn green(model: &Model, from: &str, to: &str, time: f64) -> (f64, f64) {
    let graph = Graph::new(model).unwrap();
    let turn = graph.turn(link(model, from), Some(link(model, to))).unwrap();
    let green = Timetable::new(model, &graph).next_green(turn, Time::from_seconds(time)).unwrap();
    let junctions = &model.settings.junctions;
    (
        green.start.seconds() - junctions.start_up_lost_time,
        green.end.seconds() - junctions.amber_used,
    )
}

#[track_caller]
fn assert_green(found: (f64, f64), start: f64, end: f64) {
    assert_close!(found.0, start, 1e-3);
    assert_close!(found.1, end, 1e-3);
}

#[test]
fn lanes_connections_and_right_of_way_come_over() {
    let model = imported("", "");
    let network = &model.network;
    let west = &network.links[link(&model, "w")];
    let uses: Vec<&Uses> = west.lanes.iter().map(|lane| &lane.allowed_uses).collect();
    assert_eq!(uses, [&Uses::default(), &Uses(vec!["bus".into()])]);
    assert_eq!(network.crs, "EPSG:32632");
    assert_eq!(network.nodes[west.from].position, Some(Point { x: 800.0, y: 2_000.0 }));

    let right = &network.movements[0];
    assert_eq!((&*right.id, right.length), ("-s#1_0>e_0", 9.0));
    assert_eq!(right.yields_to, Some(vec![MovementId(2), MovementId(3)]));
    assert_eq!(network.movements[4].from_lanes, LaneSet(0b01));
    // SUMO has no connection at the dead end, so no one may turn round there.
    let graph = Graph::new(&model).unwrap();
    assert!(
        graph.turns[graph.turn_range(link(&model, "e"))].iter().all(|turn| turn.classes.is_empty())
    );
}

#[test]
fn left_hand_networks_count_their_lanes_from_the_left() {
    let folder = simulation(&NET.replace("<net>", r#"<net lefthand="true">"#), "", "");
    let model = import(&folder.path("a.sumocfg"), Routes::Free).unwrap().value;
    assert!(model.settings.junctions.left_hand_traffic);
    assert_eq!(model.network.movements[4].from_lanes, LaneSet(0b10));
}

#[test]
fn greens_fall_where_the_program_has_them() {
    let model = imported("", "");
    assert_green(green(&model, "w", "e", 0.0), 13.0, 43.0);
    assert_green(green(&model, "-s#1", "n", 20.0), 48.0, 70.0);
}

const OTHER_PROGRAM: &str = r#"<tlLogic id="x" type="static" programID="peak" offset="0">
    <phase duration="40" state="rrGGG"/><phase duration="4" state="rrGGy"/>
    <phase duration="6" state="GrGGr"/><phase duration="4" state="Gryyr"/>
    <phase duration="22" state="GGrrr"/><phase duration="4" state="yyrrr"/></tlLogic>"#;

#[test]
fn an_additional_program_replaces_the_networks() {
    let model = imported(OTHER_PROGRAM, "");
    assert_green(green(&model, "w", "e", 70.0), 80.0, 130.0);
    assert_green(green(&model, "w", "n", 70.0), 80.0, 120.0);
    assert_green(green(&model, "-s#1", "e", 0.0), 44.0, 76.0);
}

#[test]
fn programs_switch_with_the_time_of_day() {
    let switches = r#"<WAUT id="day" startProg="0"><wautSwitch time="2:00:00" to="peak"/></WAUT>
        <wautJunction wautID="day" junctionID="x"/>"#;
    let model = imported(&format!("{OTHER_PROGRAM}{switches}"), "");
    assert_green(green(&model, "w", "e", 3_600.0), 3_613.0, 3_643.0);
    assert_green(green(&model, "w", "e", 7_270.0), 7_280.0, 7_330.0);
}

#[test]
fn an_actuated_program_keeps_its_limits() {
    let program = OTHER_PROGRAM
        .replace("static", "actuated")
        .replace(r#""40""#, r#""40" minDur="5" maxDur="50""#);
    let plan = &imported(&program, "").network.signals[0].plans[0];
    let first = &plan.phases[0];
    assert_eq!(
        (plan.cycle, first.min_green, first.max_green, first.extension),
        (None, 5.0, Some(50.0), Some(3.0))
    );
}

#[test]
fn flows_become_their_vehicles() {
    let departures = |rate: &str| -> Vec<f64> {
        let flow = format!(r#"<flow id="f" from="w" to="e" begin="100" {rate}/>"#);
        imported("", &flow).demand.trips.iter().map(|trip| trip.departure).collect()
    };
    for rate in
        [r#"end="130" number="3""#, r#"end="130" period="10""#, r#"number="3" vehsPerHour="360""#]
    {
        assert_eq!(departures(rate), [100.0, 110.0, 120.0], "{rate}");
    }
    for rate in [r#"end="10100" probability="0.25""#, r#"end="10100" period="exp(0.25)""#] {
        assert_close!(departures(rate).len() as f64, 2_500.0, 150.0);
    }
}

#[test]
fn types_and_distributions_become_classes() {
    let types = r#"<vTypeDistribution id="mix"><vType id="short" length="4" minGap="1" probability="3"/>
        <vType id="long" length="7" minGap="2" probability="1"/></vTypeDistribution>
        <vType id="lorry" vClass="truck" maxSpeed="10"/>"#;
    let demand = r#"<flow id="f" type="mix" from="w" to="e" end="4000" number="4000"/>
        <trip id="t" type="lorry" depart="0:01:00" from="w" to="n"/>"#;
    let model = imported(types, demand);
    let [mix, lorry] = &model.settings.classes[..] else { panic!("two classes") };
    assert_close!(mix.length, 6.0, 0.1);
    assert_close!(mix.length_sd, 3f64.sqrt(), 0.1);
    assert_eq!(
        (&*mix.name, &*lorry.name, lorry.length, lorry.max_speed),
        ("mix", "lorry", 9.6, Some(36.0))
    );
    assert_eq!(model.demand.trips[4_000].departure, 60.0);
}

const ROUTED: &str = r#"<vType id="bus" vClass="bus"/><route id="r" edges="w e"/>
    <vehicle id="car" depart="0" route="r"/>
    <vehicle id="line" type="bus" depart="1" route="r"><stop busStop="halt" duration="20"/></vehicle>
    <trip id="by way" depart="2" from="-s#1" to="n"><stop lane="n_0" endPos="-10" duration="5" parking="true"/></trip>
    <trip id="one edge" depart="3" from="w" to="w"/>
    <trip id="zones" depart="4" fromTaz="town" toJunction="N"/>"#;
const PLACES: &str = r#"<busStop id="halt" lane="w_1" endPos="150"/>
    <taz id="town"><tazSource id="w" weight="1"/><tazSource id="-s#1" weight="1"/></taz>"#;

#[test]
fn routes_are_kept_on_request_and_always_where_a_vehicle_stops() {
    let folder = simulation(NET, PLACES, ROUTED);
    for (keep, first) in [(Routes::Free, ""), (Routes::Kept, "w e")] {
        let model = import(&folder.path("a.sumocfg"), keep).unwrap().value;
        let Model { network, demand, .. } = &model;
        let routes: Vec<String> = demand.trips.iter().map(|trip| route(&model, trip)).collect();
        assert_eq!(routes, [first, "w e", "-s#1 n", "w", ""]);
        let stops: Vec<_> = network.stops.iter().map(|stop| (stop.position, stop.bay)).collect();
        assert_eq!(stops, [(150.0, false), (90.0, true)]);
        assert_eq!(network.zones[demand.trips[4].origin].start_links.len(), 2);
    }
}

#[test]
fn a_turn_has_as_many_waiting_places_as_cars_fit_before_its_inner_stop_line() {
    let onward = r#"<connection from=":x_0" to="e" fromLane="0" toLane="0" via=":x_c0_0"/></net>"#;
    for (metres, end, places) in [(16, "</net>", None), (7, onward, Some(0)), (16, onward, Some(2))]
    {
        let net =
            NET.replace(r#"speed="6" length="9""#, &format!(r#"speed="6" length="{metres}""#));
        let folder = simulation(&net.replace("</net>", end), "", "");
        let model = import(&folder.path("a.sumocfg"), Routes::Free).unwrap().value;
        let mut given = model.network.movements.iter().filter_map(|it| it.waiting_places);
        assert_eq!((given.next(), given.next()), (places, None));
    }
}

#[test]
fn a_minor_road_needs_longer_gaps_in_a_wide_junction() {
    let (joins, crosses) = ("01100", "10000");
    for (metres, foes, gap) in [(9, joins, None), (40, joins, Some(11.0)), (40, crosses, Some(9.0))]
    {
        let net = (NET.replace(joins, foes))
            .replace(r#"speed="6" length="9""#, &format!(r#"speed="6" length="{metres}""#))
            .replace(r#"tl="x" linkIndex="0" dir="r" state="o""#, r#"dir="r" state="m""#);
        let model = import(&simulation(&net, "", "").path("a.sumocfg"), Routes::Free).unwrap();
        assert_eq!(model.value.network.movements.iter().find_map(|it| it.critical_gap), gap);
    }
}

#[test]
fn what_is_left_out_is_counted() {
    let demand = r#"<vType id="train" vClass="rail"/><person id="p" depart="0"/>
        <flow id="f" type="train" end="100" number="2"><route edges="track"/></flow>"#;
    let notes = try_import("", demand).unwrap().warnings.listing();
    for count in [
        "pedestrians: 1",
        "trains and trams: 2",
        "rail and tram tracks: 1",
        "pedestrian crossings: 1",
    ] {
        assert!(notes.contains(count), "{notes}");
    }
}

#[test]
fn what_changes_traffic_and_cannot_be_held_is_refused_until_it_is_named() {
    let trip = |more: &str| format!(r#"<trip id="t" depart="0" from="w" to="e" {more}</trip>"#);
    let typed = |figures: &str| format!(r#"<vType id="own" {figures}/>{}"#, trip(r#"type="own">"#));
    let person = |stage: &str| format!(r#"<person id="p" depart="0">{stage}</person>"#);
    for (name, demand) in [
        ("calibrators", r#"<calibrator id="c" edge="w"><flow speed="5"/></calibrator>"#.into()),
        ("cyclists", typed(r#"vClass="bicycle""#)),
        ("driver-models", typed(r#"carFollowModel="IDM""#)),
        ("driver-models", typed(r#"speedFactor="normc(0.7,0.1,0.2,2)""#)),
        ("other-vehicles", typed(r#"vClass="drone""#)),
        ("pedestrians", person(r#"<walk from="w" to="n"/>"#)),
        ("person-trips", person(r#"<personTrip from="w" to="n" modes="car public"/>"#)),
        ("positions", trip(r#"departPos="190" arrivalPos="10">"#)),
        ("rail", typed(r#"vClass="tram""#)),
        ("rerouters", r#"<rerouter id="r" edges="w"/>"#.into()),
        ("signal-logic", OTHER_PROGRAM.replace("static", "delay_based")),
        ("speed-signs", r#"<variableSpeedSign id="s" lanes="w_2"/>"#.into()),
        ("stops-off-road", trip(r#"><stop lane="w_0" duration="9"/>"#)),
        ("timetables", trip(r#"><stop lane="e_0" until="900"/>"#)),
        ("triggered-vehicles", trip(">").replace(r#""0""#, r#""triggered""#)),
    ] {
        let folder = simulation(NET, "", &demand);
        let read = |names: &[&str]| {
            let leave_out = LeaveOut::new(names.iter().copied());
            import_files(&[folder.path("a.sumocfg")], Routes::Free, &leave_out).map(|read| read.0)
        };
        let message = read(&[]).unwrap_err().to_string();
        assert!(message.contains(&format!("--leave-out {name}")), "{message}");
        assert!(message.contains("a.rou.xml, line 2"), "{message}");
        assert!(read(&[name]).unwrap().warnings.iter().any(|note| note.kind == name));
        assert!(
            read(&[name, "trolls"]).unwrap_err().to_string().contains("shared-lanes, signal-logic")
        );
    }
    let ordinary = typed(r#"speedFactor="1.05" carFollowModel="Krauss" sigma="0""#);
    imported("", &ordinary.replace("depart=", r#"departPos="random" arrivalPos="-1" depart="#));
}

#[test]
fn bad_input_is_named_with_its_line() {
    for (demand, cause) in [
        (
            r#"<vehicle id="v" depart="0"><route edges="e n"/></vehicle><vehicle id="u" depart="0"><route edges="w n w"/></vehicle>"#,
            r#"the vehicle "u" has no turn from "n" to "w""#,
        ),
        (r#"<trip id="t" depart="0" from="w" to="nowhere"/>"#, r#"there is no edge "nowhere""#),
        (r#"<trip id="t" depart="soon" from="w" to="e"/>"#, r#""soon" is not a time"#),
        (r#"<trip id="t" depart="0" type="van" from="w" to="e"/>"#, r#"no vehicle type "van""#),
        (r#"<flow id="f" from="w" to="e" period="1e-9"/>"#, "the limit is"),
        (r#"<flow id="f" from="w" to="e"/>"#, "has no rate"),
        (r#"<include href="a.rou.xml"/>"#, "include each other"),
    ] {
        let message = try_import("", demand).unwrap_err().to_string();
        assert!(message.contains(cause) && message.contains("a.rou.xml, line 2"), "{message}");
    }
}

#[test]
fn a_turn_that_never_gets_green_is_named_and_closed() {
    let Checked { value, warnings } =
        try_import(&OTHER_PROGRAM.replace("rrGGG", "rrGGr"), "").unwrap();
    assert!(warnings.listing().contains(r#"the turn "w_2>n_0" never gets green"#));
    assert_eq!(Graph::new(&value).unwrap().turn(link(&value, "w"), Some(link(&value, "n"))), None);
}

#[test]
fn a_plan_that_cannot_run_is_named_before_the_run() {
    let faults = |edit: fn(&mut wardrop_network::Plan)| {
        let mut model = imported("", r#"<trip id="t" depart="0" from="w" to="n"/>"#);
        edit(&mut model.network.signals[0].plans[0]);
        wardrop_scenario::read_files(&Scenario::of(&model).files(), &Overrides::default())
            .unwrap_err()
            .to_string()
    };
    let too_long = faults(|plan| plan.phases[0].min_green += 5.0);
    assert!(too_long.contains("x:0") && too_long.contains("cycle"), "{too_long}");
    let never_green = faults(|plan| plan.phases[0].movements.retain(|own| own.0 != MovementId(4)));
    assert!(never_green.contains("green"), "{never_green}");
}

#[test]
fn gzipped_files_give_the_same_scenario() {
    let folder = simulation(NET, PLACES, ROUTED);
    let read = || import(&folder.path("a.sumocfg"), Routes::Kept).unwrap().value;
    let plain = read();
    for name in ["a.net.xml", "a.rou.xml", "a.add.xml"] {
        let packed = fs::File::create(folder.path(format!("{name}.gz"))).unwrap();
        let mut encoder = GzEncoder::new(packed, Compression::fast());
        encoder.write_all(&fs::read(folder.path(name)).unwrap()).unwrap();
        encoder.finish().unwrap();
        fs::remove_file(folder.path(name)).unwrap();
    }
    assert_eq!(read(), plain);
}

#[test]
fn exported_routes_come_back_as_the_same_trips() {
    let folder = simulation(NET, PLACES, ROUTED);
    folder.wardrop("import sumo a.sumocfg -o free").with(0);
    folder
        .wardrop(
            "run free -o first --set assignment.target_gap=0 --set assignment.max_iterations=3",
        )
        .with(0);
    fs::remove_file(folder.path("a.rou.xml")).unwrap();
    folder.wardrop("export sumo first -o a.rou.xml").with(0);
    folder.wardrop("import sumo a.sumocfg --keep-routes -o fixed").with(0);
    folder.wardrop("run fixed -o second").with(0);
    let arrivals = |results: &str| -> Vec<String> {
        folder
            .rows(&format!("{results}/trips.csv"))
            .iter()
            .map(|trip| trip["arrival"].clone())
            .collect()
    };
    assert_eq!(arrivals("first").len(), 5);
    assert_eq!(arrivals("first"), arrivals("second"));
}

#[test]
fn the_districts_are_within_a_tenth_of_sumos_trip_times() {
    // The means of SUMO 1.29's microscopic model, from `cargo xtask validate`.
    for (file, vehicles, signals, sumo) in [
        ("bologna-acosta/run.sumocfg", 8_779, 7, 450.0),
        ("bologna-joined/run.sumocfg", 11_176, 13, 395.0),
        ("cologne8/cologne8.sumocfg", 2_046, 8, 115.0),
    ] {
        let Some(path) = public_data(&format!("sumo/{file}")) else { return };
        let folder = Folder::new();
        Ended::of(folder.command("import sumo --keep-routes -o district").arg(path)).with(0);
        folder.wardrop("run district -o out --set assignment.target_gap=0.03").with(0);
        let summary = folder.summary("out");
        assert_eq!(summary["demand"]["arrived"], vehicles);
        assert_eq!(folder.rows("district/signal_controller.csv").len(), signals);
        assert_within_a_tenth(summary["mean_travel_time"].as_f64().unwrap(), sumo);
    }
}
