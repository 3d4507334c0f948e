//! A square city of any size, with a signal at every junction. Trips are as long in a large city
//! as in a small one, so that size and congestion can be varied apart.

use wardrop_network::keyed::Key;
use wardrop_network::{
    DemandCell, Lane, LaneSet, Link, LinkId, Model, Movement, MovementId, Network, Node,
    NodeControl, NodeId, Phase, Plan, Point, Protection, Signal, TurnKind, Zone, ZoneId,
};

const BLOCK_LENGTH: f64 = 250.0;
/// Every so many streets, one is wider and faster.
const ARTERIAL_SPACING: usize = 4;
const GREEN: f64 = 31.0;
const CLEARANCE: f64 = 4.0;
/// The demand between two zones falls by a factor of e over this many blocks.
const DECAY_BLOCKS: f64 = 8.0;
/// Beyond this, a pair would get under 1% of a neighbour's demand.
const LONGEST_TRIP_BLOCKS: usize = 37;

#[derive(Clone, Copy, Debug)]
pub struct GridCity {
    /// The city is the smallest square with at least this many links.
    pub links: usize,
    /// Each zone is one junction, so there are at most as many as junctions.
    pub zones: usize,
    pub trips: f64,
    /// The trips leave evenly over this many hours.
    pub hours: f64,
}

impl GridCity {
    /// A zone for every 50 links, and 50 trips a link in two hours.
    pub fn with_links(links: usize) -> GridCity {
        GridCity { links, zones: links / 50, trips: 50.0 * links as f64, hours: 2.0 }
    }

    pub fn model(&self) -> Model {
        let side = (2..).find(|side| 4 * side * (side - 1) >= self.links).expect("sides grow");
        let mut streets = Streets::new(side);
        streets.add_signals();
        let places = streets.add_zones(self.zones.clamp(2, side * side));
        let mut model = Model { network: streets.network, ..Model::default() };
        model.network.name = format!("Grid of {side} by {side} junctions");
        model.demand.cells = self.gravity(&places);
        model
    }

    /// Every zone sends the same number of trips, most of them to the zones near it.
    fn gravity(&self, places: &[Place]) -> Vec<DemandCell> {
        let sent = self.trips / places.len() as f64;
        let zones = || ZoneId::all(places.len());
        let mut cells = Vec::new();
        for origin in zones() {
            let others = zones().filter(|&zone| zone != origin);
            let others = others.map(|zone| (zone, places[origin].blocks_to(places[zone])));
            let nearest = others.clone().map(|(_, blocks)| blocks).min().unwrap_or(0);
            let weights: Vec<(ZoneId, f64)> = others
                .filter(|&(_, blocks)| blocks <= LONGEST_TRIP_BLOCKS.max(nearest))
                .map(|(zone, blocks)| (zone, (-((blocks - nearest) as f64) / DECAY_BLOCKS).exp()))
                .collect();
            let total: f64 = weights.iter().map(|(_, weight)| weight).sum();
            cells.extend(weights.into_iter().map(|(destination, weight)| DemandCell {
                origin,
                destination,
                end: self.hours * 3_600.0,
                volume: sent * weight / total,
                ..DemandCell::default()
            }));
        }
        cells
    }
}

#[derive(Clone, Copy)]
struct Place {
    column: usize,
    row: usize,
}

impl Place {
    fn blocks_to(self, other: Place) -> usize {
        self.column.abs_diff(other.column) + self.row.abs_diff(other.row)
    }
}

/// East, north, west and south: each is a left turn from the one before.
const HEADINGS: [(isize, isize); 4] = [(1, 0), (0, 1), (-1, 0), (0, -1)];

struct Streets {
    side: usize,
    network: Network,
    /// By node, then heading.
    leaving: Vec<[Option<LinkId>; 4]>,
    entering: Vec<[Option<LinkId>; 4]>,
}

impl Streets {
    fn new(side: usize) -> Streets {
        let no_links = vec![[None; 4]; side * side];
        let network = Network::default();
        let mut streets = Streets { side, network, leaving: no_links.clone(), entering: no_links };
        for node in NodeId::all(side * side) {
            let Place { column, row } = streets.place(node);
            let position = Point { x: column as f64 * BLOCK_LENGTH, y: row as f64 * BLOCK_LENGTH };
            let id = (node.index() + 1).to_string();
            streets.network.nodes.push(Node { id, position: Some(position), ..Node::default() });
            (0..HEADINGS.len()).for_each(|heading| streets.add_link(node, heading));
        }
        streets
    }

    fn place(&self, node: NodeId) -> Place {
        Place { column: node.index() % self.side, row: node.index() / self.side }
    }

    /// Adds nothing at the city's edge.
    fn add_link(&mut self, from: NodeId, heading: usize) {
        let (place, (east, north)) = (self.place(from), HEADINGS[heading]);
        let step = |at: usize, by| at.checked_add_signed(by).filter(|&next| next < self.side);
        let (Some(column), Some(row)) = (step(place.column, east), step(place.row, north)) else {
            return;
        };
        let to = NodeId::new(row * self.side + column);
        let street = if north == 0 { row } else { column };
        let (lanes, km_per_hour) =
            if street.is_multiple_of(ARTERIAL_SPACING) { (3, 60.0) } else { (2, 50.0) };
        let id = LinkId::new(self.network.links.len());
        self.network.links.push(Link {
            id: (id.index() + 1).to_string(),
            from,
            to,
            length: BLOCK_LENGTH,
            free_speed: km_per_hour / 3.6,
            lanes: Lane::plain(lanes),
            ..Link::default()
        });
        (self.leaving[from][heading], self.entering[to][heading]) = (Some(id), Some(id));
    }

    /// Two stages, east-west and north-south, with offsets that favour no direction.
    fn add_signals(&mut self) {
        let cycle = 2.0 * (GREEN + CLEARANCE);
        for node in NodeId::all(self.network.nodes.len()) {
            let stage = |(number, headings): (u32, [usize; 2])| Phase {
                number,
                ring: 1,
                barrier: 1,
                position: number,
                min_green: GREEN,
                clearance: CLEARANCE,
                movements: headings.iter().flat_map(|&from| self.add_turns(node, from)).collect(),
                ..Phase::default()
            };
            let phases = [(1, [0, 2]), (2, [1, 3])].map(stage).to_vec();
            let offset = (Key::new(node.0.into()).uniform() * cycle).floor();
            let id = self.network.nodes[node].id.clone();
            let plan = Plan { id: id.clone(), period: None, cycle: Some(cycle), offset, phases };
            self.network.signals.push(Signal { id, plans: vec![plan] });
            self.network.nodes[node].control = NodeControl::Signal;
        }
    }

    /// Left turns leave from the left lane, in gaps; right turns from the right lane.
    fn add_turns(&mut self, node: NodeId, heading: usize) -> Vec<(MovementId, Protection)> {
        let Some(from) = self.entering[node][heading] else { return Vec::new() };
        let lanes = self.network.links[from].lanes.len();
        let mut turns = Vec::new();
        for (quarters, kind, from_lanes, protection) in [
            (0, TurnKind::Through, LaneSet::default(), Protection::Protected),
            (1, TurnKind::Left, LaneSet::first(1), Protection::Permitted),
            (3, TurnKind::Right, LaneSet::from_iter([lanes - 1]), Protection::Protected),
        ] {
            if let Some(to) = self.leaving[node][(heading + quarters) % 4] {
                let movements = &mut self.network.movements;
                turns.push((MovementId::new(movements.len()), protection));
                let (id, kind) = ((movements.len() + 1).to_string(), Some(kind));
                movements.push(Movement { id, from, to, from_lanes, kind, ..Movement::default() });
            }
        }
        turns
    }

    /// Cuts the city into bands, and spaces the zones evenly along each.
    fn add_zones(&mut self, count: usize) -> Vec<Place> {
        let bands = (count as f64).sqrt().ceil() as usize;
        let middle = |part: usize, parts: usize| (2 * part + 1) * self.side / (2 * parts);
        let mut places = Vec::new();
        for band in 0..bands {
            let (row, zones) = (middle(band, bands), (count + band) / bands);
            places.extend((0..zones).map(|zone| Place { column: middle(zone, zones), row }));
        }
        for (zone, place) in ZoneId::all(places.len()).zip(&places) {
            self.network.nodes[place.row * self.side + place.column].zone = Some(zone);
            self.network.zones.push(Zone { id: (zone.index() + 1).to_string(), ..Zone::default() });
        }
        places
    }
}
