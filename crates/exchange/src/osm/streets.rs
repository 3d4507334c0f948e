//! Ways, cut at their junctions into streets that each run one way.

use rustc_hash::{FxHashMap, FxHashSet};
use wardrop_network::Point;
use wardrop_scenario::geometry::Surface;
use wardrop_tables::fault::{Fault, Faults, counted};
use wardrop_tables::limits;

use super::extract::{Extract, Way};
use super::lanes::Arrows;
use super::reach::Steps;
use super::restrictions::{OsmId, Via};
use super::roads::{Carriageway, Road};
use super::signs::SignKind;

/// Signs and signals are mapped at the stop line, up to this many metres before their junction.
const SIGN_REACH: f64 = 40.0;
/// At one node. Its turns grow with the square of this.
const MAX_WAYS: u32 = 32;
/// A street's direction at an end is taken over this many metres, past any kink at the kerb.
const HEADING_REACH: f64 = 15.0;

#[derive(Clone, Debug)]
pub(super) struct Street<'a> {
    /// The way's id, after an `r` against its direction, and the number of the piece.
    pub id: String,
    pub road: &'a Road,
    pub carriageway: &'a Carriageway,
    /// In driving order.
    pub ways: Vec<OsmId>,
    pub nodes: Vec<OsmId>,
    pub shape: Vec<Point>,
    pub length: f64,
    /// Metres from the start, the sign, and whether it surely faces this direction.
    signs: Vec<(f64, SignKind, bool)>,
}

impl Street<'_> {
    pub fn from(&self) -> OsmId {
        self.nodes[0]
    }

    pub fn to(&self) -> OsmId {
        self.nodes[self.nodes.len() - 1]
    }

    pub fn is_reverse_of(&self, other: &Street<'_>) -> bool {
        self.nodes[..2].iter().eq(other.nodes.iter().rev().take(2))
    }

    /// Whether this is where a driver passes a sign that bans through traffic.
    pub fn leads_into_local(&self, next: &Street<'_>) -> bool {
        next.carriageway.is_local && !self.carriageway.is_local
    }

    /// The strongest sign that governs the street's end.
    pub fn sign(&self) -> Option<SignKind> {
        let governs = |&&(at, kind, faces): &&(f64, SignKind, bool)| {
            let reach = if kind == SignKind::MiniRoundabout { 0.01 } else { SIGN_REACH };
            self.length - at <= reach && (faces || at >= self.length / 2.0)
        };
        self.signs.iter().filter(governs).map(|sign| sign.1).max()
    }

    /// In degrees anticlockwise from east.
    pub fn first_heading(&self) -> f64 {
        heading(self.shape.iter().copied())
    }

    pub fn last_heading(&self) -> f64 {
        heading(self.shape.iter().rev().copied()) + 180.0
    }

    fn continues_as(&self, next: &Street<'_>) -> bool {
        let (own, other) = (self.carriageway, next.carriageway);
        let is_bare = own.lanes.iter().all(|&lane| lane == Arrows::default());
        (self.road.highway, self.road.roundabout, own.speed, own.lanes.len())
            == (next.road.highway, next.road.roundabout, other.speed, other.lanes.len())
            && (own.is_local, own.bans_trucks) == (other.is_local, other.bans_trucks)
            && own.changes == other.changes
            && (is_bare || own.lanes == other.lanes)
    }
}

fn heading(mut points: impl Iterator<Item = Point>) -> f64 {
    let start = points.next().unwrap_or_default();
    let mut end = start;
    for point in points {
        end = point;
        if Surface::Globe.distance(start, end) >= HEADING_REACH {
            break;
        }
    }
    (end.y - start.y).atan2((end.x - start.x) * start.y.to_radians().cos()).to_degrees()
}

/// Degrees to the left, from -180 to 180.
pub(super) fn angle_between(before: f64, after: f64) -> f64 {
    (after - before + 180.0).rem_euclid(360.0) - 180.0
}

pub(super) fn length(streets: &[Street<'_>]) -> f64 {
    streets.iter().map(|street| street.length).sum()
}

/// Ways are cut where they meet, and at the `cuts`.
pub(super) fn of<'a>(
    extract: &'a Extract,
    cuts: &FxHashSet<OsmId>,
    notes: &mut Faults,
) -> Result<Vec<Street<'a>>, Fault> {
    let mut uses: FxHashMap<OsmId, u32> = FxHashMap::default();
    for &node in extract.ways.iter().flat_map(|way| &way.nodes).chain(cuts) {
        *uses.entry(node).or_default() += 1;
    }
    let busiest = uses.values().copied().max().unwrap_or(0);
    limits::at_most(busiest.into(), MAX_WAYS.into(), "roads at one node")?;
    let (mut streets, mut cut_ways) = (Vec::new(), 0);
    for way in &extract.ways {
        let placed: Vec<_> = way.nodes.iter().map(|&id| Some((id, extract.place(id)?))).collect();
        cut_ways += usize::from(placed.contains(&None));
        let mut number = 0;
        for run in placed.split(Option::is_none) {
            let run: Vec<(OsmId, Point)> = run.iter().flatten().copied().collect();
            let mut start = 0;
            for end in (1..run.len()).filter(|&end| end + 1 == run.len() || uses[&run[end].0] > 1) {
                let sides = [false, true].into_iter();
                streets.extend(
                    sides.filter_map(|a| street(way, &run[start..=end], number, a, extract)),
                );
                (start, number) = (end, number + 1);
            }
        }
        limits::at_most(streets.len() as f64, limits::LINKS as f64, "links")?;
    }
    if cut_ways > 0 {
        let ways = counted(cut_ways, "road");
        notes
            .add(Fault::note("missing-nodes", format!("{ways} cut where the extract lacks nodes")));
    }
    Ok(streets)
}

fn street<'a>(
    way: &'a Way,
    piece: &[(OsmId, Point)],
    number: usize,
    against: bool,
    extract: &Extract,
) -> Option<Street<'a>> {
    let (road, carriageway) = (&way.road, way.road.carriageways[usize::from(against)].as_ref()?);
    let (mut nodes, mut shape): (Vec<OsmId>, Vec<Point>) = piece.iter().copied().unzip();
    if against {
        nodes.reverse();
        shape.reverse();
    }
    let (mut length, mut signs) = (0.0, Vec::new());
    for (node, &[before, here]) in nodes[1..].iter().zip(shape.array_windows()) {
        length += Surface::Globe.distance(before, here);
        if let Some(sign) = extract.signs.get(node).filter(|sign| sign.against != Some(!against)) {
            let faces =
                sign.against.is_some() || road.is_one_way() || sign.kind == SignKind::Crossing;
            signs.push((length, sign.kind, faces));
        }
    }
    let id = format!("{}{}#{number}", if against { "r" } else { "" }, way.id);
    Some(Street { id, road, carriageway, ways: vec![way.id], nodes, shape, length, signs })
}

/// Drops the streets with a barrier, but for those that end at it anyway.
pub(super) fn drop_barred(streets: &mut Vec<Street<'_>>, extract: &Extract, notes: &mut Faults) {
    let meetings = Meeting::at_nodes(streets);
    let is_end = |node| meetings.get(node).is_some_and(|meeting| meeting.arms(streets) == 1);
    let on_streets = streets.iter().flat_map(|street| &street.nodes);
    let barriers: FxHashSet<OsmId> = on_streets
        .filter(|node| extract.barriers.contains(node) && !is_end(node))
        .copied()
        .collect();
    streets.retain(|street| !street.nodes.iter().any(|node| barriers.contains(node)));
    if !barriers.is_empty() {
        let cause = format!("roads are closed to cars at {}", counted(barriers.len(), "barrier"));
        notes.add(Fault::note("barriers", cause));
    }
}

/// The nodes at the streets' ends, counted from 0.
pub(super) fn node_numbers(streets: &[Street<'_>]) -> FxHashMap<OsmId, usize> {
    let mut numbers = FxHashMap::default();
    for node in streets.iter().flat_map(|street| [street.from(), street.to()]) {
        let next = numbers.len();
        numbers.entry(node).or_insert(next);
    }
    numbers
}

/// Drops what could not be reached and left even if every turn were allowed. Traffic also enters
/// and leaves at the `crossings` of the extract's edge.
pub(super) fn drop_unusable(streets: &mut Vec<Street<'_>>, crossings: &FxHashSet<OsmId>) {
    let numbers = node_numbers(streets);
    let ends = |street: &Street<'_>| (numbers[&street.from()], numbers[&street.to()]);
    let edge: Vec<usize> = crossings.iter().filter_map(|node| numbers.get(node).copied()).collect();
    let usable = Steps::new(numbers.len(), streets.iter().map(ends)).usable(&edge, &edge);
    streets.retain(|street| usable[ends(street).0] && usable[ends(street).1]);
}

/// The streets at each node, by position.
#[derive(Default)]
pub(super) struct Meeting {
    pub entering: Vec<usize>,
    pub leaving: Vec<usize>,
}

impl Meeting {
    pub fn at_nodes(streets: &[Street<'_>]) -> FxHashMap<OsmId, Meeting> {
        let mut meetings: FxHashMap<OsmId, Meeting> = FxHashMap::default();
        for (position, street) in streets.iter().enumerate() {
            meetings.entry(street.from()).or_default().leaving.push(position);
            meetings.entry(street.to()).or_default().entering.push(position);
        }
        meetings
    }

    /// The roads that meet, a two-way road counting once.
    pub fn arms(&self, streets: &[Street<'_>]) -> usize {
        let behind = self.entering.iter().filter_map(|&at| streets[at].nodes.iter().nth_back(1));
        let ahead = self.leaving.iter().map(|&at| &streets[at].nodes[1]);
        behind.chain(ahead).collect::<FxHashSet<_>>().len()
    }
}

/// Joins streets where mappers cut a road for a bridge or a name, and nothing changes for cars.
pub(super) fn joined<'a>(
    streets: Vec<Street<'a>>,
    extract: &Extract,
    cuts: &FxHashSet<OsmId>,
) -> Vec<Street<'a>> {
    let via_node = |via: &Via| if let Via::Node(node) = via { Some(*node) } else { None };
    let restricted = extract.restrictions.iter().filter_map(|rule| via_node(&rule.via));
    let kept: FxHashSet<OsmId> = restricted.chain(cuts.iter().copied()).collect();
    let (mut next, mut follows) = (vec![None; streets.len()], vec![false; streets.len()]);
    for (node, meeting) in Meeting::at_nodes(&streets) {
        let count = meeting.entering.len();
        if count > 2 || count != meeting.leaving.len() || kept.contains(&node) {
            continue;
        }
        let onward = |&from: &usize| {
            let mut ahead = meeting.leaving.iter().copied();
            let to = ahead.find(|&to| !streets[to].is_reverse_of(&streets[from]))?;
            streets[from].continues_as(&streets[to]).then_some((from, to))
        };
        let pairs: Option<Vec<_>> = meeting.entering.iter().map(onward).collect();
        let is_plain = |pairs: &Vec<(usize, usize)>| {
            meeting.arms(&streets) == 2 && !matches!(pairs[..], [a, b] if a.1 == b.1)
        };
        for (from, to) in pairs.filter(is_plain).unwrap_or_default() {
            (next[from], follows[to]) = (Some(to), true);
        }
    }
    if !follows.contains(&false) {
        // The whole network is one ring.
        return streets;
    }
    let heads = (0..streets.len()).filter(|&head| !follows[head]);
    heads
        .map(|head| {
            let mut whole = streets[head].clone();
            for part in std::iter::successors(next[head], |&at| next[at]).map(|at| &streets[at]) {
                let moved = |&(at, kind, faces): &(f64, _, _)| (whole.length + at, kind, faces);
                whole.signs.extend(part.signs.iter().map(moved));
                whole.ways.extend(&part.ways);
                whole.nodes.extend(&part.nodes[1..]);
                whole.shape.extend(&part.shape[1..]);
                whole.length += part.length;
                whole.carriageway = part.carriageway;
            }
            whole
        })
        .collect()
}
