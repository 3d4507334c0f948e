//! MATSim's modes, vehicles, coordinate systems and changes, and its account of names.

use wardrop_kit::{Folder, assert_close, number};

/// Four nodes a kilometre apart, from 9° east on the equator, and links at 10 m/s. A faster link
/// from 1 to 2 is for cars alone.
const NETWORK: &str = r#"<network><nodes><node id="0" x="500000" y="0"/><node id="1" x="501000" y="0"/>
    <node id="2" x="502000" y="0"/><node id="3" x="503000" y="0"/></nodes><links>
    <link id="a" from="0" to="1" length="1000" freespeed="10" capacity="1800" permlanes="1" modes="car,truck"/>
    <link id="b" from="1" to="2" length="1000" freespeed="10" capacity="1800" permlanes="1" modes="car,truck"/>
    <link id="fast" from="1" to="2" length="1000" freespeed="20" capacity="1800" permlanes="1" modes="car"/>
    <link id="c" from="2" to="3" length="1000" freespeed="10" capacity="1800" permlanes="1" modes="car,truck"/>
    </links></network>"#;

fn person(id: &str, mode: &str, time: &str) -> String {
    format!(
        r#"<person id="{id}"><plan><activity link="a" end_time="{time}"/><leg mode="{mode}"/><activity link="c"/></plan></person>"#
    )
}

/// With `params` as `module.name=value`.
fn city(params: &str, persons: &str) -> Folder {
    let folder = Folder::new();
    folder.write("n.xml", NETWORK);
    folder.write("p.xml", format!("<population>{persons}</population>"));
    folder.write("config.xml", crate::matsim::config(params));
    folder
}

/// Of each trip, in order of departure.
fn travel_times(folder: &Folder, files: &str) -> Vec<f64> {
    folder.wardrop(&format!("import matsim {files} -o s")).with(0);
    folder.wardrop("run s -o r --set assignment.max_iterations=1");
    let mut trips = folder.rows("r/trips.csv");
    trips.sort_by(|a, b| number(a, "departure").total_cmp(&number(b, "departure")));
    trips.iter().map(|trip| (number(trip, "arrival") - number(trip, "departure")).round()).collect()
}

#[test]
fn each_main_mode_drives_on_its_own_links() {
    let persons = person("1", "car", "07:00") + &person("2", "truck", "08:00");
    let folder = city("qsim.mainMode=car,truck", &persons);
    assert_eq!(travel_times(&folder, "config.xml"), [150.0, 200.0]);
    assert_eq!(travel_times(&folder, "n.xml p.xml"), [150.0, 200.0]);
    // MATSim moves any other mode without touching the roads.
    assert_eq!(travel_times(&city("", &persons), "config.xml"), [150.0]);
}

#[test]
fn a_vehicle_takes_its_pce_of_the_capacity_and_keeps_to_its_speed() {
    let trucks: String = (0..21).map(|id| person(&id.to_string(), "truck", "07:00")).collect();
    let params = "qsim.mainMode=car,truck vehicles.vehiclesFile=v.xml \
        qsim.vehiclesSource=modeVehicleTypesFromVehiclesData";
    let folder = city(params, &trucks);
    let truck = |figure: &str| {
        let types =
            format!(r#"<vehicleType id="car"/><vehicleType id="truck">{figure}</vehicleType>"#);
        folder.write("v.xml", format!("<vehicleDefinitions>{types}</vehicleDefinitions>"));
        let times = travel_times(&folder, "config.xml");
        [f64::min, f64::max].map(|pick| times.iter().copied().reduce(pick).unwrap())
    };
    // A car takes 2 s of a lane with 1,800 an hour, so twenty trucks of three cars take 120 s.
    let [first, last] = truck(r#"<passengerCarEquivalents pce="3"/>"#);
    assert_close!(last - first, 120.0, 2.0);
    assert_eq!(truck(r#"<maximumVelocity meterPerSecond="5"/>"#)[0], 400.0);
}

#[test]
fn a_person_may_have_a_vehicle_of_another_type() {
    let persons = person("1", "car", "07:00") + &person("2", "car", "08:00");
    let folder = city("qsim.vehiclesSource=fromVehiclesData vehicles.vehiclesFile=v.xml", &persons);
    let vehicles = r#"<vehicleDefinitions><vehicleType id="new"/><vehicleType id="old">
        <maximumVelocity meterPerSecond="5"/></vehicleType>
        <vehicle id="1" type="new"/><vehicle id="2" type="old"/></vehicleDefinitions>"#;
    folder.write("v.xml", vehicles);
    assert_eq!(travel_times(&folder, "config.xml"), [150.0, 400.0]);
}

#[test]
fn a_change_event_holds_from_its_time_until_the_next() {
    let persons = ["06:00", "07:30", "09:00"].map(|time| person(time, "car", time)).concat();
    let folder =
        city("network.timeVariantNetwork=true network.inputChangeEventsFile=e.xml", &persons);
    let events = [("07:00:00", "absolute", 2), ("08:00:00", "scaleFactor", 10)].map(|(at, kind, value)| {
        format!(
            r#"<networkChangeEvent startTime="{at}"><link refId="c"/><freespeed type="{kind}" value="{value}"/></networkChangeEvent>"#
        )
    });
    folder
        .write("e.xml", format!("<networkChangeEvents>{}</networkChangeEvents>", events.concat()));
    assert_eq!(travel_times(&folder, "config.xml"), [50.0 + 100.0, 50.0 + 500.0, 50.0 + 50.0]);
}

#[test]
fn plans_may_have_other_coordinates_than_the_network() {
    // A kilometre is 0.009° here.
    let plan = r#"<person id="p"><plan><activity x="9.004" y="0" end_time="07:00"/><leg mode="car"/>
        <activity x="9.022" y="0"/></plan></person>"#;
    let own = r#"<attributes><attribute name="coordinateReferenceSystem">EPSG:4326</attribute></attributes>"#;
    for folder in [
        city("global.coordinateSystem=EPSG:32632", &format!("{own}{plan}")),
        city("global.coordinateSystem=WGS84_UTM32N plans.inputCRS=WGS84", plan),
    ] {
        assert_eq!(travel_times(&folder, "config.xml"), [150.0]);
    }
    let unknown = city("global.coordinateSystem=EPSG:32632 plans.inputCRS=Mine", plan);
    unknown.wardrop("import matsim config.xml -o s").with(1).says("\"Mine\"");
}

#[test]
fn lengths_that_do_not_fit_the_coordinates_still_pass_the_check() {
    let folder = city("global.coordinateSystem=EPSG:32632", &person("1", "car", "07:00"));
    folder.edit("n.xml", r#"length="1000""#, r#"length="20000""#);
    assert_eq!(travel_times(&folder, "config.xml"), [3_000.0]);
}

#[test]
fn unknown_attributes_elements_settings_and_files_are_named_with_their_counts() {
    let persons = person("1", "car", "07:00").replace("<plan>", "<pet/><plan>");
    let folder = city("qsim.gravity=2 weather.inputFile=rain.xml", &persons);
    folder.edit("n.xml", "<link ", r#"<link camber="2" "#);
    folder.write("rain.xml", "<rain/>");
    let mut ended = folder.wardrop("import matsim config.xml -o s").with(0);
    for name in [
        r#""camber" in link (4)"#,
        r#""<pet>" in person (1)"#,
        r#""gravity" in qsim (1)"#,
        r#""weather" in config (1)"#,
        r#""rain.xml" in files (1)"#,
    ] {
        ended = ended.says(name);
    }
}
