//! The link of an activity: the one that it names, its facility's, or the nearest.

use std::cell::OnceCell;
use std::path::Path;

use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};
use rustc_hash::FxHashMap;
use wardrop_network::{LinkId, Point};
use wardrop_tables::fault::{Fault, quoted};
use wardrop_tables::input::{Element, Xml};

use super::network::Roads;

pub(super) struct Places<'a> {
    pub roads: &'a Roads,
    facilities: FxHashMap<String, LinkId>,
    lines: OnceCell<RTree<GeomWithData<Line<[f64; 2]>, LinkId>>>,
}

impl<'a> Places<'a> {
    pub fn new(roads: &'a Roads) -> Self {
        Places { roads, facilities: FxHashMap::default(), lines: OnceCell::new() }
    }

    pub fn read_facilities(&mut self, file: &Path) -> Result<(), Fault> {
        let mut xml = Xml::open(file)?;
        while let Some(element) = xml.next_element()? {
            if element.name() == "facility" {
                self.facilities.insert(element.required("id")?.into(), self.link(&element)?);
            }
        }
        Ok(())
    }

    /// Of an activity or a facility.
    pub fn link(&self, element: &Element) -> Result<LinkId, Fault> {
        let named = element.text("link").or(element.text("linkId"));
        let facility = element.text("facility").and_then(|id| self.facilities.get(id));
        let known = named.and_then(|id| self.roads.links.find(id)).map(LinkId::new);
        if let Some(link) = known.or(facility.copied()) {
            return Ok(link);
        }
        let closed = named.map(|id| self.roads.closed.get(id).copied().ok_or(id)).transpose();
        let closed = closed.map_err(|id| {
            let cause = format!("there is no link {}", quoted(id));
            element.place(Fault::error(
                "unknown-id",
                cause,
                "use the network that these plans were made for",
            ))
        })?;
        let place = element.number("x")?.zip(element.number("y")?).map(|(x, y)| Point { x, y });
        place.or(closed).and_then(|place| self.nearest(place)).ok_or_else(|| {
            let cause = "it has no link, no known facility and no usable coordinates";
            element.place(Fault::error("no-place", cause, "name the facilities' file too"))
        })
    }

    pub fn end_of(&self, link: LinkId) -> Point {
        let network = &self.roads.network;
        network.nodes[network.links[link].to].position.unwrap_or_default()
    }

    /// Of a road's two directions, the one that has the place on its right.
    fn nearest(&self, place: Point) -> Option<LinkId> {
        if place.x.abs().max(place.y.abs()) > 1e12 {
            return None;
        }
        let network = &self.roads.network;
        let lines = self.lines.get_or_init(|| {
            let lines = LinkId::all(network.links.len()).map(|id| {
                let from = network.nodes[network.links[id].from].position.unwrap_or_default();
                // A line of no length has no nearest point.
                let to =
                    Some(self.end_of(id)).filter(|&to| (to.x - from.x).hypot(to.y - from.y) > 1e-9);
                let to = to.unwrap_or(Point { x: from.x + 1e-3, y: from.y });
                GeomWithData::new(Line::new([from.x, from.y], [to.x, to.y]), id)
            });
            RTree::bulk_load(lines.collect())
        });
        let mut near = lines.nearest_neighbor_iter_with_distance_2([place.x, place.y]).peekable();
        let least = near.peek()?.1;
        let nearest = near.take_while(|&(_, distance)| distance <= least * (1.0 + 1e-9)).take(16);
        let choice = nearest.map(|(line, _)| {
            let ([x, y], [u, v]) = (line.geom().from, line.geom().to);
            ((u - x) * (place.y - y) - (v - y) * (place.x - x) > 0.0, line.data)
        });
        choice.min().map(|(_, link)| link)
    }
}
