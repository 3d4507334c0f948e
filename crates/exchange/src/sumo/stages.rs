//! A program of stages. SUMO lists every state of the lights; we list greens, each with the
//! clearance that follows it.

use wardrop_network::{Phase, Plan};
use wardrop_tables::fault::{Fault, quoted};

use super::drivers;
use super::lights::{DAY, Head, Lights, range_of};
use crate::items::Item;

#[derive(Clone, Debug)]
struct State {
    lights: Lights,
    duration: f64,
    /// The least and the most seconds, if traffic decides.
    range: Option<(f64, f64)>,
}

#[derive(Clone, Debug)]
pub struct Stages {
    /// One cycle, in the order in which it runs.
    states: Vec<State>,
    /// Seconds of the states that run once, before the first cycle.
    lead_in: f64,
    /// Seconds by which each vehicle prolongs an actuated green.
    extension: f64,
    /// Whether more than gaps in traffic decides what it shows.
    pub has_own_logic: bool,
}

impl Stages {
    /// The program has a phase.
    pub fn read(program: &Item) -> Result<Stages, Fault> {
        let kind = program.text("type").unwrap_or("static");
        let (is_actuated, phases) = (kind != "static", Vec::from_iter(program.children("phase")));
        let branches = is_actuated && phases.iter().any(|phase| phase.list("next").count() > 1);
        let rules = ["earliestEnd", "latestEnd", "earlyTarget", "finalTarget"];
        let has_rule = |phase: &&Item| rules.iter().any(|rule| phase.text(rule).is_some());
        let has_own_logic =
            is_actuated && (kind != "actuated" || branches || phases.iter().any(has_rule));

        let (mut states, mut place_in_order, mut at) = (Vec::new(), vec![None; phases.len()], 0);
        let first_of_cycle = loop {
            if let Some(place) = place_in_order[at].replace(states.len()) {
                break place;
            }
            states.push(State::read(phases[at], is_actuated)?);
            at = match phases[at].list("next").next().filter(|_| !branches) {
                None => (at + 1) % phases.len(),
                Some(next) => next.parse().ok().filter(|&n| n < phases.len()).ok_or_else(|| {
                    let cause = format!("there is no phase {}", quoted(next));
                    phases[at].error("unknown-id", "next", cause, "count the phases from 0")
                })?,
            };
        };
        let lead_in = total(states.drain(..first_of_cycle).as_slice());
        let max_gap = program.param("max-gap").map_or(Ok(None), |param| param.amount("value"))?;
        Ok(Stages { states, lead_in, extension: max_gap.unwrap_or(3.0), has_own_logic })
    }

    pub fn serves(&self, index: usize) -> bool {
        self.states.iter().any(|state| state.lights.protection(index).is_some())
    }

    pub fn is_actuated(&self) -> bool {
        self.states.iter().any(|state| state.range.is_some())
    }

    pub fn plan(&self, heads: &[Head], offset: f64) -> Plan {
        let greens = |state: &State| state.lights.greens(heads);
        let has_amber = |state: &State| state.lights.has_amber(heads);
        let is_change = |state: &State| has_amber(state) || greens(state).is_empty();
        let first = self.states.iter().position(|state| !is_change(state)).unwrap_or(0);
        let mut states = self.states.clone();
        states.rotate_left(first);
        states.dedup_by(|next, state| {
            let is_same = state.range.or(next.range).is_none()
                && greens(state) == greens(next)
                && has_amber(state) == has_amber(next);
            state.duration += if is_same { next.duration } else { 0.0 };
            is_same
        });

        let amber_used = drivers::junction_settings(false).amber_used;
        let mut phases: Vec<Phase> = Vec::new();
        let (mut at, mut spent) = (0, 0.0);
        while let Some(state) = states.get(at) {
            let changes = &states[at + 1..];
            let changes = &changes[..changes.iter().take_while(|state| is_change(state)).count()];
            let next = &states[(at + 1 + changes.len()) % states.len()];
            let goes = |state: &State, head: &Head| state.lights.protection(head.index).is_some();
            // A clearance keeps green just the movements that the phases on both sides serve.
            let is_clearance = changes.iter().all(|change| {
                heads.iter().all(|h| goes(change, h) == (goes(state, h) && goes(next, h)))
            });
            let clearance = match changes.first() {
                _ if is_clearance => total(changes),
                Some(change) if has_amber(change) => amber_used.min(change.duration / 2.0),
                _ => 0.0,
            };
            let number = phases.len() as u32 + 1;
            let range = state.range.filter(|_| !is_change(state));
            phases.push(Phase {
                number,
                ring: 1,
                barrier: 1,
                position: number,
                min_green: range.map_or(state.duration - spent, |range| range.0),
                max_green: range.map(|range| range.1),
                extension: range.map(|_| self.extension),
                clearance,
                movements: greens(state),
            });
            (at, spent) =
                if is_clearance { (at + 1 + changes.len(), 0.0) } else { (at + 1, clearance) };
        }
        let is_fixed = phases.iter().all(|phase| phase.max_green.is_none());
        let cycle = total(&self.states);
        let offset = (offset + self.lead_in + total(&self.states[..first])).rem_euclid(cycle);
        Plan { cycle: is_fixed.then_some(cycle), offset, phases, ..Plan::default() }
    }
}

impl State {
    fn read(phase: &Item, is_actuated: bool) -> Result<State, Fault> {
        let duration =
            phase.time("duration")?.filter(|&seconds| seconds > 0.0).ok_or_else(|| {
                let cause = "the phase takes no time".into();
                phase.error("out-of-range", "duration", cause, "give it a duration above 0")
            })?;
        let (least, most) = range_of(phase, duration)?;
        let range = (is_actuated && most > least).then_some((least, most));
        Ok(State { lights: Lights::of(phase)?, duration: duration.min(DAY), range })
    }
}

fn total(states: &[State]) -> f64 {
    states.iter().fold(0.0, |sum, state| sum + state.duration)
}
