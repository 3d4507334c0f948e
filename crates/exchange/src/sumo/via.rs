//! The route of a trip that must pass given links, which is then fixed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use wardrop_network::{ClassId, Graph, LinkId, Time};

/// The quickest route on empty roads from one of `starts`, by each of `via`, to one of `ends`.
pub fn route(
    graph: &Graph,
    class: ClassId,
    starts: &[LinkId],
    via: &[LinkId],
    ends: &[LinkId],
) -> Option<Vec<LinkId>> {
    let mut route: Vec<LinkId> = Vec::new();
    for goals in via.chunks(1).chain([ends]) {
        let reached = route.pop().map(|last| [last]);
        route.extend(leg(graph, class, reached.as_ref().map_or(starts, |last| last), goals)?);
    }
    Some(route)
}

fn leg(graph: &Graph, class: ClassId, starts: &[LinkId], goals: &[LinkId]) -> Option<Vec<LinkId>> {
    let mut before: FxHashMap<LinkId, Option<LinkId>> = FxHashMap::default();
    let mut open: BinaryHeap<_> =
        starts.iter().map(|&link| Reverse((Time::ZERO, link, None))).collect();
    while let Some(Reverse((time, link, from))) = open.pop() {
        if before.contains_key(&link) {
            continue;
        }
        before.insert(link, from);
        if goals.contains(&link) {
            let mut leg: Vec<LinkId> =
                std::iter::successors(Some(link), |link| before[link]).collect();
            leg.reverse();
            return Some(leg);
        }
        let turns = graph.turns[graph.turn_range(link)].iter();
        open.extend(turns.filter(|turn| turn.classes.contains(class.index())).filter_map(|turn| {
            Some(Reverse((time + Time::from_seconds(turn.free_time), turn.to?, Some(link))))
        }));
    }
    None
}
