//! The link that is nearest to a place, which may be given in another coordinate system.

use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};
use wardrop_network::{LinkId, Network, Point};
use wardrop_scenario::geometry::shape;

pub struct NearestLinks(RTree<GeomWithData<Line<[f64; 2]>, LinkId>>);

/// Longitude and latitude on Mercator's map, where what is nearest on the globe stays nearest.
pub fn mercator(place: Point) -> Point {
    const RADIUS: f64 = 6_378_137.0;
    let latitude = place.y.clamp(-89.0, 89.0).to_radians();
    Point { x: RADIUS * place.x.to_radians(), y: RADIUS * latitude.tan().asinh() }
}

fn is_usable(place: &Point) -> bool {
    place.x.abs() <= 1e12 && place.y.abs() <= 1e12
}

impl NearestLinks {
    /// `project` leads from the network's coordinates to those in which places will be given.
    pub fn new(network: &Network, project: impl Fn(Point) -> Option<Point>) -> NearestLinks {
        let mut lines = Vec::new();
        for (id, link) in LinkId::all(network.links.len()).zip(&network.links) {
            let points = shape(network, link).into_iter().filter_map(&project).filter(is_usable);
            lines.extend(points.collect::<Vec<_>>().array_windows().map(|[from, to]| {
                // A line of no length has no nearest point.
                let is_point = (to.x - from.x).hypot(to.y - from.y) <= 1e-9;
                let to = if is_point { [from.x + 1e-3, from.y] } else { [to.x, to.y] };
                GeomWithData::new(Line::new([from.x, from.y], to), id)
            }));
        }
        NearestLinks(RTree::bulk_load(lines))
    }

    /// Of several that are equally near, such as a road's two directions, the first.
    pub fn find(&self, place: Point, is_open: impl Fn(LinkId) -> bool) -> Option<LinkId> {
        let place = Some(place).filter(is_usable)?;
        let near = self.0.nearest_neighbor_iter_with_distance_2([place.x, place.y]);
        let mut near = near.filter(|(line, _)| is_open(line.data)).peekable();
        let least = near.peek()?.1.sqrt();
        let nearest = near.take_while(|(_, squared)| squared.sqrt() <= least + 1e-6).take(16);
        nearest.map(|(line, _)| line.data).min()
    }
}
