//! The route of a trip that must pass given links, which is then fixed.

use petgraph::algo::astar;
use petgraph::graph::{DiGraph, EdgeReference, NodeIndex};
use rustc_hash::FxHashMap;
use wardrop_network::{ClassId, Graph, LinkId, Time};

/// Links as nodes, and the turns between them with their times on empty roads.
type Turns = DiGraph<(), Time>;

pub struct Router<'a> {
    graph: &'a Graph,
    links: usize,
    /// Made for a class when its first trip needs them.
    turns: FxHashMap<ClassId, Turns>,
}

impl<'a> Router<'a> {
    pub fn new(graph: &'a Graph, links: usize) -> Self {
        Router { graph, links, turns: FxHashMap::default() }
    }

    /// The quickest route on empty roads from one of `starts`, by a link of each list in `via`, to
    /// one of `ends`.
    pub fn route(
        &mut self,
        class: ClassId,
        starts: &[LinkId],
        via: &[Vec<LinkId>],
        ends: &[LinkId],
    ) -> Option<Vec<LinkId>> {
        let turns =
            self.turns.entry(class).or_insert_with(|| open_to(class, self.graph, self.links));
        let mut route: Vec<LinkId> = Vec::new();
        for goals in via.iter().map(Vec::as_slice).chain([ends]) {
            let reached = route.pop().map(|last| [last]);
            route.extend(leg(turns, reached.as_ref().map_or(starts, |last| last), goals)?);
        }
        Some(route)
    }
}

fn node(link: LinkId) -> NodeIndex {
    NodeIndex::new(link.index())
}

fn open_to(class: ClassId, graph: &Graph, links: usize) -> Turns {
    let mut turns = Turns::new();
    (0..links).for_each(|_| _ = turns.add_node(()));
    let open = graph.turns.iter().filter(|turn| turn.classes.contains(class.index()));
    turns.extend_with_edges(open.filter_map(|turn| {
        Some((node(turn.from), node(turn.to?), Time::from_seconds(turn.free_time)))
    }));
    turns
}

fn leg(turns: &mut Turns, starts: &[LinkId], goals: &[LinkId]) -> Option<Vec<LinkId>> {
    // The search has one start, so for its duration a node leads to all of ours.
    let source = turns.add_node(());
    turns.extend_with_edges(starts.iter().map(|&link| (source, node(link), Time::ZERO)));
    let is_goal = |at| goals.iter().any(|&goal| node(goal) == at);
    let time = |turn: EdgeReference<'_, Time>| *turn.weight();
    let found = astar(&*turns, source, is_goal, time, |_| Time::ZERO);
    turns.remove_node(source);
    Some(found?.1[1..].iter().map(|at| LinkId::new(at.index())).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_leg_joins_the_start_and_the_goal_that_are_closest_in_time() {
        // From 1, link 3 is 2 + 4 s away by link 2, and 7 s directly. From 0 it is 9 s.
        let seconds = [(0, 2, 5.0), (1, 2, 2.0), (1, 3, 7.0), (2, 3, 4.0), (2, 4, 8.0)];
        let mut turns = Turns::from_edges(seconds.map(|(a, b, s)| (a, b, Time::from_seconds(s))));
        let [a, b, c, d, e] = [0, 1, 2, 3, 4].map(LinkId::new);
        assert_eq!(leg(&mut turns, &[a, b], &[e, d]), Some(vec![b, c, d]));
        assert_eq!(leg(&mut turns, &[d], &[d]), Some(vec![d]));
        assert_eq!(leg(&mut turns, &[d], &[a]), None);
    }
}
