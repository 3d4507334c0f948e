//! Traffic light programs. SUMO lists every state of the lights; we list greens, each with the
//! clearance that follows it.

use std::collections::BTreeMap;

use wardrop_network::{MovementId, Phase, Plan, Protection, Signal};
use wardrop_tables::fault::{Fault, quoted};

use super::drivers;
use super::items::Item;

const DAY: f64 = 86_400.0;

#[derive(Clone, Debug)]
struct State {
    /// A letter for each signal head.
    lights: Vec<u8>,
    duration: f64,
    /// The least and the most seconds, if traffic decides.
    range: Option<(f64, f64)>,
}

impl State {
    fn protection(&self, head: usize) -> Option<Protection> {
        match self.lights.get(head)? {
            b'G' | b'O' => Some(Protection::Protected),
            b'g' | b'o' => Some(Protection::Permitted),
            b's' => Some(Protection::TurnOnRed),
            _ => None,
        }
    }

    fn is_amber(&self, head: usize) -> bool {
        matches!(self.lights.get(head), Some(b'y' | b'Y'))
    }
}

#[derive(Clone, Debug)]
struct Program {
    id: String,
    offset: f64,
    /// Seconds by which each vehicle prolongs an actuated green.
    extension: f64,
    /// Empty if the light is switched off.
    states: Vec<State>,
    /// Its element, if its type has a logic of its own, such as NEMA's rings.
    other_logic: Option<Item>,
}

#[derive(Default)]
pub struct Programs {
    /// By traffic light, in the order read: the last is the one that runs.
    lights: BTreeMap<String, Vec<Program>>,
    /// By id: each program's name, after the time from which it runs.
    switches: BTreeMap<String, Vec<(f64, String)>>,
    /// By traffic light.
    switched_by: BTreeMap<String, String>,
}

impl Programs {
    pub fn add(&mut self, item: &Item) -> Result<(), Fault> {
        match item.name() {
            "WAUT" => self.add_switches(item),
            "wautJunction" => {
                let (light, id) = (item.required("junctionID")?, item.required("wautID")?);
                let switches =
                    self.switches.get(id).ok_or_else(|| item.unknown("wautID", "WAUT", id))?;
                if let Some((_, name)) =
                    switches.iter().find(|(_, name)| self.named(light, name).is_none())
                {
                    let thing = format!("program of the traffic light {} named", quoted(light));
                    return Err(item.unknown("junctionID", &thing, name));
                }
                self.switched_by.insert(light.into(), id.into());
                Ok(())
            }
            _ => self.add_program(item),
        }
    }

    fn add_program(&mut self, item: &Item) -> Result<(), Fault> {
        let (light, id) = (item.required("id")?, item.text("programID").unwrap_or("0"));
        let is_actuated = item.text("type").is_some_and(|kind| kind != "static");
        let mut states = Vec::new();
        for phase in item.children("phase") {
            let duration =
                phase.time("duration")?.filter(|&seconds| seconds > 0.0).ok_or_else(|| {
                    phase.error(
                        "out-of-range",
                        "duration",
                        "the phase takes no time".into(),
                        "give it a duration above 0",
                    )
                })?;
            let least = phase.time("minDur")?.unwrap_or(duration).clamp(0.1, DAY);
            let most = phase.time("maxDur")?.unwrap_or(duration).min(DAY);
            let range = (is_actuated && most > least).then_some((least, most));
            states.push(State {
                lights: phase.required("state")?.into(),
                duration: duration.min(DAY),
                range,
            });
        }
        let max_gap = item.children("param").find(|param| param.text("key") == Some("max-gap"));
        let extension = max_gap.map_or(Ok(None), |param| param.amount("value"))?.unwrap_or(3.0);
        let offset = if item.text("offset") == Some("begin") { None } else { item.time("offset")? };
        let offset = offset.unwrap_or(0.0);
        let is_other = is_actuated && item.text("type") != Some("actuated");
        let other_logic = is_other.then(|| item.clone());
        let programs = self.lights.entry(light.into()).or_default();
        match programs.iter_mut().find(|program| program.id == id) {
            // This is how an additional file shifts a program that is there already.
            Some(known) if states.is_empty() => known.offset = offset,
            _ => programs.push(Program { id: id.into(), offset, extension, states, other_logic }),
        }
        Ok(())
    }

    fn add_switches(&mut self, item: &Item) -> Result<(), Fault> {
        let reference = item.time("refTime")?.unwrap_or(0.0);
        let mut switches = vec![(0.0, item.required("startProg")?.to_string())];
        for switch in item.children("wautSwitch") {
            let time = reference + switch.time("time")?.unwrap_or(0.0);
            switches.push((time.max(0.0), switch.required("to")?.into()));
        }
        switches.retain(|switch| switch.0 < DAY);
        switches.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.switches.insert(item.required("id")?.into(), switches);
        Ok(())
    }

    fn named(&self, light: &str, id: &str) -> Option<&Program> {
        self.lights.get(light)?.iter().rfind(|program| program.id == id)
    }

    /// The programs that run, each with its part of the day unless it is the only one.
    fn running(&self, light: &str) -> Vec<(&Program, Option<(f64, f64)>)> {
        let mut running: Vec<_> = match self.switched_by.get(light) {
            None => self
                .lights
                .get(light)
                .and_then(|all| all.last())
                .map(|last| (last, None))
                .into_iter()
                .collect(),
            Some(id) => {
                let switches = &self.switches[id];
                let ends = switches.iter().skip(1).map(|next| next.0).chain([DAY]);
                (switches.iter().zip(ends))
                    .filter(|((start, _), end)| start < end)
                    .filter_map(|((start, name), end)| {
                        Some((self.named(light, name)?, Some((*start, end))))
                    })
                    .collect()
            }
        };
        running.retain(|(program, _)| !program.states.is_empty());
        running
    }

    pub fn runs(&self, light: &str) -> bool {
        !self.running(light).is_empty()
    }

    pub fn other_logics(&self, light: &str) -> impl Iterator<Item = &Item> {
        self.running(light).into_iter().filter_map(|(program, _)| program.other_logic.as_ref())
    }

    pub fn ever_serves(&self, light: &str, head: usize) -> bool {
        let running = self.running(light);
        running
            .iter()
            .flat_map(|(program, _)| &program.states)
            .any(|state| state.protection(head).is_some())
    }

    /// `heads` has each movement with its place in the light's states.
    pub fn signal(&self, light: &str, heads: &[(MovementId, usize)]) -> Option<Signal> {
        let plans: Vec<Plan> = (self.running(light).into_iter())
            .map(|(program, period)| {
                let from = period.map(|(start, _)| format!(":{start}")).unwrap_or_default();
                Plan { id: format!("{light}:{}{from}", program.id), period, ..program.plan(heads) }
            })
            .collect();
        (!plans.is_empty()).then(|| Signal { id: light.into(), plans })
    }
}

impl Program {
    fn plan(&self, heads: &[(MovementId, usize)]) -> Plan {
        let greens = |state: &State| -> Vec<(MovementId, Protection)> {
            heads.iter().filter_map(|&(id, head)| Some((id, state.protection(head)?))).collect()
        };
        let has_amber = |state: &State| heads.iter().any(|&(_, head)| state.is_amber(head));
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
            let goes = |state: &State, head: usize| state.protection(head).is_some();
            // A clearance keeps green just the movements that the phases on both sides serve.
            let is_clearance = changes.iter().all(|change| {
                heads.iter().all(|&(_, h)| goes(change, h) == (goes(state, h) && goes(next, h)))
            });
            let clearance = match changes.first() {
                _ if is_clearance => changes.iter().map(|change| change.duration).sum(),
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
        let cycle: f64 = self.states.iter().map(|state| state.duration).sum();
        let before: f64 = self.states[..first].iter().map(|state| state.duration).sum();
        let offset = (self.offset + before).rem_euclid(cycle);
        Plan { cycle: is_fixed.then_some(cycle), offset, phases, ..Plan::default() }
    }
}
