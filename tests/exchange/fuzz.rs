//! Damaged files are read or refused, never a panic, and what is read can be loaded.
//! `WARDROP_FUZZ_CASES` sets the number of cases of each format.

use std::panic::{AssertUnwindSafe, catch_unwind};

use wardrop_exchange::matrix;
use wardrop_exchange::matsim;
use wardrop_exchange::osm;
use wardrop_kit::Folder;
use wardrop_network::keyed::Key;
use wardrop_network::{Graph, Model, Vehicles};
use wardrop_results::counts;
use wardrop_scenario::Overrides;
use wardrop_scenario::Scenario;

use crate::samples::*;

const WORDS: [&str; 16] = [
    "",
    "0",
    "-1",
    "1e15",
    "1e308",
    "1e-308",
    "NaN",
    "inf",
    "99999999999999999999",
    "1",
    "2",
    "5",
    "é",
    "|||",
    "yes",
    "99:99",
];

/// With up to four bytes, stretches or words changed.
fn damaged(file: &[u8], key: Key) -> Vec<u8> {
    let mut bytes = file.to_vec();
    for edit in 0..=key.0 % 4 {
        let draw =
            |what: u64, below: usize| (key.with(edit).with(what).0 % below.max(1) as u64) as usize;
        let at = draw(0, bytes.len());
        let word = bytes[at..].iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
        let stretch = at..bytes.len().min(at + draw(1, 80));
        match draw(2, 6) {
            _ if bytes.is_empty() => {}
            0 => bytes[at] = draw(3, 256) as u8,
            1 => bytes[at] ^= 1 << draw(3, 8),
            2 => drop(bytes.drain(stretch)),
            3 => drop(bytes.splice(at..at, bytes[stretch].to_vec())),
            _ => {
                // Values are where the meaning is, so the next number is replaced.
                let digit =
                    bytes[at..].iter().position(u8::is_ascii_digit).map_or(at, |skip| at + skip);
                let digits =
                    bytes[digit..].iter().take_while(|b| b.is_ascii_digit() || **b == b'.').count();
                let place = if draw(4, 3) == 0 { at..at + word } else { digit..digit + digits };
                drop(bytes.splice(place, WORDS[draw(3, WORDS.len())].bytes()));
            }
        }
    }
    bytes
}

fn fuzz(name: &str, file: &[u8], read: impl Fn(&Folder, Vec<u8>) -> Option<Model>) {
    let cases = std::env::var("WARDROP_FUZZ_CASES").map_or(150, |cases| cases.parse().unwrap());
    let folder = Folder::new();
    assert!(read(&folder, file.into()).is_some(), "the whole {name} is refused");
    for case in 0..cases {
        let bytes = damaged(file, Key::new(case).with_text(name));
        let survives = catch_unwind(AssertUnwindSafe(|| {
            let Some(model) = read(&folder, bytes.clone()) else { return };
            assert!(
                model.demand.cells.iter().all(|cell| cell.volume >= 0.0 && cell.start < cell.end)
            );
            let stored =
                wardrop_scenario::read_files(&Scenario::of(&model).files(), &Overrides::default());
            let mut stored = stored.unwrap_or_else(|faults| panic!("{faults}")).value;
            stored.demand.cells.retain(|cell| cell.volume < 1e3);
            Vehicles::generate(&stored, &Graph::new(&stored).unwrap()).unwrap();
        }));
        assert!(survives.is_ok(), "{name}, case {case}: {}", bytes.escape_ascii());
    }
}

#[test]
fn maps() {
    let mut map = Map::crossroads();
    map.node(6, 20.0, 0.0, "highway=traffic_signals").node(7, 20.0, 15.0, "highway=stop");
    map.way(30, &[3, 6, 5], "highway=primary lanes=4 turn:lanes:forward=left|through maxspeed=50");
    map.way(50, &[6, 7, 2, 3, 4, 6], "highway=tertiary oneway=yes").restrict(
        10,
        (false, 5),
        20,
        "restriction=only_left_turn",
    );
    let mut options = osm::Options::default();
    options.demand = osm::Trips::Light;
    for (name, file) in [("OSM XML", map.xml()), ("PBF", map.pbf(false))] {
        fuzz(name, &file, |folder, bytes| {
            Some(osm::import(&[folder.write("map", bytes)], &options).ok()?.value.1)
        });
    }
    let zones = r#"{"features":[
        {"id":1,"geometry":{"type":"Polygon","coordinates":[[[9,-1],[10,-1],[10,1],[9,1]]]}},
        {"properties":{"name":"b"},"geometry":{"type":"MultiPolygon","coordinates":[[[[10,-1],[11,0],[10,1]]]]}}]}"#;
    fuzz("GeoJSON", zones.as_bytes(), |folder, bytes| {
        let mut options = options.clone();
        options.zoning =
            osm::Zoning::Polygons { file: folder.write("zones", bytes), id: None, size: None };
        Some(osm::import(&[folder.write("map", map.xml())], &options).ok()?.value.1)
    });
}

#[test]
fn networks_and_plans() {
    let mut options = matsim::Options::default();
    options.keep_routes = true;
    for (name, file, other) in
        [("network", MATSIM_NETWORK, MATSIM_PLANS), ("plans", MATSIM_PLANS, MATSIM_NETWORK)]
    {
        fuzz(name, file.as_bytes(), |folder, bytes| {
            Some(
                matsim::import(&[folder.write("a", bytes), folder.write("b", other)], &options)
                    .ok()?
                    .value,
            )
        });
    }
}

#[test]
fn matrices() {
    let read = |folder: &Folder, bytes: Vec<u8>| {
        let mut model = three_zones();
        let cells = matrix::read(&[folder.write("trips", bytes)], &model, &Default::default());
        model.demand.cells = cells.ok()?.value;
        Some(model)
    };
    let square = sheet(&["A1=#0 B1=1 C1=2", "A2=1 C2=10", "A3=2 B3=2.5"]);
    fuzz("$V", VISUM_V.as_bytes(), read);
    fuzz("$O", VISUM_O.as_bytes(), read);
    fuzz("long", b"o,d,trips,start,end,class\n1,2,5,7:00,8:00,car\n2,3,1.5,0,900,truck\n", read);
    fuzz("square", b";1;2;3\n1;0;1,5;2\n2;3;0;4\n3;5;6;0\n", read);
    fuzz("no header", b"1,2,5\n2,3,1.5\n3,1,4\n", read);
    fuzz("Emme", b"t matrices\na matrix=mf1 am 0\n1 2: 5 3:1.5\n2 1 4\n", read);
    fuzz("OMX", &omx(&[("am", [1.0; 9])], &[("taz", [1, 2, 3])]), read);
    fuzz("zip", &workbook(&[("am", square.as_bytes())]), read);
    fuzz("sheet", square.as_bytes(), |folder, xml| read(folder, workbook(&[("am", &xml)])));
}

#[test]
fn count_tables() {
    let file = b"link_id,next_link_id,start,end,count,speed\n=a,-7,7:00,7:15,10,30\n007,,0,900,,\n";
    fuzz("counts", file, |_, bytes| {
        counts::parse("counts", bytes, &three_zones()).ok().map(|_| three_zones())
    });
}
