//! Which streams a permitted turn must let pass.

use wardrop_network::{Timetable, Turn, TurnId, TurnKind};

use crate::layout::Layout;

/// By turn: the signalled turns that yield to it when they are only permitted.
///
/// Unless its movement lists them, a turn yields to the streams that join its exit and, if it is
/// no right turn, to those that head for where it came from.
pub fn yielding_turns(layout: &Layout<'_>, timetable: &Timetable) -> Vec<Vec<TurnId>> {
    let (graph, network) = (&layout.graph, &layout.scenario.network);
    let mut signalled = vec![Vec::new(); network.nodes.len()];
    for id in TurnId::all(graph.turns.len()).filter(|&id| timetable.controls(id)) {
        signalled[network.links[graph.turns[id].from].to].push(id);
    }
    let yields = |turn: &Turn, other: &Turn| {
        let Some(movement) = turn.movement.map(|id| &network.movements[id]) else { return false };
        if let Some(listed) = &movement.yields_to {
            let mut listed = listed.iter().map(|&id| &network.movements[id]);
            return listed.any(|first| (first.from, Some(first.to)) == (other.from, other.to));
        }
        let came_from = network.links[turn.from].from;
        let opposes = other.to.is_some_and(|exit| network.links[exit].to == came_from);
        other.from != turn.from
            && (other.to == turn.to || opposes && movement.kind != Some(TurnKind::Right))
    };
    let mut yielding = vec![Vec::new(); graph.turns.len()];
    for junction in &signalled {
        for &first in junction {
            let waits = |&turn: &TurnId| yields(&graph.turns[turn], &graph.turns[first]);
            yielding[first] = junction.iter().copied().filter(waits).collect();
        }
    }
    yielding
}
