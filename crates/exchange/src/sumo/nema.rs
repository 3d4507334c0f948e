//! A NEMA controller: two rings of four places, with a barrier after every second place.

use wardrop_network::{Phase, Plan};
use wardrop_tables::fault::{Fault, quoted};

use super::lights::{DAY, Head, Lights, range_of};
use super::xml::is_true;
use crate::items::Item;

/// Seconds. The loader shows no shorter green.
const SHORTEST_GREEN: f64 = 2.0;

#[derive(Clone, Debug)]
pub struct Rings {
    /// Still without their movements.
    phases: Vec<(Phase, Lights)>,
    /// The seconds of the cycle, if it is coordinated.
    cycle: Option<f64>,
    /// Seconds from SUMO's offset to the start of the first phases.
    shift: f64,
    /// Whether some phase is on no recall.
    pub skips_idle_phases: bool,
}

/// The list of phases in a parameter; `None` if the program lacks it.
fn numbers(program: &Item, key: &str) -> Result<Option<Vec<u32>>, Fault> {
    let Some(param) = program.param(key) else { return Ok(None) };
    let words = param.required("value")?.split([',', ' ']).filter(|word| !word.is_empty());
    let number = |word: &str| {
        word.parse().ok().filter(|&number| number < 100).ok_or_else(|| {
            let cause = format!("{} is not the number of a phase", quoted(word));
            param.error("not-a-number", "value", cause, "write a list such as 1,2,3,4")
        })
    };
    words.map(number).collect::<Result<_, _>>().map(Some)
}

fn longest_green(phase: &Phase) -> f64 {
    phase.max_green.unwrap_or(phase.min_green)
}

fn fix_green(phase: &mut Phase, seconds: f64) {
    (phase.min_green, phase.max_green, phase.extension) = (seconds, None, None);
}

/// Its timings, and no place in a ring yet.
fn read_phase(program: &Item, number: u32) -> Result<(Phase, Lights), Fault> {
    let name = number.to_string();
    let item = (program.children("phase").find(|phase| phase.text("name") == Some(&name)))
        .ok_or_else(|| program.unknown("name", "phase named", &name))?;
    let time = |name, usual: f64| item.time(name).map(|own| own.unwrap_or(usual).clamp(0.0, DAY));
    let (least, most) = range_of(item, item.required_time("duration")?)?;
    let mut phase = Phase {
        number,
        min_green: least,
        max_green: Some(most),
        extension: Some(time("vehext", 2.0)?),
        clearance: time("yellow", 3.0)? + time("red", 0.0)?,
        ..Phase::default()
    };
    if most <= least {
        fix_green(&mut phase, least);
    }
    Ok((phase, Lights::of(item)?))
}

impl Rings {
    pub fn read(program: &Item) -> Result<Rings, Fault> {
        let on_max_recall = numbers(program, "maxRecall")?.unwrap_or_default();
        let on_min_recall = numbers(program, "minRecall")?;
        let mut rings =
            Rings { phases: Vec::new(), cycle: None, shift: 0.0, skips_idle_phases: false };
        for (ring, key) in [(1, "ring1"), (2, "ring2")] {
            for (place, number) in (0..).zip(numbers(program, key)?.unwrap_or_default()) {
                // A ring with no phase of its own on one side repeats the other ring's.
                if number == 0 || rings.phases.iter().any(|(phase, _)| phase.number == number) {
                    continue;
                }
                let (mut phase, lights) = read_phase(program, number)?;
                (phase.ring, phase.barrier, phase.position) = (ring, place / 2 + 1, place + 1);
                if on_max_recall.contains(&number) {
                    let seconds = longest_green(&phase);
                    fix_green(&mut phase, seconds);
                } else if on_min_recall.as_ref().is_some_and(|all| !all.contains(&number)) {
                    rings.skips_idle_phases = true;
                }
                rings.phases.push((phase, lights));
            }
        }
        if rings.phases.is_empty() {
            let (cause, remedy) = ("the program has no rings".into(), "add ring1 and ring2");
            return Err(program.error("missing-attribute", "param", cause, remedy));
        }
        if program.param("coordinate-mode").and_then(|mode| mode.text("value")).is_some_and(is_true)
        {
            rings.coordinate(program)?;
        }
        rings.phases.sort_by_key(|(phase, _)| (phase.barrier, phase.ring, phase.position));
        Ok(rings)
    }

    fn coordinate(&mut self, program: &Item) -> Result<(), Fault> {
        let refuse =
            |cause: &str, remedy| program.error("wrong-cycle", "param", cause.into(), remedy);
        let cycle = (program.param("total-cycle-length"))
            .ok_or_else(|| refuse("the program has no cycle", "add total-cycle-length"))?
            .required_within("value", 1.0..=DAY)?;
        let listed = numbers(program, "coordinatePhases")?.or(numbers(program, "barrier2Phases")?);
        let coordinated = listed.unwrap_or(vec![2, 6]);
        let first_green = self.start_with(&coordinated).ok_or_else(|| {
            refuse("no phase is coordinated", "name one of each ring in barrier2Phases")
        })?;

        let longest = |(phase, _): &(Phase, Lights)| Phase {
            min_green: longest_green(phase),
            ..phase.clone()
        };
        let splits = Plan { phases: self.phases.iter().map(longest).collect(), ..Plan::default() };
        let (spare, mut first_end) = (cycle - splits.phase_starts().1, cycle);
        for (phase, _) in self.phases.iter_mut().filter(|own| coordinated.contains(&own.0.number)) {
            phase.min_green += spare;
            first_end = first_end.min(phase.min_green + phase.clearance);
            if phase.min_green <= 0.0 {
                let remedy = "make each ring's maxDur, yellow and red add up to total-cycle-length";
                return Err(refuse("the phases do not fit the cycle", remedy));
            }
        }
        // A TS2 controller counts to the first coordinated green, and a Type 170 to its end.
        let kind = program.param("controllerType").and_then(|kind| kind.text("value"));
        self.shift = if kind.is_some_and(|k| k.contains("170")) { -first_end } else { first_green };
        self.cycle = Some(cycle);
        Ok(())
    }

    /// Our coordinated phases are the first of a plan, so those that lead them move to a barrier
    /// of their own at its end. Where one ring's lead is shorter, its coordinated green starts
    /// there, as a phase numbered 10 higher. Returns the seconds of that early start.
    fn start_with(&mut self, coordinated: &[u32]) -> Option<f64> {
        let is_coordinated = |phase: &Phase| coordinated.contains(&phase.number);
        let before: Vec<Phase> = self.phases.iter().map(|own| own.0.clone()).collect();
        let main = before.iter().find(|phase| is_coordinated(phase))?.barrier;
        let leads = |phase: &Phase| {
            let mut own = before.iter().filter(|it| (it.ring, it.barrier) == (phase.ring, main));
            phase.barrier == main
                && own.any(|it| is_coordinated(it) && it.position > phase.position)
        };
        let lead_of = |ring: u32| {
            let own = before.iter().filter(|phase| phase.ring == ring && leads(phase));
            own.fold(0.0, |sum, phase| sum + longest_green(phase) + phase.clearance)
        };
        let clearance = before.iter().filter(|it| leads(it)).fold(0.0, |c, it| it.clearance.max(c));
        let (mut early_parts, mut earliest) = (Vec::new(), 0.0);
        for (phase, lights) in &mut self.phases {
            phase.barrier = if leads(phase) { 3 } else { 1 + u32::from(phase.barrier != main) };
            if is_coordinated(phase) {
                let early = lead_of(1).max(lead_of(2)) - lead_of(phase.ring);
                let seconds = longest_green(phase) - early;
                fix_green(phase, seconds);
                earliest = early.max(earliest);
                if early >= clearance + SHORTEST_GREEN {
                    // It rests in green until the other ring reaches the barrier.
                    let (number, min_green) = (phase.number + 10, SHORTEST_GREEN);
                    let part =
                        Phase { number, barrier: 3, min_green, clearance: 0.0, ..phase.clone() };
                    early_parts.push((part, lights.clone()));
                }
            }
        }
        self.phases.extend(early_parts);
        Some(earliest)
    }

    pub fn serves(&self, index: usize) -> bool {
        self.phases.iter().any(|(_, lights)| lights.protection(index).is_some())
    }

    pub fn plan(&self, heads: &[Head], offset: f64) -> Plan {
        let with_greens = |(phase, lights): &(Phase, Lights)| Phase {
            movements: lights.greens(heads),
            ..phase.clone()
        };
        Plan {
            cycle: self.cycle,
            offset: self.cycle.map_or(0.0, |cycle| (offset + self.shift).rem_euclid(cycle)),
            phases: self.phases.iter().map(with_greens).collect(),
            ..Plan::default()
        }
    }
}
