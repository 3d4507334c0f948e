//! Each junction's mean delay, and its grade by the Highway Capacity Manual's bounds.

use wardrop_network::{ExtraTable, ExtraValue, NodeControl};

use crate::layout::Layout;
use crate::nodes::Moved;
use crate::packets::Packets;

/// The most seconds a vehicle for the grades A to E.
const WITH_SIGNALS: [f64; 5] = [10.0, 20.0, 35.0, 55.0, 80.0];
const WITHOUT: [f64; 5] = [10.0, 15.0, 25.0, 35.0, 50.0];

/// A junction is a node with a signal, or one that two or more roads lead to.
pub fn level_of_service(layout: &Layout<'_>, packets: &Packets, moved: &Moved) -> ExtraTable {
    let network = &layout.model.network;
    let mut approaches = vec![0; network.nodes.len()];
    let mut signalled: Vec<bool> =
        network.nodes.iter().map(|node| node.control == NodeControl::Signal).collect();
    network.links.iter().filter(|link| !link.is_connector()).for_each(|it| approaches[it.to] += 1);
    let phases = network.signals.iter().flat_map(|signal| &signal.plans).flat_map(|it| &it.phases);
    for &(movement, _) in phases.flat_map(|phase| &phase.movements) {
        signalled[network.links[network.movements[movement].from].to] = true;
    }
    let mut totals = vec![(0.0, 0.0); network.nodes.len()];
    for (_, leg, enter, exit) in packets.crossings(&moved.marks) {
        let turn = &layout.graph.turns[leg.turn];
        if turn.to.is_some() {
            let delay = (exit - enter - leg.lag).seconds() - layout.roads[turn.from].free_time;
            let (vehicles, seconds) = &mut totals[network.links[turn.from].to];
            *vehicles += 1.0;
            *seconds += delay.max(0.0);
        }
    }
    let is_junction = |&at: &usize| (signalled[at] || approaches[at] > 1) && totals[at].0 > 0.0;
    let row = |at: usize| {
        let (vehicles, delay) = (totals[at].0, totals[at].1 / totals[at].0);
        let bounds = if signalled[at] { WITH_SIGNALS } else { WITHOUT };
        let grade = ["A", "B", "C", "D", "E", "F"][bounds.partition_point(|&most| most < delay)];
        vec![
            ExtraValue::Text(network.nodes[at].id.clone()),
            ExtraValue::Number(vehicles),
            ExtraValue::Number((delay * 100.0).round() / 100.0),
            ExtraValue::Text(grade.into()),
        ]
    };
    ExtraTable {
        name: "level_of_service",
        columns: vec!["node_id", "volume", "delay", "level"],
        rows: (0..network.nodes.len()).filter(is_junction).map(row).collect(),
    }
}
