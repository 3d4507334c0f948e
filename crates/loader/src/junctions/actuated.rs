//! Actuated signals: a green lasts its minimum, then as long as vehicles keep coming, up to its
//! maximum.
//!
//! A controller has no events of its own. It catches up whenever a vehicle asks, which is exact,
//! because only those who ask can change what it does.

use wardrop_network::{
    Green, LaneLights, LightId, Model, Plan, Protection, Signal, Time, TurnControl,
};

/// What a turn's light shows.
pub enum Aspect {
    /// It may not have started yet, and traffic may prolong it.
    Green(Green),
    /// Nothing changes before `until`.
    Red { until: Time },
    /// A fixed-time plan runs.
    Fixed { until: Time },
}

#[derive(Clone)]
pub struct Controller {
    /// In time order: when each period ends, and its position in `programs` if it is actuated.
    periods: Vec<(Time, Option<usize>)>,
    programs: Vec<Program>,
    lights: Vec<LightId>,
    /// The period that the state belongs to.
    period: Option<usize>,
}

impl Controller {
    /// `None` if all the signal's plans are fixed.
    pub fn new(model: &Model, lane_lights: &LaneLights, signal: &Signal) -> Option<Controller> {
        let is_actuated =
            |plan: &&Plan| plan.phases.iter().any(|phase| phase.actuated_max().is_some());
        let actuated: Vec<&Plan> = signal.plans.iter().filter(is_actuated).collect();
        let programs: Vec<Program> =
            actuated.iter().map(|plan| Program::new(model, lane_lights, plan)).collect();
        let position = |plan: &Plan| actuated.iter().position(|&own| std::ptr::eq(own, plan));
        let mut periods: Vec<_> =
            signal.schedule().into_iter().map(|(end, plan)| (end, position(plan))).collect();
        periods.reverse();
        periods.dedup_by_key(|period| period.1);
        periods.reverse();
        let stages = programs.iter().flat_map(|program| &program.stages);
        let lights = stages.flat_map(|stage| &stage.lights).map(|light| light.0).collect();
        (!programs.is_empty()).then_some(Controller { periods, programs, lights, period: None })
    }

    pub fn lights(&self) -> impl Iterator<Item = LightId> {
        self.lights.iter().copied()
    }

    pub fn clear(&mut self) {
        self.period = None;
        for stage in self.programs.iter_mut().flat_map(|program| &mut program.stages) {
            stage.served = (0.0, 0);
        }
    }

    fn period_at(&self, time: Time) -> usize {
        self.periods.partition_point(|period| period.0 <= time).min(self.periods.len() - 1)
    }

    /// The actuated program that runs now, brought up to date, and when its period ends.
    fn running(&mut self, now: Time) -> (Option<&mut Program>, Time) {
        let period = self.period_at(now);
        let (end, position) = self.periods[period];
        let is_new = self.period.replace(period) != Some(period);
        let program = position.map(|position| {
            let program = &mut self.programs[position];
            if is_new {
                program.restart(
                    period.checked_sub(1).map_or(Time::ZERO, |before| self.periods[before].0),
                );
            }
            program.catch_up(now);
            program
        });
        (program, end)
    }

    pub fn aspect(&mut self, light: LightId, now: Time) -> Aspect {
        match self.running(now) {
            (None, until) => Aspect::Fixed { until },
            (Some(program), end) => match program.green(light, now) {
                Some(green) => Aspect::Green(green),
                None => Aspect::Red { until: program.next_change().0.min(end) },
            },
        }
    }

    /// The aspect for a vehicle at the stop line, which asks for green if it has none.
    pub fn call(&mut self, light: LightId, now: Time) -> Aspect {
        if let (Some(program), _) = self.running(now)
            && program
                .green(light, now)
                .is_none_or(|green| green.protection == Protection::TurnOnRed)
        {
            for stage in program.stages.iter_mut().filter(|stage| stage.serves(light).is_some()) {
                stage.called.get_or_insert(now);
            }
        }
        self.aspect(light, now)
    }

    /// A vehicle has crossed the stop line.
    pub fn detect(&mut self, light: LightId, now: Time) {
        if let (Some(Program { rings, stages, .. }), _) = self.running(now) {
            for ring in rings.iter_mut().filter(|ring| stages[ring.stage].serves(light).is_some()) {
                ring.last_seen = now;
            }
        }
    }

    /// The wait of a vehicle that comes at a random moment, with each green as long as it was on
    /// average. `None` while a fixed plan runs.
    pub fn mean_wait(&self, light: LightId, time: Time) -> Option<f64> {
        let program = &self.programs[self.periods[self.period_at(time)].1?];
        let mut plan = program.plan.clone();
        let rounds = program.stages.iter().map(|stage| stage.served.1).max().unwrap_or(0).max(1);
        for (phase, stage) in plan.phases.iter_mut().zip(&program.stages) {
            let (seconds, count) = stage.served;
            if count > 0 {
                phase.min_green = seconds / f64::from(count);
            }
            if stage.may_be_skipped && stage.serves(light).is_none() {
                let share = f64::from(count) / f64::from(rounds);
                (phase.min_green, phase.clearance) =
                    (share * phase.min_green, share * phase.clearance);
            }
        }
        let (_, cycle) = plan.phase_starts();
        let own =
            plan.phases.iter().zip(&program.stages).filter(|(_, s)| s.serves(light).is_some());
        let green = own.map(|(phase, _)| phase.min_green).reduce(|a, b| a + b);
        Some(green.map_or(Time::HORIZON.seconds(), |green| {
            (cycle - green).max(0.0).powi(2) / (2.0 * cycle)
        }))
    }
}

/// A phase, and what traffic has asked of it.
#[derive(Clone)]
struct Stage {
    ring: u32,
    barrier: u32,
    min: Time,
    max: Time,
    extension: Time,
    clearance: Time,
    may_be_skipped: bool,
    /// In a plan with a cycle: the place in it by which the green must end, and for the first
    /// phase of a ring also the place before which it may not.
    window: Option<(Time, Time)>,
    lights: Vec<(LightId, Protection)>,
    called: Option<Time>,
    /// Seconds of green, and the number of greens.
    served: (f64, u32),
}

impl Stage {
    fn protection(&self, light: LightId) -> Option<Protection> {
        self.lights.iter().filter(|own| own.0 == light).map(|own| own.1).min()
    }

    /// Its green for the turn; turning on red is none.
    fn serves(&self, light: LightId) -> Option<Protection> {
        self.protection(light).filter(|&own| own != Protection::TurnOnRed)
    }

    fn is_wanted(&self) -> bool {
        !self.may_be_skipped || self.called.is_some()
    }
}

#[derive(Clone, Copy)]
struct Ring {
    stage: usize,
    /// Of the green; during the clearance before it, this is still to come.
    start: Time,
    last_seen: Time,
}

#[derive(Clone)]
struct Program {
    /// With its phases in the order of `stages`: by barrier, ring and position.
    plan: Plan,
    stages: Vec<Stage>,
    on_red: Vec<LightId>,
    start_up: Time,
    amber_used: Time,
    /// One for each ring of the present barrier.
    rings: Vec<Ring>,
    /// The stage that each ring last ended, and when.
    ended: Vec<(usize, Time)>,
    /// When the present cycle began, in ticks, which is before midnight for the first.
    cycle_start: i64,
}

impl Program {
    fn new(model: &Model, lane_lights: &LaneLights, plan: &Plan) -> Program {
        let (network, settings) = (&model.network, &model.settings.junctions);
        let mut plan = plan.clone();
        plan.phases.sort_by_key(|phase| (phase.barrier, phase.ring, phase.position));
        let windows = plan.cycle.map(|cycle| windows(&plan, cycle));
        let mut on_red = Vec::new();
        let stages = (plan.phases.iter().enumerate())
            .map(|(at, phase)| {
                let mut lights = Vec::new();
                for &(id, protection) in &phase.movements {
                    lights.extend(lane_lights.of_movement(id).map(|light| (light, protection)));
                    if network.movements[id].control == Some(TurnControl::SignalWithTurnOnRed) {
                        on_red.extend(lane_lights.of_movement(id));
                    }
                }
                let window = windows.as_ref().map(|windows| windows[at]);
                let is_coordinated = window.is_some_and(|window| window.0 > Time::ZERO);
                // A green must outlast its start-up, and a cycle must take time.
                let min = phase
                    .min_green
                    .max(settings.start_up_lost_time + 0.1 - settings.amber_used)
                    .max(0.1);
                Stage {
                    ring: phase.ring,
                    barrier: phase.barrier,
                    min: Time::from_seconds(min),
                    max: Time::from_seconds(phase.actuated_max().unwrap_or(min).max(min)),
                    extension: Time::from_seconds(phase.extension.unwrap_or(0.0)),
                    clearance: Time::from_seconds(phase.clearance),
                    may_be_skipped: settings.skip_idle_phases
                        && phase.actuated_max().is_some()
                        && !is_coordinated,
                    window,
                    lights,
                    called: None,
                    served: (0.0, 0),
                }
            })
            .collect();
        Program {
            plan,
            stages,
            on_red,
            start_up: Time::from_seconds(settings.start_up_lost_time),
            amber_used: Time::from_seconds(settings.amber_used),
            rings: Vec::new(),
            ended: Vec::new(),
            cycle_start: 0,
        }
    }

    fn cycle(&self) -> i64 {
        Time::from_seconds(self.plan.cycle.unwrap_or(0.0)).0.max(1).into()
    }

    fn restart(&mut self, time: Time) {
        self.stages.iter_mut().for_each(|stage| stage.called = None);
        self.ended.clear();
        let offset = (self.plan.offset * f64::from(Time::TICKS_PER_SECOND)) as i64;
        self.cycle_start =
            i64::from(time.0) - (i64::from(time.0) - offset).rem_euclid(self.cycle());
        self.open_barrier(self.stages[0].barrier, time);
    }

    /// Each ring starts with its first wanted stage, or else its last.
    fn open_barrier(&mut self, barrier: u32, start: Time) {
        self.rings.clear();
        let mut first = 0;
        for ring in self.stages.chunk_by_mut(|a, b| (a.barrier, a.ring) == (b.barrier, b.ring)) {
            if ring[0].barrier == barrier {
                let own = ring.iter().position(Stage::is_wanted).unwrap_or(ring.len() - 1);
                ring[own].called = None;
                self.rings.push(Ring { stage: first + own, start, last_seen: Time::ZERO });
            }
            first += ring.len();
        }
    }

    /// When a ring's green ends if no one else comes. It rests until another stage is wanted, and
    /// its maximum counts from then.
    fn green_end(&self, ring: &Ring) -> Time {
        let stage = &self.stages[ring.stage];
        let is_green = |at: usize| self.rings.iter().any(|ring| ring.stage == at);
        let others = self.stages.iter().enumerate().filter(|&(at, _)| !is_green(at));
        let wanted =
            others.filter_map(
                |(_, other)| if other.may_be_skipped { other.called } else { Some(Time::ZERO) },
            );
        let at = |place: Time| {
            Time((self.cycle_start + i64::from(place.0)).clamp(0, u32::MAX.into()) as u32)
        };
        let (wanted, latest) = match stage.window {
            Some((earliest, latest)) => {
                (if earliest > Time::ZERO { at(earliest) } else { Time::ZERO }, at(latest))
            }
            None => (wanted.min().unwrap_or(Time::MAX), Time::MAX),
        };
        let gap_out = (ring.last_seen + stage.extension).min(wanted.max(ring.start) + stage.max);
        let own_end = if stage.max > stage.min { gap_out } else { Time::ZERO };
        own_end.max(wanted).min(latest).max(ring.start + stage.min)
    }

    /// The next wanted stage of a ring before the barrier.
    fn successor(&self, ring: &Ring) -> Option<usize> {
        let own = &self.stages[ring.stage];
        let later = (ring.stage + 1..self.stages.len()).take_while(|&at| {
            (self.stages[at].barrier, self.stages[at].ring) == (own.barrier, own.ring)
        });
        later.into_iter().find(|&at| self.stages[at].is_wanted())
    }

    /// When, and which ring moves on; `None` if they all cross the barrier.
    fn next_change(&self) -> (Time, Option<usize>) {
        let ends = self.rings.iter().enumerate().map(|(at, ring)| (self.green_end(ring), Some(at)));
        let moves_on = ends.clone().zip(&self.rings).filter_map(|((end, at), ring)| {
            let called = self.stages[self.successor(ring)?].called;
            Some((end.max(called.unwrap_or(Time::ZERO)), at))
        });
        moves_on.min().unwrap_or_else(|| (ends.map(|end| end.0).max().unwrap_or(Time::MAX), None))
    }

    fn catch_up(&mut self, now: Time) {
        while let (time, moving) = self.next_change()
            && time <= now
        {
            let mut start = time;
            for at in moving.map_or(0..self.rings.len(), |at| at..at + 1) {
                let ring = self.rings[at];
                let own_ring = self.stages[ring.stage].ring;
                self.ended.retain(|&(stage, _)| self.stages[stage].ring != own_ring);
                self.ended.push((ring.stage, time));
                let stage = &mut self.stages[ring.stage];
                let seconds = (time - ring.start).min(stage.max).seconds();
                stage.served = (stage.served.0 + seconds, stage.served.1 + 1);
                start = start.max(time + stage.clearance);
            }
            match moving.and_then(|at| Some((at, self.successor(&self.rings[at])?))) {
                Some((at, stage)) => {
                    self.stages[stage].called = None;
                    self.rings[at] = Ring { stage, start, last_seen: Time::ZERO };
                }
                None => self.cross_barrier(start),
            }
        }
    }

    fn cross_barrier(&mut self, start: Time) {
        let present = self.stages[self.rings[0].stage].barrier;
        let wanted =
            || self.stages.iter().filter(|stage| stage.is_wanted()).map(|stage| stage.barrier);
        let next =
            wanted().find(|&barrier| barrier > present).or(wanted().next()).unwrap_or(present);
        if next <= present {
            self.cycle_start += self.cycle();
        }
        self.open_barrier(next, start);
    }

    /// The turn's green, if it shows now or is the next thing to.
    fn green(&self, light: LightId, now: Time) -> Option<Green> {
        let change = self.next_change().0;
        let was_green = |ring: &Ring| {
            let own = self.stages[ring.stage].ring;
            self.ended.iter().any(|&(at, _)| {
                self.stages[at].ring == own && self.stages[at].serves(light).is_some()
            })
        };
        let showing = self.rings.iter().filter_map(|ring| {
            let stage = &self.stages[ring.stage];
            let start = if was_green(ring) { Time::ZERO } else { ring.start + self.start_up };
            let end = change.max(self.green_end(ring)) + self.amber_used.min(stage.clearance);
            Some(Green { start, end, protection: stage.serves(light)? })
                .filter(|green| green.start < end)
        });
        let amber = self.ended.iter().filter_map(|&(at, time)| {
            let end = time + self.amber_used.min(self.stages[at].clearance);
            Some(Green { start: time, end, protection: self.stages[at].serves(light)? })
                .filter(|_| now < end)
        });
        let best =
            showing.chain(amber).min_by_key(|green| (green.start.max(now), green.protection));
        let on_red = self.on_red.contains(&light)
            || self.rings.iter().any(|ring| {
                self.stages[ring.stage].protection(light) == Some(Protection::TurnOnRed)
            });
        let on_red =
            on_red.then_some(Green { start: now, end: change, protection: Protection::TurnOnRed });
        best.or(on_red)
    }
}

/// Keeps a plan in its cycle. Each ring's first phase is the coordinated one: it holds until the
/// others, at their longest, would just fill the cycle, and it gets back what they do not use.
fn windows(plan: &Plan, cycle: f64) -> Vec<(Time, Time)> {
    let phases = &plan.phases;
    let leads = |at: usize| {
        phases[at].barrier == phases[0].barrier
            && (at == 0 || phases[at - 1].ring != phases[at].ring)
    };
    let mut timed = Plan { cycle: None, ..plan.clone() };
    let shortest = timed.phase_starts().1;
    let set_greens = |timed: &mut Plan, share: f64, extra: f64| {
        for (at, (own, phase)) in timed.phases.iter_mut().zip(phases).enumerate() {
            let range = phase.actuated_max().map_or(0.0, |most| most - phase.min_green);
            own.min_green = phase.min_green + share * range + if leads(at) { extra } else { 0.0 };
        }
        timed.phase_starts()
    };
    let longest = set_greens(&mut timed, 1.0, 0.0).1;
    let share = ((cycle - shortest) / (longest - shortest).max(1e-9)).clamp(0.0, 1.0);
    let spare = (cycle - set_greens(&mut timed, share, 0.0).1).max(0.0);
    let (spans, _) = set_greens(&mut timed, share, spare);
    let window = |(at, (_, end)): (usize, (f64, f64))| {
        let end = Time::from_seconds(end - phases[at].clearance);
        (if leads(at) { end } else { Time::ZERO }, end)
    };
    spans.into_iter().enumerate().map(window).collect()
}
