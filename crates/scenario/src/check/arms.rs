//! Junctions with more arms than any street has. Who gives way to whom grows with the fourth
//! power of the arms, so these are refused before that is worked out.

use wardrop_network::{Network, NodeControl, TurnControl};
use wardrop_tables::fault::{Fault, Faults, quoted};
use wardrop_tables::limits;

use crate::Places;

pub(super) fn check(network: &Network, places: &Places, faults: &mut Faults) {
    let mut is_controlled: Vec<bool> =
        network.nodes.iter().map(|node| node.control != NodeControl::None).collect();
    for movement in &network.movements {
        is_controlled[network.links[movement.from].to] |=
            movement.control.is_some_and(|control| control != TurnControl::None);
    }
    let mut arms = vec![[0, 0]; network.nodes.len()];
    for link in network.links.iter().filter(|link| !link.is_connector()) {
        arms[link.to][0] += 1;
        arms[link.from][1] += 1;
    }
    for (position, node) in network.nodes.iter().enumerate() {
        let [entering, leaving] = arms[position];
        if is_controlled[position] && !node.centroid && entering.max(leaving) > limits::ARMS {
            let cause = format!(
                "junction {} has {entering} roads in and {leaving} out, and with signals or \
                 priorities the limit is {} each way",
                quoted(&node.id),
                limits::ARMS
            );
            let remedy = "split it into several nodes, or take its control away";
            let fault = Fault::error("over-limit", cause, remedy).in_column("ctrl_type");
            faults.add(places.nodes.at(position, fault));
        }
    }
}
