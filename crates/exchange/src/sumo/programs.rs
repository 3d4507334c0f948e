//! Traffic light programs, and which of them runs when.

use std::collections::BTreeMap;

use wardrop_network::{Phase, Plan, Signal};
use wardrop_tables::fault::{Fault, quoted};

use super::config::Config;
use super::lights::{DAY, Head};
use super::nema::Rings;
use super::stages::Stages;
use crate::items::Item;

/// Each switch makes a plan. This many are one a minute.
const MOST_SWITCHES: usize = 1_440;

#[derive(Clone, Debug)]
enum Logic {
    Off,
    Stages(Stages),
    Rings(Rings),
}

#[derive(Clone, Debug)]
struct Program {
    id: String,
    offset: f64,
    logic: Logic,
    /// Its element, if it has a logic that we cannot follow.
    unheld: Option<Item>,
}

/// A `WAUT`.
struct Switches {
    /// Each program's name, after the time from which it runs.
    in_a_day: Vec<(f64, String)>,
    /// Its element, if it has more switches than those.
    unheld: Option<Item>,
}

pub struct Programs<'a> {
    config: &'a Config,
    /// By traffic light, in the order read: the last is the one that runs.
    lights: BTreeMap<String, Vec<Program>>,
    switches: BTreeMap<String, Switches>,
    /// By traffic light.
    switched_by: BTreeMap<String, String>,
    /// Every light has it without being told.
    off: Program,
}

impl<'a> Programs<'a> {
    pub fn new(config: &'a Config) -> Self {
        let (lights, switches, switched_by) = Default::default();
        let off = Program { id: "off".into(), offset: 0.0, logic: Logic::Off, unheld: None };
        Programs { config, lights, switches, switched_by, off }
    }

    pub fn add(&mut self, item: &Item) -> Result<(), Fault> {
        match item.name() {
            "WAUT" => self.add_switches(item),
            "wautJunction" => {
                let (light, id) = (item.required("junctionID")?, item.required("wautID")?);
                let switches =
                    self.switches.get(id).ok_or_else(|| item.unknown("wautID", "WAUT", id))?;
                if let Some((_, name)) =
                    switches.in_a_day.iter().find(|(_, name)| self.named(light, name).is_none())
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
        let logic = match item.text("type") {
            _ if item.children("phase").next().is_none() => Logic::Off,
            Some("off") => Logic::Off,
            Some("NEMA") => Logic::Rings(Rings::read(item)?),
            _ => Logic::Stages(Stages::read(item)?),
        };
        let offset = match item.text("offset") {
            Some("begin") => self.config.begin,
            _ => item.time("offset")?.unwrap_or(0.0),
        };
        let is_unheld = matches!(&logic, Logic::Stages(stages) if stages.has_own_logic);
        let unheld = is_unheld.then(|| item.clone());
        let programs = self.lights.entry(light.into()).or_default();
        match programs.iter_mut().find(|program| program.id == id) {
            // This is how an additional file shifts a program that is there already.
            Some(known) if matches!(logic, Logic::Off) => known.offset = offset,
            _ => programs.push(Program { id: id.into(), offset, logic, unheld }),
        }
        Ok(())
    }

    fn add_switches(&mut self, item: &Item) -> Result<(), Fault> {
        let reference = item.time("refTime")?.unwrap_or(0.0);
        let period = item.time("period")?.filter(|&period| period > 0.0);
        let end = self.config.end.unwrap_or(f64::INFINITY);
        let (mut in_a_day, mut has_more) = (vec![(0.0, item.required("startProg")?.into())], false);
        for switch in item.children("wautSwitch") {
            let (time, to) =
                (reference + switch.time("time")?.unwrap_or(0.0), switch.required("to")?);
            let first = period.map_or(time.max(0.0), |period| time.rem_euclid(period));
            let times = std::iter::successors(Some(first), |time| Some(time + period?));
            let room = MOST_SWITCHES.saturating_sub(in_a_day.len());
            let mut times = times.take_while(|&time| time < DAY.min(end));
            in_a_day.extend(times.by_ref().take(room).map(|time| (time, to.to_string())));
            has_more |= times.next().is_some() || (DAY..end).contains(&first);
        }
        in_a_day.sort_by(|a, b| a.0.total_cmp(&b.0));
        let unheld = has_more.then(|| item.clone());
        self.switches.insert(item.required("id")?.into(), Switches { in_a_day, unheld });
        Ok(())
    }

    fn named(&self, light: &str, id: &str) -> Option<&Program> {
        self.lights.get(light)?.iter().chain([&self.off]).rfind(|program| program.id == id)
    }

    /// The programs that run, each with its part of the day unless it is the only one. There are
    /// none for a light that is always off.
    fn running(&self, light: &str) -> Vec<(&Program, Option<(f64, f64)>)> {
        let running: Vec<_> = match self.switched_by.get(light) {
            None => {
                Vec::from_iter(self.lights.get(light).and_then(|all| Some((all.last()?, None))))
            }
            Some(id) => {
                let switches = &self.switches[id].in_a_day;
                let ends = switches.iter().skip(1).map(|next| next.0).chain([DAY]);
                (switches.iter().zip(ends))
                    .filter(|((start, _), end)| start < end)
                    .filter_map(|((start, name), end)| {
                        Some((self.named(light, name)?, Some((*start, end))))
                    })
                    .collect()
            }
        };
        let is_off = running.iter().all(|(program, _)| matches!(program.logic, Logic::Off));
        if is_off || self.config.lights_off { Vec::new() } else { running }
    }

    pub fn runs(&self, light: &str) -> bool {
        !self.running(light).is_empty()
    }

    /// The elements that run this light in ways that we cannot follow.
    pub fn unheld(&self, light: &str) -> impl Iterator<Item = &Item> {
        let switches = self.switched_by.get(light).and_then(|id| self.switches[id].unheld.as_ref());
        let programs = self.running(light).into_iter();
        programs.filter_map(|(program, _)| program.unheld.as_ref()).chain(switches)
    }

    pub fn ever_serves(&self, light: &str, index: usize) -> bool {
        self.running(light).iter().any(|(program, _)| match &program.logic {
            Logic::Off => true,
            Logic::Stages(stages) => stages.serves(index),
            Logic::Rings(rings) => rings.serves(index),
        })
    }

    /// Whether every light that heeds traffic skips some phases, since one setting holds for all.
    pub fn all_skip_idle_phases(&self) -> bool {
        let running = self.lights.keys().flat_map(|light| self.running(light));
        let skips = running.filter_map(|(program, _)| match &program.logic {
            Logic::Stages(stages) if stages.is_actuated() => Some(false),
            Logic::Rings(rings) => Some(rings.skips_idle_phases),
            _ => None,
        });
        skips.reduce(|all, own| all && own).unwrap_or(false)
    }

    pub fn signal(&self, light: &str, heads: &[Head]) -> Option<Signal> {
        let plans: Vec<Plan> = (self.running(light).into_iter())
            .map(|(program, period)| {
                let from = period.map(|(start, _)| format!(":{start}")).unwrap_or_default();
                let plan = match &program.logic {
                    Logic::Off => switched_off(heads),
                    Logic::Stages(stages) => stages.plan(heads, program.offset),
                    Logic::Rings(rings) => rings.plan(heads, program.offset),
                };
                Plan { id: format!("{light}:{}{from}", program.id), period, ..plan }
            })
            .collect();
        (!plans.is_empty()).then(|| Signal { id: light.into(), plans })
    }
}

/// One green that never ends, in which the minor streams give way.
fn switched_off(heads: &[Head]) -> Plan {
    let movements = heads.iter().map(|head| (head.movement, head.when_off)).collect();
    let (number, ring, barrier, position, min_green) = (1, 1, 1, 1, 60.0);
    let green = Phase { number, ring, barrier, position, min_green, movements, ..Phase::default() };
    Plan { cycle: Some(min_green), phases: vec![green], ..Plan::default() }
}
