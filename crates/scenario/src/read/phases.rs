//! `signal_timing_phase.csv` and `signal_phase_mvmt.csv`.

use wardrop_network::{Phase, Protection};
use wardrop_tables::fault::{Fault, quoted};
use wardrop_tables::input::{Column, Row, Table};
use wardrop_tables::limits;

use super::reader::Reader;
use super::register::Register;
use super::signals::PlanRow;
use crate::words::PROTECTIONS;

const PHASES: &str = "signal_timing_phase.csv";
const SERVED: &str = "signal_phase_mvmt.csv";

/// Positions of a plan's row, of the part in it, and of the phase in that.
type PhasePlace = (usize, usize, usize);

struct Columns {
    seconds: [Column; 6],
    order: [Column; 4],
}

impl Columns {
    fn of(table: &Table) -> Columns {
        Columns {
            seconds: table.columns([
                "min_green",
                "max_green",
                "extension",
                "clearance",
                "walk_time",
                "ped_clearance",
            ]),
            order: table.columns(["signal_phase_num", "ring", "barrier", "position"]),
        }
    }

    /// With no ring, barrier and position, phases are stages in the order of their numbers.
    fn phase(&self, row: &Row<'_>) -> Phase {
        let [green, max_green, extension, clearance, walk, crossing] =
            self.seconds.map(|column| row.within(column, 0.0..=limits::DELAY));
        let [number, ring, barrier, position] =
            self.order.map(|column| row.whole(column, 0..=i32::MAX).map(|whole| whole as u32));
        row.require(&self.order[..1]);
        let on_foot = walk.map(|walk| walk + crossing.unwrap_or(0.0));
        let Some(min_green) = green.or(max_green).or(on_foot) else {
            row.require(&self.seconds[..1]);
            return Phase { number: number.unwrap_or(0), ..Phase::default() };
        };
        if max_green.is_some_and(|most| most < min_green) {
            row.refuse(
                self.seconds[1],
                "out-of-range",
                "is below min_green",
                "raise it, or leave it empty",
            );
        }
        Phase {
            number: number.unwrap_or(0),
            ring: ring.unwrap_or(1),
            barrier: barrier.unwrap_or(1),
            position: position.or(number).unwrap_or(0),
            min_green,
            // As GMNS defines it.
            max_green: max_green.or(extension.map(|extension| min_green + extension)),
            extension,
            clearance: clearance.unwrap_or(0.0),
            movements: Vec::new(),
        }
    }
}

impl Reader<'_> {
    pub(super) fn read_phases(
        &mut self,
        controllers: &Register<String>,
        plans: &mut Register<PlanRow>,
    ) {
        let mut phases = Register::new("timing phase", PHASES);
        if let Some(table) = self.table(PHASES, &["timing_plan_id", "signal_phase_num"]) {
            let ([id, plan], columns) =
                (table.columns(["timing_phase_id", "timing_plan_id"]), Columns::of(&table));
            self.each_row(&table, |_, row| {
                row.require(&[plan]);
                let (phase, plan) = (columns.phase(row), plans.position(row, plan));
                let place = plan.map(|at| add_phase(&mut plans.items, at, phase, row, controllers));
                if let Some(id) = phases.optional_id(row, id) {
                    phases.insert(&id, row, place);
                }
            });
        } else {
            phases.is_lost = self.source.has(PHASES);
        }
        self.read_served_turns(controllers, &phases, &mut plans.items);
    }

    fn read_served_turns(
        &mut self,
        controllers: &Register<String>,
        phases: &Register<Option<PhasePlace>>,
        plans: &mut [PlanRow],
    ) {
        let Some(table) = self.table(SERVED, &["mvmt_id", "timing_phase_id|signal_phase_num"])
        else {
            return;
        };
        let [phase, movement, protection, controller, number] = table.columns([
            "timing_phase_id",
            "mvmt_id",
            "protection",
            "controller_id",
            "signal_phase_num",
        ]);
        table.never_add(&[phase]);
        if !phase.exists() {
            let cause = "there is no column timing_phase_id, so each row holds in all plans of its controller_id";
            self.add(
                SERVED,
                Fault::warning("missing-column", cause, "add the column, as GMNS asks"),
            );
        }
        self.each_row(&table, |reader, row| {
            let protection = row.keyword(protection, PROTECTIONS).unwrap_or(Protection::Protected);
            let movement = reader.movements.find(row, movement).copied().flatten();
            let places: Vec<PhasePlace> = if phase.exists() {
                row.require(&[phase]);
                phases.find(row, phase).copied().flatten().into_iter().collect()
            } else {
                row.require(&[controller, number]);
                let wanted =
                    (controllers.position(row, controller), row.whole(number, 0..=i32::MAX));
                let is_wanted = |&(plan, part, phase): &PhasePlace| {
                    let part = &plans[plan].parts[part];
                    (Some(part.controller), Some(part.plan.phases[phase].number as i32)) == wanted
                };
                phases.items.iter().flatten().copied().filter(is_wanted).collect()
            };
            for (plan, part, phase) in places {
                let part = &mut plans[plan].parts[part];
                part.lists_turns = true;
                let served = &mut part.plan.phases[phase].movements;
                served.extend(movement.map(|movement| (movement, protection)));
            }
        });
    }
}

/// A number that comes again starts the phases of the next controller that shares the plan.
fn add_phase(
    plans: &mut [PlanRow],
    plan: usize,
    phase: Phase,
    row: &Row<'_>,
    controllers: &Register<String>,
) -> PhasePlace {
    let parts = &mut plans[plan].parts;
    let mut part = parts.iter().rposition(|part| !part.plan.phases.is_empty()).unwrap_or(0);
    let (id, earlier) = (quoted(&parts[part].plan.id), &parts[part].plan.phases);
    let place = |phase: &Phase| (phase.ring, phase.barrier, phase.position);
    if part + 1 < parts.len() && earlier.iter().any(|other| other.number == phase.number) {
        part += 1;
        let controller = quoted(&controllers.items[parts[part].controller]);
        let cause = format!(
            "plan {id} has phase {} twice, so from here its phases go to controller {controller}, \
             which is coordinated under it",
            phase.number
        );
        row.add(Fault::warning("repeated-phase", cause, "give each controller its own plans"));
    } else if earlier.iter().any(|other| place(other) == place(&phase)) && row.is_sound() {
        let cause = format!("plan {id} has two phases at this ring, barrier and position");
        row.add(Fault::error("repeated-phase", cause, "give each phase its own position"));
    }
    parts[part].plan.phases.push(phase);
    (plan, part, parts[part].plan.phases.len() - 1)
}
