//! Plans that do not add up, and turns that never get green.

use std::collections::HashSet;

use wardrop_network::{LinkId, MovementId, Network, NodeControl, Phase, Plan, TurnControl};
use wardrop_tables::fault::{Fault, Faults, quoted};

use crate::Places;
use crate::words::closed;

/// Seconds by which rounded splits may miss their cycle.
const ROUNDING: f64 = 1.0 + 1e-6;

/// The seconds that the phases take at their shortest.
pub(crate) fn sum_of_phases(plan: &Plan) -> f64 {
    Plan { cycle: None, ..plan.clone() }.phase_starts().1
}

pub(super) fn is_actuated(phase: &Phase) -> bool {
    phase.extension.is_some() && phase.max_green.is_some_and(|most| most > phase.min_green)
}

/// An actuated plan may leave time over.
pub(crate) fn adds_up(plan: &Plan) -> bool {
    plan.cycle.map(|cycle| cycle - sum_of_phases(plan)).is_none_or(|spare| {
        spare.abs() <= ROUNDING || (spare > 0.0 && plan.phases.iter().any(is_actuated))
    })
}

fn turns_with_green(network: &Network, plan: &Plan) -> impl Iterator<Item = (LinkId, LinkId)> {
    let shown =
        |phase: &&Phase| phase.min_green > 0.0 || phase.max_green.is_some_and(|most| most > 0.0);
    let served = plan.phases.iter().filter(shown).flat_map(|phase| &phase.movements);
    served.map(|&(id, _)| (network.movements[id].from, network.movements[id].to))
}

/// The movements that wait for a green at a node with a plan, and get none.
pub(crate) fn never_green(network: &Network) -> Vec<MovementId> {
    let plans = || network.signals.iter().flat_map(|signal| &signal.plans);
    let green: HashSet<_> = plans().flat_map(|plan| turns_with_green(network, plan)).collect();
    let served = plans().flat_map(|plan| &plan.phases).flat_map(|phase| &phase.movements);
    let node_of = |id: MovementId| network.links[network.movements[id].from].to;
    let planned: HashSet<_> = served.map(|served| node_of(served.0)).collect();
    let waits = |&id: &MovementId| {
        let movement = &network.movements[id];
        matches!(movement.control, None | Some(TurnControl::Signal))
            && planned.contains(&node_of(id))
            && !green.contains(&(movement.from, movement.to))
            && movement.allowed_uses != closed()
    };
    MovementId::all(network.movements.len()).filter(waits).collect()
}

pub(crate) fn describe_turn(network: &Network, (from, to): (LinkId, LinkId)) -> String {
    let (from, to) = (&network.links[from], &network.links[to]);
    let node = quoted(&network.nodes[from.to].id);
    format!("the turn from link {} to {} at node {node}", quoted(&from.id), quoted(&to.id))
}

pub(super) fn check(network: &Network, places: &Places, faults: &mut Faults) {
    for id in never_green(network) {
        let movement = &network.movements[id];
        let turn = describe_turn(network, (movement.from, movement.to));
        let cause = format!("movement {}, {turn}, never gets green", quoted(&movement.id));
        let remedy = "add it to a phase with some green in signal_phase_mvmt.csv, or give it the \
                      ctrl_type yield, or delete it";
        faults.add(places.movements.at(id.index(), Fault::error("never-green", cause, remedy)));
    }
    for (position, signal) in network.signals.iter().enumerate() {
        let lines = places.plans.get(&position).cloned().unwrap_or_default();
        let all: Vec<_> =
            signal.plans.iter().flat_map(|plan| turns_with_green(network, plan)).collect();
        for (number, plan) in signal.plans.iter().enumerate() {
            let name = format!("plan {} of controller {}", quoted(&plan.id), quoted(&signal.id));
            let own: HashSet<_> = turns_with_green(network, plan).collect();
            let mut found = Vec::new();
            if plan.phases.is_empty() {
                let remedy = "add them to signal_timing_phase.csv, or delete the plan";
                found.push(Fault::error("no-phases", format!("{name} has no phases"), remedy));
            } else if let Some(cycle) = plan.cycle.filter(|_| !adds_up(plan)) {
                let sum = (sum_of_phases(plan) * 100.0).round() / 100.0;
                let cause =
                    format!("the phases of {name} add up to {sum} s, and its cycle is {cycle} s");
                let remedy =
                    "change the cycle, or min_green and clearance in signal_timing_phase.csv";
                found.push(Fault::error("wrong-cycle", cause, remedy).in_column("cycle_length"));
            } else if let Some(&turn) = all.iter().find(|turn| !own.contains(turn)) {
                let cause =
                    format!("{} gets no green while {name} runs", describe_turn(network, turn));
                let remedy = "add it to a phase of this plan, unless it is to wait for the next";
                found.push(Fault::warning("never-green", cause, remedy));
            }
            faults.extend(found.into_iter().map(|fault| lines.at(number, fault)));
        }
    }
}

pub(super) fn review(network: &Network, places: &Places, faults: &mut Faults) {
    let phases =
        network.signals.iter().flat_map(|signal| &signal.plans).flat_map(|plan| &plan.phases);
    let served = phases.flat_map(|phase| &phase.movements);
    let mut has_no_plan = vec![false; network.nodes.len()];
    network.links.iter().for_each(|link| has_no_plan[link.to] = true);
    served.for_each(|&(id, _)| has_no_plan[network.links[network.movements[id].from].to] = false);
    for (position, node) in network.nodes.iter().enumerate() {
        if node.control == NodeControl::Signal && has_no_plan[position] {
            let cause =
                format!("node {} has a signal and no plan, so a run makes one", quoted(&node.id));
            faults.add(places.nodes.at(position, Fault::note("no-plan", cause)));
        }
    }
}
