//! What only the panels need of a run: its turns, signal plans and paths.

use std::collections::BTreeMap;

use serde::Serialize;
use wardrop_network::{self as model, NodeControl, Protection, TurnId, TurnKind};
use wardrop_scenario::geometry;

use super::network::Network;
use super::paths::Paths;
use super::trim::{active_span, rounded};
use crate::analysis::{Run, Tally};

#[derive(Serialize)]
pub(super) struct Details<'a> {
    turns: Vec<Turn>,
    controls: BTreeMap<usize, &'static str>,
    plans: Vec<Plan<'a>>,
    paths: Paths,
}

impl<'a> Details<'a> {
    pub fn of(run: &Run<'a>, network: &Network<'_>) -> Self {
        let roads = &run.model.network;
        let turns: Vec<Turn> = TurnId::all(run.outcome.graph.turns.len())
            .map(|id| Turn::of(run, network, id))
            .collect();
        let mut plans: Vec<Plan<'a>> = (roads.signals.iter())
            .flat_map(|signal| signal.plans.iter().map(|plan| Plan::of(run, plan)))
            .collect();
        let phases = plans.iter().flat_map(|plan| &plan.phases);
        let signalled = phases.flat_map(|phase| &phase.turns).map(|&(turn, _)| turns[turn].node);
        let controls = (roads.nodes.iter())
            .filter_map(|node| Some((network.node(&node.id), control_name(node.control)?)))
            .chain(signalled.map(|node| (node, "signal")))
            .collect();
        plans.retain(|_| run.models_signals());
        Details { turns, controls, plans, paths: Paths::of(run, network) }
    }
}

fn control_name(control: NodeControl) -> Option<&'static str> {
    Some(match control {
        NodeControl::None => return None,
        NodeControl::Yield => "yield",
        NodeControl::Stop => "stop",
        NodeControl::AllWayStop => "all-way stop",
        NodeControl::Signal => "signal",
        NodeControl::RightBeforeLeft => "right before left",
        NodeControl::Roundabout => "roundabout",
    })
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Turn {
    from: usize,
    to: Option<usize>,
    node: usize,
    kind: Option<&'static str>,
    first: usize,
    volume: Vec<u32>,
    total_delay: Vec<f64>,
}

impl Turn {
    fn of(run: &Run<'_>, network: &Network<'_>, id: TurnId) -> Turn {
        let (roads, turn) = (&run.model.network, &run.outcome.graph.turns[id]);
        let link = &roads.links[turn.from];
        let listed = turn.movement.and_then(|movement| roads.movements[movement].kind);
        let measured = turn.to.filter(|_| !geometry::shape(roads, link).is_empty());
        let kind = listed.or(measured.map(|to| geometry::turn_kind(roads, link, &roads.links[to])));
        let all: &[Tally] = &run.delays.turns[id];
        let span = active_span(all.len(), |&at| all[at].vehicles > 0);
        Turn {
            from: network.link(run, turn.from),
            to: turn.to.map(|to| network.link(run, to)),
            node: network.node(&roads.nodes[link.to].id),
            kind: kind.map(|kind| match kind {
                TurnKind::Through | TurnKind::Merge | TurnKind::Diverge => "through",
                TurnKind::Left => "left",
                TurnKind::Right => "right",
                TurnKind::UTurn => "u-turn",
            }),
            first: span.start,
            volume: all[span.clone()].iter().map(|tally| tally.vehicles).collect(),
            total_delay: all[span].iter().map(|tally| rounded(tally.seconds, 1)).collect(),
        }
    }
}

#[derive(Serialize)]
struct Plan<'a> {
    id: &'a str,
    period: Option<(f64, f64)>,
    cycle: f64,
    offset: f64,
    actuated: bool,
    phases: Vec<Phase>,
}

#[derive(Serialize)]
struct Phase {
    number: u32,
    ring: u32,
    start: f64,
    green: f64,
    clearance: f64,
    turns: Vec<(usize, &'static str)>,
}

impl<'a> Plan<'a> {
    fn of(run: &Run<'_>, plan: &'a model::Plan) -> Self {
        let served = |&(movement, protection): &(model::MovementId, Protection)| {
            let movement = &run.model.network.movements[movement];
            let turn = run.outcome.graph.turn(movement.from, Some(movement.to))?;
            let light = match protection {
                Protection::Protected => "protected",
                Protection::Permitted => "permitted",
                Protection::TurnOnRed => "turn on red",
            };
            Some((turn.index(), light))
        };
        let (spans, cycle) = plan.phase_starts();
        let phases = plan.phases.iter().zip(spans).map(|(phase, (start, end))| Phase {
            number: phase.number,
            ring: phase.ring,
            start,
            green: end - start - phase.clearance,
            clearance: phase.clearance,
            turns: phase.movements.iter().filter_map(served).collect(),
        });
        let extends = |phase: &model::Phase| phase.max_green.is_some() && phase.extension.is_some();
        let actuated = plan.cycle.is_none() || plan.phases.iter().any(extends);
        let (id, period, offset) = (&plan.id, plan.period, plan.offset);
        Plan { id, period, cycle, offset, actuated, phases: phases.collect() }
    }
}
