//! Lines in well-known text.

use std::fmt::Write;

use wardrop_network::Point;
use wkt::Wkt;

/// `LINESTRING (x y, x y)`; empty for no points. The library would leave out the spaces.
pub fn line(points: &[Point]) -> String {
    let mut text = String::new();
    for (position, point) in points.iter().enumerate() {
        let before = if position == 0 { "LINESTRING (" } else { ", " };
        write!(text, "{before}{} {}", point.x, point.y).expect("a string takes any write");
    }
    if points.is_empty() { text } else { text + ")" }
}

/// The points of a `LINESTRING`, or of all parts of a `MULTILINESTRING`, without their heights.
pub fn parse_line(text: &str) -> Option<Vec<Point>> {
    let (kind, points) = text.trim_end().split_at(text.find('(').unwrap_or(text.trim_end().len()));
    let kind = kind.to_ascii_uppercase();
    if !kind.contains("LINESTRING") {
        return None;
    } else if kind.trim_end().ends_with("EMPTY") {
        return Some(Vec::new());
    } else if !points.ends_with(')') {
        return None;
    }
    // PostGIS puts an SRID first, and it and GDAL write heights without the Z that the library
    // needs. So the header is made anew.
    let kind = if kind.contains("MULTI") { "MULTILINESTRING" } else { "LINESTRING" };
    let parse = |extra| format!("{kind} {extra}{points}").parse::<Wkt<f64>>().ok();
    let parts = match ["", "Z", "ZM"].into_iter().find_map(parse)? {
        Wkt::LineString(line) => vec![line],
        Wkt::MultiLineString(lines) => lines.into_inner().0,
        _ => return None,
    };
    let points = parts.iter().flat_map(|part| part.coords());
    points
        .map(|at| (at.x.is_finite() && at.y.is_finite()).then_some(Point { x: at.x, y: at.y }))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_read_as_each_gis_writes_them() {
        for text in [
            "LINESTRING (0 1, 2.5 -3)",
            "linestring(0 1,2.5 -3e0) ",
            "LINESTRING Z (0 1 9, 2.5 -3 9)",
            "LineStringZM (0 1 9 8, 2.5 -3 9 8)",
            "SRID=4326;LINESTRING(0 1 9,2.5 -3 9)",
            "MULTILINESTRING ((0 1), (2.5 -3))",
        ] {
            assert_eq!(line(&parse_line(text).unwrap()), "LINESTRING (0 1, 2.5 -3)", "{text}");
        }
        for text in ["POINT (0 1)", "LINESTRING (0 1, 2", "LINESTRING (0 1, 2 1e999)"] {
            assert_eq!(parse_line(text), None, "{text}");
        }
    }
}
