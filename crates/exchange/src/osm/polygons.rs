//! The zones of a GeoJSON file.

use std::path::Path;

use serde_json::Value;
use wardrop_network::Point;

use crate::export::ToWgs84;
use wardrop_tables::fault::{Fault, quoted};
use wardrop_tables::input::{Ids, parse_number, read_text, simplified};

/// The properties that are taken for the id, in this order.
const ID_NAMES: [&str; 7] = ["zoneid", "taz", "tazid", "zone", "id", "no", "name"];

pub(super) struct Area {
    pub id: String,
    pub size: Option<f64>,
    /// Outer rings and holes alike, in longitude and latitude.
    rings: Vec<Vec<Point>>,
    /// The south-west and north-east corners.
    pub bounds: [Point; 2],
}

impl Area {
    /// By the parity of the edges that a line to the east crosses.
    pub fn contains(&self, point: Point) -> bool {
        let crosses = |(a, b): &(&Point, &Point)| {
            (a.y > point.y) != (b.y > point.y)
                && point.x < a.x + (b.x - a.x) * (point.y - a.y) / (b.y - a.y)
        };
        let edges = self.rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
        edges.filter(crosses).count() % 2 == 1
    }
}

pub(super) fn bounds(points: impl Iterator<Item = Point>) -> Option<[Point; 2]> {
    points.map(|point| [point; 2]).reduce(|[low, high], [next, _]| {
        let corner = |x, y| Point { x, y };
        [
            corner(low.x.min(next.x), low.y.min(next.y)),
            corner(high.x.max(next.x), high.y.max(next.y)),
        ]
    })
}

fn refuse(cause: impl Into<String>, remedy: &str) -> Fault {
    Fault::error("bad-zones", cause, remedy)
}

pub(super) fn read(path: &Path, id: Option<&str>, size: Option<&str>) -> Result<Vec<Area>, Fault> {
    let remedy = "export the zones from a GIS as GeoJSON";
    let json: Value = serde_json::from_str(&read_text(path)?).map_err(|error| {
        let fault = refuse(format!("this is not JSON: {error}"), remedy);
        fault.in_file(path).at_line(error.line() as u64)
    })?;
    let Some(features) = json["features"].as_array().filter(|features| !features.is_empty()) else {
        return Err(refuse("it holds no features", remedy).in_file(path));
    };
    let crs = json["crs"]["properties"]["name"].as_str().unwrap_or("EPSG:4326");
    let projection = ToWgs84::new(crs).map_err(|fault| fault.in_file(path))?;
    let mut ids = Ids::default();
    let area = |(position, feature): (usize, &Value)| {
        let area = area(feature, id, size, &projection).and_then(|area| {
            let cause = || format!("zone {} is there twice", quoted(&area.id));
            let remedy = "merge its polygons, or name the property with the ids with --zone-id";
            ids.insert(&area.id, position).map_err(|_| refuse(cause(), remedy))?;
            Ok(area)
        });
        area.map_err(|fault| fault.in_file(path).in_column(format!("feature {}", position + 1)))
    };
    features.iter().enumerate().map(area).collect()
}

fn area(
    feature: &Value,
    id: Option<&str>,
    size: Option<&str>,
    projection: &ToWgs84,
) -> Result<Area, Fault> {
    let properties = || feature["properties"].as_object().into_iter().flatten();
    let property = |name: &str| {
        properties()
            .find(|(key, _)| simplified(key) == simplified(name))
            .and_then(|own| text(own.1))
    };
    let lacks = |what: &str, option: &str| {
        let names: Vec<String> = properties().take(20).map(|(key, _)| quoted(key)).collect();
        let cause = format!("it has no {what}; its properties are [{}]", names.join(", "));
        refuse(cause, &format!("name the right one with {option}"))
    };
    let id = match id {
        Some(name) => property(name),
        None => ID_NAMES.into_iter().find_map(property).or_else(|| text(&feature["id"])),
    };
    let id = id.ok_or_else(|| lacks("zone id", "--zone-id"))?;
    let size = size.map(|name| {
        let size = property(name).and_then(|text| parse_number(&text));
        size.filter(|size| (0.0..=1e15).contains(size))
            .ok_or_else(|| lacks("size of 0 or more", "--zone-size"))
    });

    let rings = rings(&feature["geometry"]).unwrap_or_default();
    let rings: Option<Vec<Vec<Point>>> = rings
        .iter()
        .map(|ring| ring.iter().map(|&point| projection.point(point)).collect())
        .collect();
    let rings = rings.ok_or_else(|| {
        refuse("its coordinates are not longitude and latitude", "export it in EPSG:4326")
    })?;
    let bounds = bounds(rings.iter().flatten().copied())
        .ok_or_else(|| refuse("it is not a polygon", "give each zone a Polygon or MultiPolygon"))?;
    Ok(Area { id, size: size.transpose()?, rings, bounds })
}

/// A number reads `1`, also where the file has `1.0`.
fn text(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.trim().to_string()).filter(|text| !text.is_empty()),
        Value::Number(number) if number.is_f64() => number.as_f64().map(|real| real.to_string()),
        Value::Number(number) => Some(number.to_string()),
        _ => None,
    }
}

fn rings(geometry: &Value) -> Option<Vec<Vec<Point>>> {
    let parts = geometry["coordinates"].as_array()?;
    let rings: Vec<&Value> = match geometry["type"].as_str()? {
        "Polygon" => parts.iter().collect(),
        "MultiPolygon" => parts.iter().filter_map(Value::as_array).flatten().collect(),
        _ => return None,
    };
    let point = |pair: &Value| Some(Point { x: pair[0].as_f64()?, y: pair[1].as_f64()? });
    rings.into_iter().map(|ring| ring.as_array()?.iter().map(point).collect()).collect()
}
