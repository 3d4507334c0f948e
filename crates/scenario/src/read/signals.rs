//! `signal_controller.csv`, `signal_timing_plan.csv` and `signal_coordination.csv`.

use std::collections::HashMap;

use wardrop_network::{Plan, Signal};
use wardrop_tables::fault::{Fault, quoted};
use wardrop_tables::limits;

use super::calendar::When;
use super::periods::WhenColumns;
use super::reader::Reader;
use super::register::Register;
use crate::check::signals::adds_up;
use crate::period::clock_range;
use crate::places::Lines;

pub(super) const PLANS: &str = "signal_timing_plan.csv";
/// Seconds of a clearance that are taken for amber, which GMNS does not give.
const AMBER: f64 = 3.0;

/// A row of the plans' table. Some files keep the phases of coordinated controllers under one.
pub(super) struct PlanRow {
    line: u64,
    is_for_today: bool,
    /// The row's own controller first.
    pub parts: Vec<Part>,
}

/// One controller's plan.
#[derive(Clone, Default)]
pub(super) struct Part {
    pub controller: usize,
    pub plan: Plan,
    /// Some row of `signal_phase_mvmt.csv` is for it, if only for a crossing.
    pub lists_turns: bool,
    when: Option<When>,
    master: Option<usize>,
    /// The phase, and the moment in it, to which the offset refers.
    reference: (Option<u32>, Moment),
}

#[derive(Clone, Copy, Default)]
enum Moment {
    #[default]
    Green,
    Amber,
    Red,
}

impl Reader<'_> {
    pub(super) fn read_signals(&mut self) {
        let mut controllers = Register::new("controller", "signal_controller.csv");
        let listed = self.table("signal_controller.csv", &["controller_id"]);
        if let Some(table) = &listed {
            let id = table.column("controller_id");
            self.each_row(table, |_, row| {
                if let Some(id) = controllers.new_id(row, id) {
                    controllers.insert(id, row, id.to_string());
                }
            });
        }
        let mut plans = self.read_plans(&mut controllers, listed.is_some());
        self.read_coordination(&controllers, &mut plans);
        self.read_phases(&controllers, &mut plans);
        self.keep_plans(controllers.items, plans.items);
    }

    fn read_plans(
        &mut self,
        controllers: &mut Register<String>,
        all_known: bool,
    ) -> Register<PlanRow> {
        let mut plans = Register::new("timing plan", PLANS);
        let Some(table) = self.table(PLANS, &["timing_plan_id", "controller_id"]) else {
            plans.is_lost = self.source.has(PLANS);
            return plans;
        };
        let [id, controller, cycle] =
            table.columns(["timing_plan_id", "controller_id", "cycle_length"]);
        let when = WhenColumns::of(&table);
        self.each_row(&table, |reader, row| {
            row.require(&[controller]);
            if let Some(name) = row.id(controller).filter(|_| !all_known) {
                controllers.insert(name, row, name.into());
            }
            let controller = controllers.position(row, controller);
            let cycle = row.within(cycle, 0.0..=limits::DELAY).filter(|&cycle| cycle > 0.0);
            let when = reader.today(row, when);
            let Some(id) = plans.new_id(row, id) else { return };
            let period = when.and_then(|when| when.period());
            let plan = Plan { id: id.into(), period, cycle, ..Plan::default() };
            let is_for_today = when.is_some() && controller.is_some();
            if when.is_none() && row.is_sound() {
                let cause = format!("plan {} is for other days than the setting `day`", quoted(id));
                row.add(Fault::note("other-day", cause));
            }
            let part = Part { controller: controller.unwrap_or(0), plan, when, ..Part::default() };
            plans.insert(id, row, PlanRow { line: row.line(), is_for_today, parts: vec![part] });
        });
        plans
    }

    fn read_coordination(&mut self, controllers: &Register<String>, plans: &mut Register<PlanRow>) {
        let Some(table) = self.table("signal_coordination.csv", &["timing_plan_id"]) else {
            return;
        };
        let [plan, controller, master, phase, moment, offset] = table.columns([
            "timing_plan_id",
            "controller_id",
            "coord_contr_id",
            "coord_phase",
            "coord_ref_to",
            "offset",
        ]);
        let moments = [
            ("begin_of_green", Moment::Green),
            ("begin_of_yellow", Moment::Amber),
            ("begin_of_red", Moment::Red),
        ];
        self.each_row(&table, |_, row| {
            row.require(&[plan]);
            let (controller, master) =
                (controllers.position(row, controller), controllers.position(row, master));
            let phase = row.whole(phase, 0..=i32::MAX).map(|phase| phase as u32);
            let reference = (phase, row.keyword(moment, &moments).unwrap_or_default());
            let offset = row.within(offset, 0.0..=limits::HORIZON).unwrap_or(0.0);
            let Some(PlanRow { parts, .. }) = plans.find_mut(row, plan) else { return };
            let controller = controller.unwrap_or(parts[0].controller);
            let plan = Plan { offset, ..parts[0].plan.clone() };
            let master = master.filter(|&master| master != controller);
            let part = Part { controller, plan, master, reference, ..parts[0].clone() };
            match parts.iter_mut().find(|known| known.controller == controller) {
                Some(known) => *known = part,
                None => parts.push(part),
            }
        });
    }

    /// Those for the scenario's day, of the controllers that serve motor traffic.
    fn keep_plans(&mut self, controllers: Vec<String>, rows: Vec<PlanRow>) {
        let mut by_controller: Vec<Vec<(u64, Part)>> = vec![Vec::new(); controllers.len()];
        for row in rows.into_iter().filter(|row| row.is_for_today) {
            let own = row.parts.into_iter().enumerate();
            for (_, mut part) in own.filter(|(at, part)| *at == 0 || !part.plan.phases.is_empty()) {
                self.try_standard_rings(&mut part.plan, row.line);
                by_controller[part.controller].push((row.line, part));
            }
        }
        let period = |plan: &Plan| plan.period.map(|(start, end)| (start.to_bits(), end.to_bits()));
        let offsets: HashMap<_, f64> = (by_controller.iter().flatten())
            .map(|(_, part)| ((part.controller, period(&part.plan)), part.plan.offset))
            .collect();
        for (id, parts) in controllers.into_iter().zip(by_controller) {
            let phases = || parts.iter().flat_map(|(_, part)| &part.plan.phases);
            if phases().all(|phase| phase.movements.is_empty()) {
                if let Some(&(line, _)) = parts.first().filter(|_| !self.faults.has_errors()) {
                    let has_crossings = parts.iter().any(|(_, part)| part.lists_turns);
                    self.add(PLANS, self.idle_signal(&id, has_crossings).at_line(line));
                }
                continue;
            }
            self.check_plans_cover_the_demand(&id, &parts);
            let mut lines = Lines::of(self.source.path(PLANS));
            let mut plans = Vec::new();
            for (line, Part { mut plan, master, reference, .. }) in parts {
                let master = master.and_then(|master| offsets.get(&(master, period(&plan))));
                let Some(lead) = seconds_to(&plan, reference) else {
                    let cause =
                        format!("plan {} lacks the coord_phase of its offset", quoted(&plan.id));
                    let remedy = "name one of its phases in signal_coordination.csv";
                    self.add(PLANS, Fault::error("unknown-id", cause, remedy).at_line(line));
                    continue;
                };
                plan.offset += master.unwrap_or(&0.0) - lead;
                if plan.offset < 0.0 {
                    plan.offset = plan.offset.rem_euclid(plan.phase_starts().1);
                }
                lines.push(line);
                plans.push(plan);
            }
            let signals = &mut self.model.network.signals;
            self.places.plans.insert(signals.len(), lines);
            signals.push(Signal { id, plans });
        }
    }

    fn idle_signal(&self, controller: &str, has_crossings: bool) -> Fault {
        let cause = format!("controller {} serves no turn of motor traffic", quoted(controller));
        let remedy = "list its turns in signal_phase_mvmt.csv, or delete its plans";
        match has_crossings {
            true => Fault::warning("idle-signal", format!("{cause}, and is left out"), remedy),
            false => self.dialect.refusal("idle-signal", cause, remedy),
        }
    }

    fn check_plans_cover_the_demand(&mut self, controller: &str, parts: &[(u64, Part)]) {
        let periods = parts.iter().filter_map(|(_, part)| part.when);
        if self.calendar.untimed.is_none() && !self.calendar.is_covered_by(periods) {
            let (id, demand) = (quoted(controller), clock_range(self.calendar.span()));
            let cause = format!("controller {id} has no plan for some of the demand, {demand}");
            let remedy = "add a plan for that time, or empty the time_day of the one that covers \
                          all other times";
            let fault = Fault::error("no-plan", cause, remedy).in_column("time_day");
            self.add(PLANS, fault.at_line(parts[0].0));
        }
    }

    /// Where a dual-ring plan only adds up with its phases where NEMA puts their numbers, its ring
    /// and barrier cells are taken to be wrong.
    fn try_standard_rings(&mut self, plan: &mut Plan, line: u64) {
        let is_dual = plan.phases.iter().any(|phase| phase.ring != plan.phases[0].ring);
        if adds_up(plan) || !is_dual || plan.phases.iter().any(|p| !(1..=8).contains(&p.number)) {
            return;
        }
        let mut standard = plan.clone();
        for phase in &mut standard.phases {
            let place = phase.number - 1;
            (phase.ring, phase.barrier, phase.position) =
                (place / 4 + 1, place / 2 % 2 + 1, place % 2 + 1);
        }
        if adds_up(&standard) {
            let cause = format!(
                "the phases of plan {} do not add up to its cycle in the rings and barriers given; \
                 they do in the standard NEMA ones, which are used",
                quoted(&plan.id)
            );
            let remedy = "correct ring, barrier and position in signal_timing_phase.csv";
            self.add(PLANS, Fault::warning("wrong-rings", cause, remedy).at_line(line));
            *plan = standard;
        }
    }
}

/// From the start of the cycle. `None` if the plan has no such phase.
fn seconds_to(plan: &Plan, (number, moment): (Option<u32>, Moment)) -> Option<f64> {
    let spans = plan.phase_starts().0;
    let mut phases = plan.phases.iter().zip(spans);
    let Some(number) = number.filter(|&n| n > 0 || plan.phases.iter().any(|p| p.number == 0))
    else {
        return Some(phases.find(|(_, span)| span.0 == 0.0).map_or(0.0, |first| moment.of(first)));
    };
    phases.find(|(phase, _)| phase.number == number).map(|found| moment.of(found))
}

impl Moment {
    fn of(self, (phase, (start, end)): (&wardrop_network::Phase, (f64, f64))) -> f64 {
        match self {
            Moment::Green => start,
            Moment::Amber => end - phase.clearance,
            Moment::Red => end - (phase.clearance - AMBER).max(0.0),
        }
    }
}
