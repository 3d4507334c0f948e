//! The zones of a GeoJSON file.

use std::path::Path;

use geo::{Contains, LineString, Polygon};
use geojson::{Geometry, GeometryValue, PolygonType, Position};
use serde_json::Value;
use wardrop_network::Point;
use wardrop_tables::fault::{Fault, quoted};
use wardrop_tables::input::{Ids, parse_number, read_text, simplified};

use crate::export::ToWgs84;

/// The properties that are taken for the id, in this order.
const ID_NAMES: [&str; 7] = ["zoneid", "taz", "tazid", "zone", "id", "no", "name"];

pub(super) struct Area {
    pub id: String,
    pub size: Option<f64>,
    /// In longitude and latitude.
    parts: Vec<Polygon>,
    /// The south-west and north-east corners.
    pub bounds: [Point; 2],
}

impl Area {
    /// A node on a shared border belongs to one zone: the one to its east, or else its north.
    pub fn contains(&self, point: Point) -> bool {
        let beside = geo::Point::new(point.x + 1e-10, point.y + 1e-13);
        self.parts.iter().any(|part| part.contains(&beside))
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

    let parts = polygons(&feature["geometry"]);
    let parts: Option<Vec<Polygon>> = parts.iter().map(|rings| placed(rings, projection)).collect();
    let parts = parts.ok_or_else(|| {
        refuse("its coordinates are not longitude and latitude", "export it in EPSG:4326")
    })?;
    let rings = parts.iter().flat_map(|part| part.interiors().iter().chain([part.exterior()]));
    let bounds = bounds(rings.flatten().map(|at| Point { x: at.x, y: at.y }))
        .ok_or_else(|| refuse("it is not a polygon", "give each zone a Polygon or MultiPolygon"))?;
    Ok(Area { id, size: size.transpose()?, parts, bounds })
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

fn polygons(geometry: &Value) -> Vec<PolygonType> {
    match serde_json::from_value(geometry.clone()).map(|geometry: Geometry| geometry.value) {
        Ok(GeometryValue::Polygon { coordinates }) => vec![coordinates],
        Ok(GeometryValue::MultiPolygon { coordinates }) => coordinates,
        _ => Vec::new(),
    }
}

/// `None` if a corner is not on the globe. The first ring is the outline, and the rest are holes.
fn placed(rings: &PolygonType, projection: &ToWgs84) -> Option<Polygon> {
    let corner = |position: &Position| {
        let &[x, y] = position.as_slice().first_chunk()?;
        projection.point(Point { x, y }).map(|at| geo::Coord { x: at.x, y: at.y })
    };
    let mut rings = rings.iter().map(|ring| ring.iter().map(corner).collect());
    let outline = rings.next().unwrap_or(Some(LineString::new(Vec::new())))?;
    Some(Polygon::new(outline, rings.collect::<Option<_>>()?))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn zone(rings: Value) -> Area {
        let feature = json!({"id": 1, "geometry": {"type": "Polygon", "coordinates": rings}});
        area(&feature, None, None, &ToWgs84::new("EPSG:4326").unwrap()).unwrap()
    }

    #[test]
    fn a_node_on_a_border_is_in_one_zone_and_one_in_a_hole_in_none() {
        let hole = [[0.1, 0.1], [0.3, 0.1], [0.1, 0.3]];
        let zones = [
            zone(json!([[[0, 0], [1, 0], [1, 1], [0, 1]], hole])),
            zone(json!([[[1, 0], [2, 0], [2, 1], [1, 1]]])),
            zone(json!([[[0, 1], [2, 1], [2, 2], [0, 2]]])),
        ];
        let holding = |x, y| zones.each_ref().map(|zone| zone.contains(Point { x, y }));
        assert_eq!(holding(0.5, 0.5), [true, false, false]);
        assert_eq!(holding(1.0, 0.5), [false, true, false]);
        assert_eq!(holding(1.0, 1.0), [false, false, true]);
        assert_eq!(holding(0.15, 0.15), [false; 3]);
    }
}
