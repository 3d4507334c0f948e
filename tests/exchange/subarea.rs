use std::collections::BTreeMap;

use serde_json::json;
use wardrop_kit::{Folder, number};
use wardrop_network::settings::{Incident, Rain};
use wardrop_network::sketch::Sketch;
use wardrop_network::{Dwell, LinkId, Model, Stop, Trip};
use wardrop_scenario::Overrides;

/// Cuts the box from `results` into the folder `part`.
fn cut(folder: &Folder, [west, south, east, north]: [f64; 4]) -> Model {
    let ring = [[west, south], [east, south], [east, north], [west, north], [west, south]];
    folder.write("box.json", json!({"type": "Polygon", "coordinates": [ring]}).to_string());
    folder.wardrop("subarea results --polygon box.json -o part").with(0);
    folder.wardrop("check part").with(0);
    wardrop_scenario::read(&folder.path("part"), &Overrides::default()).unwrap().value
}

fn flows(folder: &Folder, results: &str) -> BTreeMap<String, f64> {
    let mut flows = BTreeMap::new();
    for row in folder.rows(&format!("{results}/link_performance.csv")) {
        *flows.entry(row["link_id"].clone()).or_default() += number(&row, "inflow");
    }
    flows
}

/// Zones a to e, 9 km apart at 36 km/h, so that each link takes a quarter of an hour.
fn corridor() -> Sketch {
    let mut sketch = Sketch::default();
    let nodes = ["a", "b", "c", "d", "e"];
    for (node, x) in nodes.into_iter().zip([0.0, 9e3, 18e3, 27e3, 36e3]) {
        sketch.place(node, x, 0.0);
        sketch.zone(node);
    }
    for [from, to] in nodes.array_windows() {
        sketch.link(&format!("{from}{to}"), from, to, 9_000.0).km_per_hour(36.0);
    }
    sketch
}

fn after_a_run(sketch: &Sketch) -> Folder {
    let folder = Folder::of(&sketch.model);
    folder.wardrop("run scenario -o results").with(0);
    folder
}

const ROUND_C: [f64; 4] = [17e3, -1e3, 19e3, 1e3];

#[test]
fn trips_enter_at_the_time_at_which_they_reached_the_edge() {
    let mut sketch = corridor();
    for (from, to, volume) in [("a", "e", 10.0), ("a", "c", 5.0), ("c", "e", 3.0), ("d", "e", 7.0)]
    {
        sketch.demand(from, to, volume, 25_200.0, 25_800.0);
    }
    let settings = &mut sketch.model.settings;
    settings.demand.scale = 2.0;
    for link in ["bc", "de"] {
        let mut incident = Incident::on(link, 25_200.0, 25_260.0);
        incident.capacity_factor = Some(0.9);
        settings.incidents.push(incident);
    }
    settings.rain.push(Rain::between(25_200.0, 25_260.0));
    settings.rain[0].link_ids.push("de".into());
    let Model { network, demand, settings } = cut(&after_a_run(&sketch), ROUND_C);

    assert!(network.links.iter().map(|link| &link.id).eq(["bc", "cd"]));
    let zone = |zone| network.zones[zone as usize].id.as_str();
    let mut cells: Vec<_> = (demand.cells.iter())
        .map(|cell| (zone(cell.origin.0), zone(cell.destination.0), cell.start, cell.volume))
        .collect();
    cells.sort_by_key(|cell| (cell.0, cell.1));
    let expected = [
        ("1001", "1002", 26_100.0, 20.0),
        ("1001", "c", 26_100.0, 10.0),
        ("c", "1002", 25_200.0, 6.0),
    ];
    assert_eq!((&cells[..], settings.demand.scale), (&expected[..], 1.0));
    assert!(
        settings.incidents.iter().map(|own| &own.link_id).eq(["bc"]) && settings.rain.is_empty()
    );
}

#[test]
fn a_bus_keeps_its_route_and_stops_inside() {
    let mut sketch = corridor();
    let stop = |link: usize| Stop {
        id: link.to_string(),
        link: LinkId::new(link),
        position: 50.0,
        bay: true,
    };
    sketch.model.network.stops = vec![stop(0), stop(2)];
    let dwells = vec![Dwell { stop: 0, seconds: 100.0 }, Dwell { stop: 1, seconds: 20.0 }];
    let (id, route) = ("bus".into(), LinkId::all(4).collect());
    sketch.model.demand.trips.push(Trip {
        id,
        departure: 25_200.0,
        route,
        dwells,
        ..Trip::default()
    });
    let Model { network, demand, .. } = cut(&after_a_run(&sketch), ROUND_C);
    let [bus] = &demand.trips[..] else { panic!("{:?}", demand.trips) };
    assert!(bus.id == "bus" && bus.route.len() == 2);
    assert_eq!(
        (&bus.dwells[..], &*network.stops[0].id),
        (&[Dwell { stop: 0, seconds: 20.0 }][..], "2")
    );
    // The first link and its stop, and some seconds to brake and start.
    assert!((26_200.0..26_215.0).contains(&bus.departure), "{}", bus.departure);
}

#[test]
fn a_road_that_only_passes_through_stays_and_an_empty_polygon_is_refused() {
    let mut sketch = corridor();
    sketch.demand("a", "e", 10.0, 25_200.0, 25_800.0);
    let folder = after_a_run(&sketch);
    let part = cut(&folder, [12e3, -1e3, 13e3, 1e3]);
    assert_eq!((part.network.links.len(), part.demand.cells[0].volume), (1, 10.0));
    folder.write("far.json", r#"{"type":"Polygon","coordinates":[[[0,50],[9,50],[9,60],[0,50]]]}"#);
    let refusal = folder.wardrop("subarea results --polygon far.json -o none").with(1);
    assert!(refusal.stderr.contains("no road lies in the polygon"), "{}", refusal.stderr);
}

#[test]
fn the_districts_centre_carries_the_flows_of_the_whole_run() {
    let folder = Folder::example("district");
    folder.wardrop("run scenario -o results --set assignment.max_iterations=15");
    // The district lies round 0° 0°, where a kilometre is 0.009 degrees.
    let in_degrees = cut(&folder, [-0.009, -0.0072, 0.009, 0.0063]);
    assert_eq!(in_degrees, cut(&folder, [-1_000.0, -800.0, 1_000.0, 700.0]));
    assert!((60..160).contains(&in_degrees.network.links.len()));
    folder.wardrop("run part -o again");
    let (whole, part) = (flows(&folder, "results"), flows(&folder, "again"));
    let geh = |a: f64, b: f64| (2.0 * (a - b).powi(2) / (a + b).max(1.0)).sqrt();
    let close = part.iter().filter(|&(link, &flow)| geh(flow, whole[link]) < 5.0).count();
    assert!(100 * close >= 95 * part.len(), "{close} of {}", part.len());
}
