//! Faults are listed in one go, each with its place, and limits hold.

use std::io::Write;

use wardrop_tables::fault::Severity;
use wardrop_tables::input::Xml;

use crate::tables::{Tables, find, kinds};

#[test]
fn all_faults_are_listed_and_none_is_made_up() {
    let errors = Tables::signalled()
        .add("node.csv", "2,0,0,,,")
        .edit("link.csv", "a,1,2,1000,72", "a,1,2,-1000,fast")
        .edit("link.csv", "c,2,4", "c,2,44")
        .add("demand.csv", "west,south,1,07:00,08:00\nwest,east,1,08:00,07:00")
        .with("vehicles.csv", "vehicle_id,departure,class,link_sequence\nv,0,cra,a;b")
        .with("scenario.toml", "sed = 2")
        .errors();
    find(&errors, &["node.csv, line 6, node_id", "first on line 3"]);
    find(&errors, &["link.csv, line 2, length", "negative"]);
    find(&errors, &["link.csv, line 2, free_speed", "\"fast\""]);
    find(&errors, &["link.csv, line 4, to_node_id", "\"44\""]);
    find(&errors, &["demand.csv, line 4, d_zone_id", "\"south\""]);
    find(&errors, &["demand.csv, line 5, end", "not after the start"]);
    find(&errors, &["vehicles.csv, line 2, class", "did you mean \"car\""]);
    find(&errors, &["scenario.toml, line 1", "did you mean seed"]);
    assert_eq!(errors.count(Severity::Error), 8, "{errors}");
}

#[test]
fn a_lost_table_is_one_fault_and_not_one_for_each_row_that_needs_it() {
    for file in ["node.csv", "link.csv"] {
        assert_eq!(kinds(&Tables::full().without(file).errors()), ["missing-file"]);
    }
    assert_eq!(kinds(&Tables::fork().without("demand.csv").errors()), ["missing-file"]);
    let errors = Tables::full().edit("link.csv", "free_speed", "v0").errors();
    assert_eq!(kinds(&errors), ["missing-column"]);
}

#[test]
fn negative_and_endless_numbers_are_refused_wherever_they_stand() {
    let cells = [
        ("link.csv", "a,1,2,", "1000"),
        ("link.csv", "1000,", "72"),
        ("link.csv", "72,", "2"),
        ("link.csv", "72,2,", "1800"),
        ("demand.csv", "east,", "100.5"),
        ("demand.csv", "100.5,", "07:00"),
        ("demand.csv", "07:00,", "08:00"),
        ("vehicles.csv", "9,", "07:15"),
        ("vehicles.csv", "halt,", "20"),
        ("signal_timing_phase.csv", "p,1,", "30"),
        ("signal_timing_plan.csv", ",,", "60"),
        ("signal_coordination.csv", "2,", "12.5"),
        ("link_tod.csv", "peak,", "18.5"),
        ("scenario.toml", "scale = ", "1.5"),
        ("scenario.toml", "length = ", "14.0"),
    ];
    for (file, before, old) in cells {
        for bad in ["-1", "nan", "NaN", "inf", "-inf", "1e15", "1e999"] {
            let folder =
                Tables::full().edit(file, &format!("{before}{old}"), &format!("{before}{bad}"));
            let errors =
                folder.try_read().err().unwrap_or_else(|| panic!("{file} took {bad} for {old}"));
            assert!(find(&errors, &[file]).line.is_some());
        }
    }
}

#[test]
fn the_limits_are_named() {
    let fork = Tables::fork;
    find(&fork().edit("demand.csv", "100.5", "1e15").errors(), &["limit of 100000000"]);
    find(&fork().edit("demand.csv", "08:00", "1e12").errors(), &["limit of 259200"]);
    find(&fork().edit("link.csv", "72,2", "72,33").errors(), &["limit of 32"]);
    find(&fork().edit("link.csv", "1000", "2e7").errors(), &["line 2", "limit is 10000000 m"]);
    find(
        &fork().with("scenario.toml", "demand.scale = 1e6").errors(),
        &["150500000 vehicles", "limit"],
    );
    find(
        &fork().with("scenario.toml", &format!("seed = {}", "[".repeat(100_000))).errors(),
        &["not TOML"],
    );
}

#[test]
fn a_gzip_bomb_is_stopped() {
    let mut member = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    member.write_all(&vec![b'\n'; 1 << 20]).unwrap();
    // 10 GB once unpacked.
    let bomb = member.finish().unwrap().repeat(10_000);
    let errors = Tables::fork().without("demand.csv").with_bytes("demand.csv.gz", bomb).errors();
    find(&errors, &["demand.csv.gz", "200 times its size"]);
}

#[test]
fn xml_that_would_grow_without_end_is_refused() {
    let refusal = |text: String| {
        let mut xml = Xml::new("bomb.xml", std::io::Cursor::new(text)).unwrap();
        std::iter::from_fn(|| xml.next_element().transpose()).find_map(Result::err).unwrap().kind
    };
    let entities = r#"<!DOCTYPE a [<!ENTITY x "xx"><!ENTITY y "&x;&x;">]><a b="&y;"/>"#;
    assert_eq!(refusal(entities.into()), "xml-entity");
    assert_eq!(refusal("<a>".repeat(101)), "over-limit");
}

#[test]
fn a_route_that_cannot_be_driven_is_named() {
    let route = |folder: Tables, links: &str| {
        folder
            .with("vehicles.csv", &format!("vehicle_id,departure,link_sequence\nv,0,{links}"))
            .errors()
    };
    let listing = |rows: &str| {
        Tables::fork().with("movement.csv", &format!("ib_link_id,ob_link_id,allowed_uses\n{rows}"))
    };
    let place = "vehicles.csv, line 2, link_sequence";
    find(&route(Tables::fork(), "b;c"), &[place, "\"b\" to \"c\"", "do not meet"]);
    find(&route(Tables::fork(), "a;z"), &[place, "no link \"z\""]);
    find(&route(listing("a,b,"), "a;c"), &[place, "\"a\" to \"c\"", "no such turn"]);
    find(&route(listing("a,c,bus"), "a;c"), &[place, "closed to the class \"car\""]);
    find(&Tables::full().edit("vehicles.csv", "a;b", "a;c").errors(), &["\"halt\" is not on"]);
    find(&listing("b,c,").errors(), &["movement.csv, line 2", "ends at node \"3\""]);
}

#[test]
fn a_controlled_junction_has_at_most_sixteen_arms() {
    for (arms, control, status) in [(16, "stop", 0), (17, "none", 0), (17, "signal", 1)] {
        let folder = wardrop_kit::Folder::new();
        let each = |row: fn(u32) -> String| (1..=arms).map(row).collect::<String>();
        let nodes = each(|arm| format!("{arm},{arm},\n"));
        folder
            .write("star/node.csv", format!("node_id,zone_id,ctrl_type\nhub,,{control}\n{nodes}"));
        let links = each(|arm| format!("{arm},{arm},hub,false,500,50,1\n"));
        let header = "link_id,from_node_id,to_node_id,directed,length,free_speed,lanes";
        folder.write("star/link.csv", format!("{header}\n{links}"));
        folder.write("star/demand.csv", "o_zone_id,d_zone_id,volume\n1,2,10");
        let ended = folder.wardrop("run star -o out").with(status);
        if status != 0 {
            ended.warns("node.csv, line 2").warns("17 roads in").warns("the limit is 16");
        }
    }
}
