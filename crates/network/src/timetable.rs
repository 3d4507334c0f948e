//! When each signalled turn may go under its fixed-time plans.
//!
//! Greens are effective ones: they start after the start-up lost time and run into the amber.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::settings::JunctionSettings;
use crate::{
    Graph, LaneLights, LightId, Model, Phase, Plan, Protection, Signal, Time, TurnControl, TurnId,
    prefetch,
};

#[derive(Clone, Debug, Default)]
pub struct Timetable {
    pub lights: LaneLights,
    /// By light: its places in `periods`. None for a turn that no plan serves.
    of_light: Vec<Range<u32>>,
    /// In time order, the last of a light without end.
    periods: Vec<Period>,
    greens: Vec<Green>,
}

fn part<'a, T>(all: &'a [T], places: &Range<u32>) -> &'a [T] {
    &all[places.start as usize..places.end as usize]
}

/// Returns the places that the new items take.
fn append<T>(all: &mut Vec<T>, items: Vec<T>) -> Range<u32> {
    let start = all.len() as u32;
    all.extend(items);
    start..all.len() as u32
}

#[derive(Clone, Debug)]
struct Period {
    end: Time,
    cycle: u32,
    /// Added to a time, this gives its place in the cycle.
    shift: u32,
    /// Its places in `Timetable::greens`, which are in the cycle's own time, by start.
    greens: Range<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Green {
    pub start: Time,
    pub end: Time,
    pub protection: Protection,
}

impl Timetable {
    pub fn new(model: &Model, graph: &Graph) -> Timetable {
        let network = &model.network;
        let lights = LaneLights::new(model, graph);
        let mut table = Timetable { of_light: vec![0..0; lights.count()], ..Default::default() };
        for signal in &network.signals {
            let mut served: BTreeMap<LightId, Vec<Period>> = (signal.plans.iter())
                .flat_map(|plan| plan.phases.iter().flat_map(|phase| &phase.movements))
                .flat_map(|&(movement, _)| lights.of_movement(movement))
                .map(|light| (light, Vec::new()))
                .collect();
            for (end, plan) in signal.schedule() {
                let (starts, cycle) = plan.phase_starts();
                for (&light, periods) in &mut served {
                    let serving = plan.phases.iter().zip(&starts).filter_map(|(phase, &span)| {
                        let own = phase
                            .movements
                            .iter()
                            .filter(|m| lights.of_movement(m.0).any(|it| it == light));
                        Some((phase, span, own.map(|movement| movement.1).min()?))
                    });
                    let on_red =
                        graph.turns[lights.turn_of(light)].movement.is_some_and(|movement| {
                            network.movements[movement].control
                                == Some(TurnControl::SignalWithTurnOnRed)
                        });
                    let greens =
                        greens(serving.collect(), cycle, on_red, &model.settings.junctions);
                    let ticks = Time::from_seconds(cycle).0.max(1);
                    let shift = Time::from_seconds((-plan.offset).rem_euclid(cycle)).0;
                    let greens = append(&mut table.greens, greens);
                    periods.push(Period { end, cycle: ticks, shift, greens });
                }
            }
            for (light, own) in served {
                table.of_light[light] = append(&mut table.periods, own);
            }
        }
        Timetable { lights, ..table }
    }

    #[inline]
    pub fn controls(&self, turn: TurnId) -> bool {
        !self.of_light[turn].is_empty()
    }

    /// Asks for what `next_green` will read.
    #[inline]
    pub fn prefetch(&self, turn: TurnId) {
        if let Some(period) = self.periods.get(self.of_light[turn].start as usize) {
            prefetch(self.greens.as_ptr().wrapping_add(period.greens.start as usize));
        }
    }

    /// The rest of the green that holds at `time`, or else the next one; `None` if none comes.
    pub fn next_green(&self, light: impl Into<LightId>, mut time: Time) -> Option<Green> {
        for period in part(&self.periods, &self.of_light[light.into()]) {
            if time >= period.end {
                continue;
            }
            let place = Time((time + Time(period.shift)).0 % period.cycle);
            let greens = part(&self.greens, &period.greens);
            let this_cycle = greens.iter().find(|green| green.end > place).map(|g| (g, 0));
            if let Some((green, later)) = this_cycle.or(greens.first().map(|g| (g, period.cycle))) {
                let start = time + (green.start + Time(later) - place);
                let end = (time + (green.end + Time(later) - place)).min(period.end);
                if start < end {
                    return Some(Green { start, end, protection: green.protection });
                }
            }
            time = period.end;
        }
        None
    }

    /// The share of `from..to` in which the turn may go: never quite none, so that it divides.
    pub fn green_share(&self, turn: TurnId, from: Time, to: Time) -> f64 {
        if !self.controls(turn) {
            return 1.0;
        }
        let (mut time, mut green_time) = (from, Time::ZERO);
        while let Some(green) = self.next_green(turn, time).filter(|green| green.start < to) {
            green_time += green.end.min(to) - green.start;
            time = green.end;
        }
        (green_time.seconds() / (to - from).seconds()).max(0.02)
    }

    /// The mean seconds that a lone vehicle waits if it reaches the stop line in `from..to`.
    pub fn mean_wait(&self, turn: TurnId, from: Time, to: Time) -> f64 {
        let (mut time, mut total) = (from, 0.0);
        while time < to {
            let green = self.next_green(turn, time);
            let (start, end) = green.map_or((Time::MAX, Time::MAX), |g| (g.start, g.end));
            let red = (start.min(to) - time).seconds();
            total += red * ((start - time).seconds() - red / 2.0);
            time = end;
        }
        total / (to - from).seconds()
    }
}

impl Signal {
    /// The plans in time order, each with the time at which it ends. Periods repeat daily; a
    /// time that none covers goes to the plan without a period, else to the plan before it.
    pub fn schedule(&self) -> Vec<(Time, &Plan)> {
        const DAY: f64 = 86_400.0;
        let periods = self.plans.iter().filter_map(|plan| plan.period);
        let mut changes: Vec<Time> = periods
            .flat_map(|(start, end)| [start, end])
            .flat_map(|time| {
                (0..5).map(move |day| Time::from_seconds(time % DAY + f64::from(day) * DAY))
            })
            .chain([Time::MAX])
            .collect();
        changes.sort_unstable();
        changes.dedup();
        let mut schedule: Vec<(Time, &Plan)> = Vec::new();
        for end in changes {
            let start = schedule.last().map_or(0.0, |last| last.0.seconds());
            let since = |plan: &Plan, bound: fn((f64, f64)) -> f64| {
                plan.period.map_or(0.0, |period| (start - bound(period) + 1e-3).rem_euclid(DAY))
            };
            let covers = |plan: &&Plan| {
                plan.period.is_some_and(|(from, to)| {
                    since(plan, |period| period.0)
                        < if to > from { to - from } else { to + DAY - from }
                })
            };
            let last_ended = |a: &&Plan, b: &&Plan| since(a, |p| p.1).total_cmp(&since(b, |p| p.1));
            let plan =
                self.plans.iter().find(covers).or_else(|| self.plans.iter().min_by(last_ended));
            schedule.extend(plan.map(|plan| (end, plan)));
        }
        schedule
    }
}

impl Phase {
    /// The longest green, if traffic can prolong it.
    pub fn actuated_max(&self) -> Option<f64> {
        self.max_green.filter(|&most| most > self.min_green && self.extension.is_some())
    }
}

impl Plan {
    /// Each phase's span, from the start of its green to the end of its clearance, and the cycle.
    /// A ring that reaches a barrier early rests in its last green.
    pub fn phase_starts(&self) -> (Vec<(f64, f64)>, f64) {
        let phases = &self.phases;
        let mut order: Vec<usize> = (0..phases.len()).collect();
        order.sort_by_key(|&at| (phases[at].barrier, phases[at].ring, phases[at].position));
        let mut spans = vec![(0.0, 0.0); phases.len()];
        let mut start = 0.0;
        let barriers: Vec<_> =
            order.chunk_by(|&a, &b| phases[a].barrier == phases[b].barrier).collect();
        for (position, barrier) in barriers.iter().enumerate() {
            let rings = || barrier.chunk_by(|&a, &b| phases[a].ring == phases[b].ring);
            let is_last = position + 1 == barriers.len();
            let mut end: f64 = self.cycle.filter(|_| is_last).unwrap_or(start);
            for ring in rings() {
                let mut time = start;
                for &at in ring {
                    spans[at] = (time, time + phases[at].min_green + phases[at].clearance);
                    time = spans[at].1;
                }
                end = end.max(time);
            }
            rings().for_each(|ring| spans[ring[ring.len() - 1]].1 = end);
            start = end;
        }
        (spans, start.max(1.0))
    }
}

/// One turn's greens within a cycle, from the phases that serve it. Where phases overlap, the best
/// protection holds.
fn greens(
    serving: Vec<(&Phase, (f64, f64), Protection)>,
    cycle: f64,
    turns_on_red: bool,
    settings: &JunctionSettings,
) -> Vec<Green> {
    let holds =
        |(start, end): (f64, f64), time: f64| (time - start).rem_euclid(cycle) < end - start;
    let green_at = |time: f64| {
        serving.iter().any(|&(_, span, own)| own != Protection::TurnOnRed && holds(span, time))
    };
    let (mut spans, mut start_ups) = (Vec::new(), Vec::new());
    for &(phase, (start, end), protection) in &serving {
        let goes_on = green_at(end + 1e-3);
        let end =
            if goes_on { end } else { end - (phase.clearance - settings.amber_used).max(0.0) };
        spans.push(((start, end), protection));
        if protection != Protection::TurnOnRed && !green_at(start - 1e-3) {
            // Even the shortest green lets one vehicle go.
            let room = if goes_on { cycle } else { end - start - 0.1 };
            start_ups.push((start, start + settings.start_up_lost_time.min(room).max(0.0)));
        }
    }
    let bounds =
        spans.iter().map(|span| &span.0).chain(&start_ups).flat_map(|span| [span.0, span.1]);
    let mut cuts: Vec<Time> =
        bounds.map(|time| time % cycle).chain([0.0, cycle]).map(Time::from_seconds).collect();
    cuts.sort_unstable();
    cuts.dedup();
    let mut greens: Vec<Green> = Vec::new();
    for pair in cuts.windows(2) {
        let middle = (pair[0].seconds() + pair[1].seconds()) / 2.0;
        let is_starting = start_ups.iter().any(|&span| holds(span, middle));
        let best = spans
            .iter()
            .filter(|span| !is_starting && holds(span.0, middle))
            .map(|span| span.1)
            .min();
        let Some(protection) = best.or(turns_on_red.then_some(Protection::TurnOnRed)) else {
            continue;
        };
        match greens.last_mut() {
            Some(last) if (last.end, last.protection) == (pair[0], protection) => {
                last.end = pair[1]
            }
            _ => greens.push(Green { start: pair[0], end: pair[1], protection }),
        }
    }
    greens
}
