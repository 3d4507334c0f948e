//! The least change that lets a faulty signal plan run, where the user asks for it.

use wardrop_network::{Plan, TurnControl};
use wardrop_tables::fault::{Fault, quoted};

use crate::check::signals::{adds_up, describe_turn, never_green, sum_of_phases};
use crate::read::{Dialect, Reading};

pub fn signals(Reading { model, tables, faults, places, .. }: &mut Reading, dialect: &Dialect) {
    let may = |kind| dialect.imports || dialect.leave_out.has(kind);
    let network = &mut model.network;
    for id in never_green(network).into_iter().filter(|_| may("never-green")) {
        network.movements[id].control = Some(TurnControl::Yield);
        let movement = &network.movements[id];
        let turn = describe_turn(network, (movement.from, movement.to));
        let cause = format!("movement {}, {turn}, never gets green", quoted(&movement.id));
        let remedy = "add it to a phase in signal_phase_mvmt.csv, or delete it";
        faults.add(places.movements.at(id.index(), dialect.refusal("never-green", cause, remedy)));
    }
    for (position, signal) in network.signals.iter_mut().enumerate().filter(|_| may("wrong-cycle"))
    {
        for (number, plan) in signal.plans.iter_mut().enumerate() {
            let (lines, stated) = (&places.plans[&position], plan.cycle);
            let fault = fit_cycle(plan, dialect).map(|fault| fault.in_column("cycle_length"));
            faults.extend(fault.map(|fault| lines.at(number, fault)));
            if let Some(cycle) = plan.cycle.filter(|_| plan.cycle != stated) {
                tables.amend("signal_timing_plan.csv", lines.line(number), "cycle_length", cycle);
            }
        }
    }
}

/// No green is cut short, so phases that are too long leave no choice. Who gets time that is over
/// is a guess.
fn fit_cycle(plan: &mut Plan, dialect: &Dialect) -> Option<Fault> {
    let cycle = plan.cycle.filter(|_| !plan.phases.is_empty() && !adds_up(plan))?;
    let sum = (sum_of_phases(plan) * 1e3).round() / 1e3;
    let id = quoted(&plan.id);
    let cause = format!("the phases of plan {id} add up to {sum} s, and its cycle is {cycle} s");
    let remedy = "correct the cycle or the phases";
    if sum > cycle {
        plan.cycle = Some(sum);
        let cause = format!("{cause}; the cycle is made as long as they are");
        return Some(Fault::warning("wrong-cycle", cause, remedy));
    }
    let spans = plan.phase_starts().0;
    for (phase, (start, end)) in plan.phases.iter_mut().zip(spans) {
        phase.min_green = ((end - start - phase.clearance) * 1e3).round() / 1e3;
        phase.max_green = phase.max_green.map(|most| most.max(phase.min_green));
    }
    Some(dialect.refusal("wrong-cycle", cause, remedy))
}
