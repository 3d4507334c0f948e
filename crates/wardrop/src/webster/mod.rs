//! Fixed-time plans for the signal nodes that have none (Webster, *Traffic Signal Settings*, 1958).
//!
//! The flows come from a short assignment in which those nodes are not controlled. The plans then
//! stay as they are, so that the run's gaps are those of one network.

mod stages;

use std::ops::ControlFlow;

use wardrop_costs::Outcome;
use wardrop_network::settings::FlowModel;
use wardrop_network::{
    Crossroads, Graph, Model, ModelError, Movement, MovementId, Network, NodeControl, NodeId,
    Phase, Plan, Signal, Time, TurnControl, TurnId,
};

use crate::Assignment;
use stages::{Junction, Stage};

/// Enough to spread the flows off the free-flow paths.
const ITERATIONS: u32 = 5;
const CLEARANCE: f64 = 4.0;
const LEAST_GREEN: f64 = 6.0;
const CYCLES: (f64, f64) = (30.0, 120.0);

/// Gives each signal node without a plan its own, and returns how many that were. The turns of
/// those nodes are listed as movements if they were not.
pub fn plan_signals(model: &mut Model) -> Result<usize, ModelError> {
    let nodes = unplanned(&model.network);
    if nodes.is_empty() {
        return Ok(0);
    }
    let mut trial = model.clone();
    let settings = &mut trial.settings;
    settings.assignment.max_iterations = settings.assignment.max_iterations.min(ITERATIONS);
    settings.loading.model = FlowModel::Event;
    let outcome = Assignment::new(&trial)?.run(|_| ControlFlow::Continue(()));
    let (graph, flows) = (&outcome.graph, peak_flows(&outcome));
    let shape = Crossroads::new(&trial, graph);
    let before = model.network.signals.len();
    let mut listed = vec![Vec::new(); graph.turns.len()];
    for (id, movement) in
        MovementId::all(trial.network.movements.len()).zip(&trial.network.movements)
    {
        if let Some(turn) = graph.turn(movement.from, Some(movement.to)) {
            listed[turn].push(id);
        }
    }
    for node in nodes {
        let stages = Junction::new(&trial, graph, &shape, &flows, node).stages();
        if stages.is_empty() {
            continue;
        }
        for turn in shape.turns(node) {
            if listed[turn].is_empty() {
                listed[turn].push(list(&mut model.network, graph, turn));
            }
            // A turn off a connector passes no light.
            if !stages.iter().any(|stage| stage.turns.iter().any(|own| own.0 == turn)) {
                for &movement in &listed[turn] {
                    model.network.movements[movement].control.get_or_insert(TurnControl::None);
                }
            }
        }
        let id = format!("webster {}", model.network.nodes[node].id);
        let junctions = &model.settings.junctions;
        let lost = junctions.start_up_lost_time + (CLEARANCE - junctions.amber_used).max(0.0);
        let plan = Plan { id: id.clone(), ..timed(&stages, lost, &listed) };
        model.network.signals.push(Signal { id, plans: vec![plan] });
    }
    Ok(model.network.signals.len() - before)
}

fn unplanned(network: &Network) -> Vec<NodeId> {
    let node_of = |movement: &Movement| network.links[movement.from].to;
    let mut wants_plan: Vec<bool> =
        network.nodes.iter().map(|node| node.control == NodeControl::Signal).collect();
    for movement in &network.movements {
        wants_plan[node_of(movement)] |= matches!(
            movement.control,
            Some(TurnControl::Signal | TurnControl::SignalWithTurnOnRed)
        );
    }
    let phases =
        network.signals.iter().flat_map(|signal| &signal.plans).flat_map(|plan| &plan.phases);
    for &(movement, _) in phases.flat_map(|phase| &phase.movements) {
        wants_plan[node_of(&network.movements[movement])] = false;
    }
    NodeId::all(network.nodes.len()).filter(|&node| wants_plan[node]).collect()
}

/// By turn: vehicles a second, of those who leave in the busiest hour. Counting by departure gives
/// what wants to pass, not what a queue lets through.
fn peak_flows(outcome: &Outcome) -> Vec<f64> {
    let all = &outcome.vehicles.all;
    let hour = Time::from_seconds(3_600.0);
    let hour_from =
        |first: usize| first..all.partition_point(|v| v.departure < all[first].departure + hour);
    let mut flows = vec![0.0; outcome.graph.turns.len()];
    let Some(peak) = (0..all.len()).rev().map(hour_from).max_by_key(|hour| hour.len()) else {
        return flows;
    };
    let seconds =
        (all[all.len() - 1].departure - all[0].departure).seconds().clamp(CYCLES.1, 3_600.0);
    for &path in &outcome.itineraries.chosen[peak] {
        outcome.itineraries.paths.get(path).iter().for_each(|&turn| flows[turn] += 1.0 / seconds);
    }
    flows
}

fn list(network: &mut Network, graph: &Graph, turn: TurnId) -> MovementId {
    let (from, to) = (graph.turns[turn].from, graph.turns[turn].to.expect("it crosses a node"));
    let id = format!("{}>{}", network.links[from].id, network.links[to].id);
    network.movements.push(Movement { id, from, to, ..Movement::default() });
    MovementId::new(network.movements.len() - 1)
}

/// The cycle is (1.5 L + 5) / (1 − Y), and its green is shared by the stages' flow ratios.
fn timed(stages: &[Stage], lost_in_each: f64, listed: &[Vec<MovementId>]) -> Plan {
    let lost = lost_in_each * stages.len() as f64;
    let ratios: f64 = stages.iter().map(|stage| stage.flow_ratio).sum();
    let cycle = ((1.5 * lost + 5.0) / (1.0 - ratios).max(1e-3)).clamp(CYCLES.0, CYCLES.1);
    let phases: Vec<Phase> = (1..)
        .zip(stages)
        .map(|(number, stage)| {
            let share =
                if ratios > 0.0 { stage.flow_ratio / ratios } else { 1.0 / stages.len() as f64 };
            let green = share * (cycle - lost) + lost_in_each - CLEARANCE;
            let movements = stage.turns.iter().flat_map(|&(turn, protection)| {
                listed[turn].iter().map(move |&movement| (movement, protection))
            });
            Phase {
                number,
                ring: 1,
                barrier: 1,
                position: number,
                min_green: green.round().max(LEAST_GREEN),
                clearance: CLEARANCE,
                movements: movements.collect(),
                ..Phase::default()
            }
        })
        .collect();
    let cycle = Some(phases.iter().map(|phase| phase.min_green + phase.clearance).sum());
    Plan { cycle, phases, ..Plan::default() }
}
