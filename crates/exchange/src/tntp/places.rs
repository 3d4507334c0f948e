//! The nodes' coordinates, from a TNTP node file or from GeoJSON points.

use std::collections::BTreeMap;
use std::path::Path;

use geojson::{Geometry, GeometryValue};
use serde_json::Value;
use wardrop_network::{Network, NodeId, Point};
use wardrop_scenario::geometry::fits_the_globe;
use wardrop_tables::fault::{Fault, Faults, counted, quoted};
use wardrop_tables::input::{LengthUnit, parse_number, read_text, simplified};

use super::text::{Text, words};
use crate::gmns::name_degrees;

pub(super) fn read(
    file: &Path,
    nodes: &BTreeMap<u64, NodeId>,
    unit: LengthUnit,
    network: &mut Network,
    faults: &mut Faults,
) {
    let Some(content) = faults.keep(read_text(file)) else { return };
    let is_geojson = content.trim_start().starts_with('{');
    let points = match is_geojson {
        true => faults.keep(features(&content).map_err(|fault| fault.in_file(file))),
        false => Some(rows(file, &content, faults)),
    };
    let Some(points) = points else { return };
    for (number, point) in points {
        if let Some(&node) = nodes.get(&number) {
            network.nodes[node].position = Some(point);
        }
    }
    let unplaced = network.nodes.iter().filter(|node| node.position.is_none()).count();
    if unplaced > 0 {
        let cause = format!("no coordinates are given for {}", counted(unplaced, "node"));
        let remedy = "check that the file belongs to this network";
        faults.add(Fault::warning("no-coordinates", cause, remedy).in_file(file));
    }
    if is_geojson && fits_the_globe(network) {
        network.crs = "EPSG:4326".into();
    }
    name_degrees(network, unit);
}

fn rows(file: &Path, content: &str, faults: &mut Faults) -> Vec<(u64, Point)> {
    let (mut text, rows) = Text::split(file, content, faults);
    let mut points = Vec::new();
    for (line, row) in rows.into_iter().skip_while(|row| row.1.starts_with(char::is_alphabetic)) {
        let words = words(row);
        let coordinate = |at: usize| parse_number(words.get(at)?);
        match coordinate(1).zip(coordinate(2)) {
            Some((x, y)) => {
                points.extend(text.id(line, "node", words[0]).map(|id| (id, Point { x, y })))
            }
            None => {
                let cause = format!("{} is not a node", quoted(row));
                text.add(line, Fault::error("not-a-number", cause, "give its number, x and y"));
            }
        }
    }
    points
}

fn features(content: &str) -> Result<Vec<(u64, Point)>, Fault> {
    let collection: Value = serde_json::from_str(content).map_err(|error| {
        let fault =
            Fault::error("not-json", format!("this is not JSON: {error}"), "export it again");
        fault.at_line(error.line() as u64)
    })?;
    let point = |feature: &Value| {
        let is_id = |key: &str| matches!(&simplified(key)[..], "id" | "node" | "nodeid");
        let mut properties = feature["properties"].as_object().into_iter().flatten();
        let id =
            properties.find(|property| is_id(property.0)).map_or(&feature["id"], |found| found.1);
        let id = id.as_f64().or_else(|| parse_number(id.as_str()?))?;
        let geometry: Geometry = serde_json::from_value(feature["geometry"].clone()).ok()?;
        let GeometryValue::Point { coordinates } = geometry.value else { return None };
        let &[x, y] = coordinates.as_slice().first_chunk()?;
        Some((id as u64, Point { x, y }))
    };
    Ok(collection["features"].as_array().into_iter().flatten().filter_map(point).collect())
}
