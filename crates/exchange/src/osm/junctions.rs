//! Junctions and their turns. The nodes where two dual carriageways cross, say, become one
//! junction; a turn is then the shortest way through it that no restriction bans.

use rustc_hash::{FxHashMap, FxHashSet};
use wardrop_network::Point;
use wardrop_scenario::geometry::Surface;
use wardrop_tables::fault::{Fault, Faults};

use super::extract::{Extract, OsmId, Restriction, Via};
use super::options::Options;
use super::streets::{Meeting, Street, largest_component};
use super::tags::SignKind;

/// A junction may span this many times the merge distance, and hold this many nodes.
const SPAN: f64 = 2.5;
const MAX_MEMBERS: usize = 16;
/// Between two signals, the merge distance is this much longer: wide roads have signals.
const SIGNAL_REACH: f64 = 1.6;

#[derive(Clone, Copy, Debug)]
pub(super) struct Turn {
    pub to: usize,
    /// Metres inside the junction.
    pub length: f64,
}

pub(super) struct Junctions {
    /// The least node of the junction that each node belongs to.
    leaders: FxHashMap<OsmId, OsmId>,
    /// By street. Empty for a street that is inside a junction or outside the largest part.
    pub turns: Vec<Vec<Turn>>,
}

impl Junctions {
    pub fn new(
        streets: &[Street<'_>],
        extract: &Extract,
        options: &Options,
        notes: &mut Faults,
    ) -> Junctions {
        let meetings = Meeting::at_nodes(streets);
        let leaders = cluster(streets, &meetings, options.merge_distance);
        let mut junctions = Junctions { leaders, turns: Vec::new() };
        let mut rules: FxHashMap<OsmId, Vec<&Restriction>> = FxHashMap::default();
        for rule in &extract.restrictions {
            rules.entry(rule.from).or_default().push(rule);
        }
        let merge_distance = options.merge_distance;
        let finder = TurnFinder { streets, meetings, junctions: &junctions, rules, merge_distance };
        let mut turns: Vec<_> = (0..streets.len()).map(|from| finder.turns_from(from)).collect();
        notes.extend(lost_restrictions(&finder, extract, options));

        let steps =
            turns.iter().enumerate().flat_map(|(at, own)| own.iter().map(move |t| (at, t.to)));
        let kept = largest_component(streets.len(), steps);
        for (from, own) in turns.iter_mut().enumerate() {
            own.retain(|turn| kept[from] && kept[turn.to]);
        }
        junctions.turns = turns;
        junctions
    }

    /// Whether a street ends at the junction where it starts.
    fn returns(&self, street: &Street<'_>) -> bool {
        self.of(street.from()) == self.of(street.to())
    }

    pub fn of(&self, node: OsmId) -> OsmId {
        self.leaders.get(&node).copied().unwrap_or(node)
    }
}

/// A node halfway along each long street that returns to its own junction, which a link cannot do.
pub(super) fn middles_of_loops(streets: &[Street<'_>], options: &Options) -> FxHashSet<OsmId> {
    let leaders = cluster(streets, &Meeting::at_nodes(streets), options.merge_distance);
    let junctions = Junctions { leaders, turns: Vec::new() };
    let loops = streets
        .iter()
        .filter(|street| junctions.returns(street) && !is_short(street, options.merge_distance));
    let middle = |nodes: &[OsmId]| nodes[nodes.len() / 2].min(nodes[(nodes.len() - 1) / 2]);
    loops.map(|street| middle(&street.nodes)).collect()
}

/// Whether a street can lie inside a junction.
fn is_short(street: &Street<'_>, merge_distance: f64) -> bool {
    street.length <= 2.0 * SPAN * merge_distance
}

/// Merges the closest pairs first. Roundabouts and motorways keep their nodes. A merge depends
/// on each group's members, which a library's union-find does not list.
fn cluster(
    streets: &[Street<'_>],
    meetings: &FxHashMap<OsmId, Meeting>,
    distance: f64,
) -> FxHashMap<OsmId, OsmId> {
    let around = |node: OsmId| {
        let Meeting { entering, leaving } = &meetings[&node];
        entering.iter().chain(leaving).map(|&at| &streets[at])
    };
    let may_merge = |node: OsmId| {
        let is_apart = |s: &Street<'_>| s.road.roundabout || s.road.highway.name == "motorway";
        meetings[&node].arms(streets) > 2 && !around(node).any(is_apart)
    };
    let has_signal =
        |node| around(node).any(|s| s.to() == node && s.sign() == Some(SignKind::Signal));
    let mut short: Vec<&Street<'_>> = (streets.iter())
        .filter(|street| {
            let ends = [street.from(), street.to()];
            street.length < distance * SIGNAL_REACH
                && (street.length < distance || ends.into_iter().all(has_signal))
                && ends.into_iter().all(may_merge)
        })
        .collect();
    short.sort_by(|a, b| a.length.total_cmp(&b.length));

    let mut leaders: FxHashMap<OsmId, OsmId> = FxHashMap::default();
    let mut members: FxHashMap<OsmId, Vec<(OsmId, Point)>> = FxHashMap::default();
    for street in short {
        let ends =
            [(street.from(), street.shape[0]), (street.to(), street.shape[street.shape.len() - 1])];
        let [(a, one), (b, other)] = ends.map(|end| {
            let leader = leaders.get(&end.0).copied().unwrap_or(end.0);
            (leader, members.get(&leader).cloned().unwrap_or(vec![end]))
        });
        let is_near =
            |p: Point| other.iter().all(|q| Surface::Globe.distance(p, q.1) <= SPAN * distance);
        if a != b && one.len() + other.len() <= MAX_MEMBERS && one.iter().all(|p| is_near(p.1)) {
            let all = [one, other].concat();
            leaders.extend(all.iter().map(|member| (member.0, a.min(b))));
            members.insert(a.min(b), all);
        }
    }
    leaders
}

/// Finds the ways through a junction.
struct TurnFinder<'a> {
    streets: &'a [Street<'a>],
    meetings: FxHashMap<OsmId, Meeting>,
    junctions: &'a Junctions,
    /// By the way that they start on.
    rules: FxHashMap<OsmId, Vec<&'a Restriction>>,
    merge_distance: f64,
}

impl TurnFinder<'_> {
    /// Dijkstra's search, on a handful of streets. Turning back is the last resort.
    fn turns_from(&self, from: usize) -> Vec<Turn> {
        let approach = &self.streets[from];
        if self.junctions.returns(approach) {
            return Vec::new();
        }
        let (mut turns, mut back) = (Vec::new(), Vec::new());
        let (mut open, mut reached) = (vec![(0.0f64, vec![from])], FxHashSet::default());
        while let Some(at) = (0..open.len()).min_by(|&a, &b| open[a].0.total_cmp(&open[b].0)) {
            let (length, path) = open.swap_remove(at);
            let node = self.streets[path[path.len() - 1]].to();
            for &to in &self.meetings[&node].leaving {
                let (next, longer) = (&self.streets[to], [&path[..], &[to]].concat());
                let is_inside = self.junctions.returns(next);
                let circles =
                    is_inside && path.iter().any(|&at| self.streets[at].to() == next.to());
                if next.is_reverse_of(approach) {
                    back.push(Turn { to, length });
                } else if circles || self.is_banned(&longer) || !reached.insert(to) {
                    continue;
                } else if !is_inside {
                    turns.push(Turn { to, length });
                } else if is_short(next, self.merge_distance) {
                    open.push((length + next.length, longer));
                }
            }
        }
        if turns.is_empty() { back } else { turns }
    }

    /// Whether a restriction that starts anywhere on the path bans its last step.
    fn is_banned(&self, path: &[usize]) -> bool {
        let street = |step: usize| &self.streets[path[step]];
        let last = path.len() - 1;
        (0..last).any(|start| {
            let from = street(start);
            let rules = from.ways.last().and_then(|way| self.rules.get(way));
            rules.into_iter().flatten().any(|rule| {
                let mut between: Vec<OsmId> =
                    (start + 1..last).flat_map(|step| street(step).ways.clone()).collect();
                between.dedup();
                let applies = match &rule.via {
                    Via::Node(node) => between.is_empty() && from.to() == *node,
                    Via::Ways(ways) => {
                        let goes_on = ways.contains(&street(last).ways[0]);
                        !between.is_empty() && between == *ways && !goes_on
                    }
                };
                // A way that runs through the node is both the way back and the way ahead.
                let is_named = |next: &Street<'_>| {
                    next.ways[0] == rule.to
                        && (rule.only || rule.to != rule.from || next.is_reverse_of(from))
                };
                // An `only` rule whose way is not in the network would close the street.
                let mut exits = self.meetings[&street(last).from()].leaving.iter();
                applies
                    && is_named(street(last)) != rule.only
                    && exits.any(|&exit| is_named(&self.streets[exit]))
            })
        })
    }
}

/// A turn cannot say where a driver was two junctions ago.
fn lost_restrictions(finder: &TurnFinder<'_>, extract: &Extract, options: &Options) -> Vec<Fault> {
    let inside = finder.streets.iter().filter(|street| finder.junctions.returns(street));
    let inside: FxHashSet<OsmId> = inside.flat_map(|street| street.ways.clone()).collect();
    let known: FxHashSet<OsmId> = finder.streets.iter().flat_map(|s| s.ways.clone()).collect();
    let is_lost = |rule: &&Restriction| match &rule.via {
        Via::Ways(ways) => {
            ways.iter().chain([&rule.from, &rule.to]).all(|way| known.contains(way))
                && ways.iter().any(|way| !inside.contains(way))
        }
        Via::Node(_) => false,
    };
    let fault = |Restriction { from, to, .. }: &Restriction| {
        let cause = format!("the restriction from way {from} to way {to} spans several junctions");
        options.leave_out.fault("long-restrictions", cause)
    };
    extract.restrictions.iter().filter(is_lost).map(fault).collect()
}
