//! Small SUMO simulations, written out by hand.

use wardrop_exchange::sumo::{Routes, import};
use wardrop_kit::Folder;
use wardrop_network::{Model, Trip};

/// A signal with a main road from `w` to `e` and a side road from `-s#1` to `n`.
pub const JUNCTION: &str = include_str!("../streets/junction.net.xml");

/// A one-way square of 400 m edges `ab`, `bc`, `cd` and `da`, with the short cut `ac` and the
/// footway `path`. Its corner `a` is at 9° east on the equator.
pub fn square() -> String {
    let corners = [('a', 0, 0), ('b', 400, 0), ('c', 400, 400), ('d', 0, 400)];
    let edges = ["ab", "bc", "cd", "da", "ac"];
    let mut net = r#"<net><location netOffset="-500000,0" projParameter="+proj=utm +zone=32 +datum=WGS84"/>
        <edge id="path" from="b" to="d"><lane id="path_0" allow="pedestrian" speed="2" length="566"/></edge>"#
        .to_string();
    for id in edges {
        let ((from, to), length) = (id.split_at(1), if id == "ac" { 566 } else { 400 });
        net += &format!(
            r#"<edge id="{id}" from="{from}" to="{to}" type="{id}"><lane id="{id}_0" speed="20" length="{length}"/></edge>"#
        );
        for next in edges.iter().filter(|next| next.starts_with(to)) {
            net += &format!(r#"<connection from="{id}" to="{next}" fromLane="0" toLane="0"/>"#);
        }
    }
    for (id, x, y) in corners {
        let lanes: String =
            edges.iter().filter(|e| e.ends_with(id)).map(|e| format!("{e}_0 ")).collect();
        net +=
            &format!(r#"<junction id="{id}" type="priority" x="{x}" y="{y}" incLanes="{lanes}"/>"#);
    }
    net + "</net>"
}

/// A folder with `a.sumocfg`.
pub fn simulation(net: &str, options: &str, additional: &str, demand: &str) -> Folder {
    let folder = Folder::new();
    let files =
        r#"<net-file value="a.net.xml"/><route-files value="a.rou.xml"/><a value="a.add.xml"/>"#;
    folder.write("a.sumocfg", format!("<configuration>{files}{options}</configuration>"));
    folder.write("a.net.xml", net);
    folder.write("a.add.xml", format!("<additional>{additional}</additional>"));
    folder.write("a.rou.xml", format!("<routes>{demand}</routes>"));
    folder
}

/// As its scenario reads back, so it has passed the check.
pub fn model_of(folder: &Folder) -> Model {
    let model = import(&folder.path("a.sumocfg"), Routes::Free).unwrap().value;
    wardrop_scenario::Scenario::of(&model).model().unwrap().value
}

/// `car at 5 from ab to cd by ab bc cd`.
pub fn trips(model: &Model) -> Vec<String> {
    let network = &model.network;
    let described = |trip: &Trip| {
        let [from, to] = [trip.origin, trip.destination].map(|zone| &network.zones[zone].id);
        let route: String =
            trip.route.iter().map(|&l| format!(" {}", network.links[l].id)).collect();
        let by = if route.is_empty() { "" } else { " by" };
        format!("{} at {} from {from} to {to}{by}{route}", trip.id, trip.departure)
    };
    model.demand.trips.iter().map(described).collect()
}
