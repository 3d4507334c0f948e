//! Lines in well-known text.

use std::fmt::Write;

use wardrop_network::Point;

/// `LINESTRING (x y, x y)`; empty for no points.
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
    let (kind, points) = text.split_once('(').unwrap_or((text, ""));
    let kind = kind.to_ascii_uppercase();
    if !kind.contains("LINESTRING") {
        return None;
    } else if kind.trim_end().ends_with("EMPTY") {
        return Some(Vec::new());
    }
    let point = |text: &str| {
        let numbers = text.split([' ', '\t', '\n', '(', ')']).filter(|word| !word.is_empty());
        let mut numbers = numbers.map(|word| word.parse().ok().filter(|n: &f64| n.is_finite()));
        Some(Point { x: numbers.next()??, y: numbers.next()?? })
    };
    points.trim_end().strip_suffix(')')?.split(',').map(point).collect()
}
