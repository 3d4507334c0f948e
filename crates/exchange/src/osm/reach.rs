//! What can be reached and left, among items that steps join: nodes by streets, or streets by turns.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Reversed};

pub(super) struct Steps(DiGraph<(), ()>);

impl Steps {
    pub fn new(count: usize, steps: impl Iterator<Item = (usize, usize)>) -> Steps {
        let mut graph = DiGraph::new();
        (0..count).for_each(|_| _ = graph.add_node(()));
        graph.extend_with_edges(steps.map(|(from, to)| (NodeIndex::new(from), NodeIndex::new(to))));
        Steps(graph)
    }

    /// The largest set of several items that all reach each other.
    pub fn core(&self) -> Vec<usize> {
        let largest = kosaraju_scc(&self.0).into_iter().max_by_key(Vec::len);
        largest.filter(|set| set.len() > 1).iter().flatten().map(|item| item.index()).collect()
    }

    /// For each item, whether it lies on a way from the core or an entry to the core or an exit.
    pub fn usable(&self, entries: &[usize], exits: &[usize]) -> Vec<bool> {
        let core = self.core();
        let search = |starts: &[usize]| {
            let mut search = Dfs::empty(&self.0);
            search.stack.extend(core.iter().chain(starts).map(|&item| NodeIndex::new(item)));
            search
        };
        let (mut onward, mut back) = (search(entries), search(exits));
        while onward.next(&self.0).is_some() {}
        while back.next(Reversed(&self.0)).is_some() {}
        (0..self.0.node_count()).map(|at| onward.discovered[at] && back.discovered[at]).collect()
    }
}
