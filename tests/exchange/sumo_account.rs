//! `import sumo` reads, refuses or names all that is in its files.

use crate::sumo_kit::*;

const TRIP: &str = r#"<trip id="v" depart="0" from="ab" to="cd"/>"#;

#[test]
fn unknown_attributes_elements_options_and_files_are_named_with_their_counts() {
    let net = square().replace("<lane ", r#"<lane camber="2" "#);
    let options = r#"<tide-files value="tides.xml"/><route-files value="wind.xml"/>"#;
    let ferry = format!(r#"<ferry id="f"/><batch>{TRIP}</batch>"#);
    let typed = r#"<vType id="t"><param key="wings" value="2"/><sail/></vType>"#;
    let folder = simulation(&net, options, typed, &ferry);
    folder.write("tides.xml", "<tides/>");
    folder.write("wind.xml", "<gusts/>");
    let mut ended = folder.wardrop("import sumo a.sumocfg -o s").with(0).says("1 trip");
    for name in [
        r#""camber" in lane (6)"#,
        r#""<ferry>" in routes (1)"#,
        r#""<batch>" in routes (1)"#,
        r#""<sail>" in vType (1)"#,
        r#""wings" in vType (1)"#,
        r#""tide-files" in configuration (1)"#,
        r#""tides.xml" in files (1)"#,
        r#""wind.xml" in files (1)"#,
    ] {
        ended = ended.says(name);
    }
    let plain = simulation(JUNCTION, "", "", "").wardrop("import sumo a.sumocfg -o s").with(0);
    assert!(!plain.stderr.contains("not known"), "{}", plain.stderr);
}

#[test]
fn options_are_read_in_each_way_that_sumo_writes_them() {
    let folder = simulation(&square(), "", "", TRIP);
    folder.write("my town.net.xml", square());
    let options = r#"<input><n value="my%20town.net.xml"/><route-files v="a.rou.xml"/></input>
        <scale>3</scale><load-state value=""/><max-num-vehicles value="-1"/>"#;
    folder.write("a.sumocfg", format!("<sumoConfiguration>{options}</sumoConfiguration>"));
    assert_eq!(model_of(&folder).demand.trips.len(), 3);
}

#[test]
fn what_was_left_out_stays_with_the_scenario() {
    let stopping = |more| {
        format!(r#"<trip id="v" depart="0" from="ab" to="cd"><stop edge="bc" {more}/></trip>"#)
    };
    for (name, options, demand) in [
        ("saved-state", r#"<load-state value="state.xml"/>"#, TRIP.into()),
        ("remote-control", r#"<remote-port value="8813"/>"#, TRIP.into()),
        ("vehicle-limit", r#"<max-num-vehicles value="5"/>"#, TRIP.into()),
        ("driver-models", r#"<default.carfollowmodel value="IDM"/>"#, TRIP.into()),
        ("driver-models", r#"<device.glosa.probability value="1"/>"#, TRIP.into()),
        ("driver-models", "", TRIP.replace("/>", r#" speedFactor="0.4"/>"#)),
        ("vaporizers", "", format!(r#"<vaporizer id="bc"/>{TRIP}"#)),
        ("jumps", "", stopping(r#"jump="10""#)),
        ("triggered-vehicles", "", stopping(r#"triggered="person""#)),
    ] {
        let folder = simulation(&square(), options, "", &demand);
        folder.wardrop("import sumo a.sumocfg -o s").with(1).says(&format!("--leave-out {name}"));
        folder.wardrop(&format!("import sumo a.sumocfg --leave-out {name} -o s")).with(0);
        assert!(folder.read("s/scenario.toml").contains(&format!("leave_out = [\"{name}\"]")));
        folder.wardrop("run s -o out").with(0);
        assert_eq!(folder.summary("out")["left_out"], serde_json::json!([name]));
    }
}
