//! What a junction would have cost one more vehicle, for the time bins in which none came.

use wardrop_network::{Green, Intervals, Protection, Time, Timetable, Turn, TurnId};

use super::control::Junctions;
use super::lookout::GapRule;

/// Arrivals tried in each bin.
const SAMPLES: u32 = 8;

/// The spans in which a rule's foes left no gap, in time order.
struct Closed<'a> {
    rule: &'a GapRule,
    spans: Vec<(Time, Time)>,
    /// The first that ends after the time last asked about.
    next: usize,
}

impl Closed<'_> {
    fn wait(&mut self, time: Time) -> Time {
        while self.next > 0 && self.spans[self.next - 1].1 > time {
            self.next -= 1;
        }
        while self.spans.get(self.next).is_some_and(|span| span.1 <= time) {
            self.next += 1;
        }
        let span = self.spans.get(self.next).filter(|span| span.0 <= time);
        span.map_or(Time::ZERO, |span| (span.1 - time).min(self.rule.patience))
    }
}

/// The greens and the gaps that one turn had.
struct Chances<'a> {
    turn: TurnId,
    /// `None` if it has no light.
    timetable: Option<&'a Timetable>,
    usual: Option<Closed<'a>>,
    on_red: Option<Closed<'a>>,
    /// Arrivals come nearly in order, so most meet the green of the one before.
    known: Option<(Time, Green)>,
}

impl Chances<'_> {
    fn needs_gaps(&self) -> bool {
        self.usual.is_some() || self.on_red.is_some()
    }

    /// Of one who comes at this time: for a green, and then for a gap.
    fn waits(&mut self, time: Time) -> [Time; 2] {
        if let Some(timetable) = self.timetable
            && self.known.is_none_or(|(since, green)| !(since..green.end).contains(&time))
        {
            self.known = timetable.next_green(self.turn, time).map(|green| (time, green));
        }
        let wait = |closed: &mut Option<Closed<'_>>, time| {
            closed.as_mut().map_or(Time::ZERO, |closed| closed.wait(time))
        };
        let Some((_, green)) = self.known else { return [Time::ZERO, wait(&mut self.usual, time)] };
        let start = green.start.max(time);
        let for_gap = match green.protection {
            Protection::Protected => Time::ZERO,
            Protection::Permitted => wait(&mut self.usual, start),
            Protection::TurnOnRed => wait(&mut self.on_red, start).min(green.end - start),
        };
        [start - time, for_gap]
    }
}

impl Junctions {
    pub fn add_lone_delay(&self, id: TurnId, turn: &Turn, bins: Intervals, row: &mut [f32]) {
        let (lost, mut chances) = (self.time_lost(id), self.chances(id));
        let (is_lit, needs_gaps) = (chances.timetable.is_some(), chances.needs_gaps());
        if !is_lit && !needs_gaps && lost == 0.0 {
            return;
        }
        for (bin, delay) in row.iter_mut().enumerate() {
            *delay += lost as f32;
            let driving = Time::from_seconds(turn.free_time - turn.penalty + f64::from(*delay));
            let (start, end) = bins.bounds(bin);
            let (start, end) = (start + driving, end + driving);
            if is_lit && start < Time::HORIZON {
                *delay += self.lights.mean_wait(id, start, end) as f32;
            }
            if needs_gaps {
                let step = bins.width.0 / SAMPLES;
                let arrivals = (0..SAMPLES).map(|at| start + Time(at * step + step / 2));
                let waits = arrivals.map(|time| f64::from(chances.waits(time)[1].0));
                let ticks = waits.sum::<f64>() / f64::from(SAMPLES);
                *delay += (ticks / f64::from(Time::TICKS_PER_SECOND)) as f32;
            }
        }
    }

    /// How long after the vehicle ahead the next one finds a green and a gap, if it needs either.
    /// An actuated green would wait for it.
    pub fn next_chance(&self, id: TurnId, headway: Time) -> Option<impl FnMut(Time) -> Time> {
        let is_lit = self.lights.control(id);
        if is_lit && self.lights.is_actuated(id) {
            return None;
        }
        let mut chances = self.chances(id);
        let follow_up = chances.usual.as_ref().map_or(headway, |closed| closed.rule.follow_up);
        (is_lit || chances.needs_gaps()).then_some(move |left: Time| {
            let [for_green, for_gap] = chances.waits(left + follow_up);
            follow_up + for_green + for_gap
        })
    }

    fn chances(&self, turn: TurnId) -> Chances<'_> {
        let timetable = self.lights.control(turn).then_some(&*self.lights.timetable);
        let [usual, on_red] = [false, true].map(|on_red| self.closed(turn, on_red));
        Chances { turn, timetable, usual, on_red, known: None }
    }

    /// `None` if no foe came.
    fn closed(&self, turn: TurnId, on_red: bool) -> Option<Closed<'_>> {
        let rule = self.gaps.rule(turn, on_red)?;
        let mut spans: Vec<(Time, Time)> = Vec::new();
        for foe in rule.lookout.foes() {
            let claims = foe.lanes.iter().flat_map(|lane| &self.gaps.claims[lane]);
            let in_the_way = claims.filter(|claim| claim.turn == foe.turn);
            spans.extend(in_the_way.map(|claim| (claim.from - foe.ahead, claim.until + rule.lag)));
        }
        spans.sort();
        spans.dedup_by(|next, span| {
            let joins = next.0 < span.1;
            span.1 = if joins { span.1.max(next.1) } else { span.1 };
            joins
        });
        (!spans.is_empty()).then_some(Closed { rule, spans, next: 0 })
    }
}
