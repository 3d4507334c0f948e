//! Nodes and links from the plan. Only sums, products and square roots are used, which give the
//! same digits on every platform.

use wardrop_network::sketch::Sketch;
use wardrop_network::{Lane, Link, Point, Uses};

use super::plan::{BRIDGES, JUNCTIONS, QUARTERS, STREETS, Street};

/// Metres between the points of a curve.
const CURVE_STEP: f64 = 70.0;
const CONNECTOR_KM_PER_HOUR: f64 = 30.0;

pub fn lay_out(sketch: &mut Sketch) {
    for quarter in QUARTERS {
        sketch.place(quarter.name, quarter.place[0], quarter.place[1]).centroid = true;
        sketch.zone(quarter.name);
    }
    for &(name, [x, y], control) in JUNCTIONS {
        sketch.place(name, x, y).control = control;
    }
    STREETS.iter().for_each(|street| add_street(sketch, street));
    for quarter in QUARTERS {
        for &junction in quarter.access {
            let line = vec![position(sketch, quarter.name), position(sketch, junction)];
            let connector = Link {
                name: format!("{} access", quarter.name),
                facility_type: Link::CONNECTOR.into(),
                free_speed: CONNECTOR_KM_PER_HOUR / 3.6,
                lanes: Lane::plain(1),
                geometry: line,
                ..Link::default()
            };
            add_both_ways(sketch, [quarter.name, junction], connector);
        }
    }
}

fn position(sketch: &mut Sketch, node: &str) -> Point {
    sketch.node(node).position.expect("the plan places every node that it names")
}

fn add_street(sketch: &mut Sketch, street: &Street) {
    let points: Vec<Point> = street.through.iter().map(|node| position(sketch, node)).collect();
    let headings = headings(&points);
    for (block, ends) in street.through.array_windows().enumerate() {
        let bridge = BRIDGES.iter().find(|bridge| bridge.ends.iter().all(|end| ends.contains(end)));
        let cars_only = bridge.is_some_and(|bridge| !bridge.bears_trucks);
        let link = Link {
            name: bridge.map_or(street.name, |bridge| bridge.name).into(),
            facility_type: street.facility_type.into(),
            free_speed: street.km_per_hour / 3.6,
            lanes: Lane::plain(street.lanes),
            allowed_uses: Uses(cars_only.then(|| "car".into()).into_iter().collect()),
            geometry: curve([block, block + 1].map(|end| (points[end], headings[end]))),
            ..Link::default()
        };
        add_both_ways(sketch, *ends, link);
    }
}

fn add_both_ways(sketch: &mut Sketch, ends: [&str; 2], link: Link) {
    let [from, to] = ends.map(|node| sketch.node_id(node));
    let length = link.geometry.array_windows().map(|&[a, b]| distance(a, b)).sum::<f64>().round();
    let back = link.geometry.iter().rev().copied().collect();
    let there = Link { from, to, length, ..link };
    let back = Link { from: to, to: from, geometry: back, ..there.clone() };
    sketch.model.network.links.extend([there, back]);
}

pub fn distance(a: Point, b: Point) -> f64 {
    let (east, north) = (b.x - a.x, b.y - a.y);
    (east * east + north * north).sqrt()
}

/// The unit vector from `a` to `b`.
pub fn direction(a: Point, b: Point) -> Point {
    let length = distance(a, b);
    Point { x: (b.x - a.x) / length, y: (b.y - a.y) / length }
}

/// A street's direction at each of its points: half-way between the blocks on either side.
fn headings(points: &[Point]) -> Vec<Point> {
    let blocks: Vec<Point> = points.array_windows().map(|&[a, b]| direction(a, b)).collect();
    let (first, last) = (blocks[0], blocks[blocks.len() - 1]);
    let (before, after) =
        if points.first() == points.last() { (last, first) } else { (first, last) };
    let padded = [&[before], &blocks[..], &[after]].concat();
    let between = |&[a, b]: &[Point; 2]| Point { x: a.x + b.x, y: a.y + b.y };
    padded.array_windows().map(|pair| direction(Point::default(), between(pair))).collect()
}

/// The cubic Hermite curve between two places with their headings, to a tenth of a metre.
fn curve([(start, leaving), (end, arriving)]: [(Point, Point); 2]) -> Vec<Point> {
    let chord = distance(start, end);
    let steps = (chord / CURVE_STEP).ceil();
    let at = |step: u32| {
        let along = f64::from(step) / steps;
        let (rest, blend) = (1.0 - along, along * along * (3.0 - 2.0 * along));
        let mix = |start: f64, leaving: f64, end: f64, arriving: f64| {
            let bend = chord * along * rest * (rest * leaving - along * arriving);
            // Adding zero turns a negative zero into a plain one.
            ((start + blend * (end - start) + bend) * 10.0).round() / 10.0 + 0.0
        };
        Point {
            x: mix(start.x, leaving.x, end.x, arriving.x),
            y: mix(start.y, leaving.y, end.y, arriving.y),
        }
    };
    (0..=steps as u32).map(at).collect()
}
