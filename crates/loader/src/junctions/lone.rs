//! What a junction would have cost one more vehicle, for the time bins in which none came.

use wardrop_network::{Green, Intervals, Protection, Time, Turn, TurnId};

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

impl Junctions {
    pub fn add_lone_delay(&self, id: TurnId, turn: &Turn, bins: Intervals, row: &mut [f32]) {
        let (lost, is_lit) = (self.time_lost(id), self.lights.control(id));
        let [mut usual, mut on_red] = [false, true].map(|on_red| self.closed(id, on_red));
        let looks = usual.is_some() || on_red.is_some();
        if !is_lit && !looks && lost == 0.0 {
            return;
        }
        // Arrivals come nearly in order, so most meet the green of the one before.
        let mut known: Option<(Time, Green)> = None;
        let mut gap_wait = |time: Time| {
            if is_lit && known.is_none_or(|(since, green)| !(since..green.end).contains(&time)) {
                known = self.lights.timetable.next_green(id, time).map(|green| (time, green));
            }
            let wait = |closed: &mut Option<Closed<'_>>, time| {
                closed.as_mut().map_or(Time::ZERO, |closed| closed.wait(time))
            };
            let Some((_, green)) = known else { return wait(&mut usual, time) };
            let start = green.start.max(time);
            match green.protection {
                Protection::Protected => Time::ZERO,
                Protection::Permitted => wait(&mut usual, start),
                Protection::TurnOnRed => wait(&mut on_red, start).min(green.end - start),
            }
        };
        for (bin, delay) in row.iter_mut().enumerate() {
            *delay += lost as f32;
            let driving = Time::from_seconds(turn.free_time - turn.penalty + f64::from(*delay));
            let (start, end) = bins.bounds(bin);
            let (start, end) = (start + driving, end + driving);
            if is_lit && start < Time::HORIZON {
                *delay += self.lights.mean_wait(id, start, end) as f32;
            }
            if looks {
                let step = bins.width.0 / SAMPLES;
                let waits = (0..SAMPLES).map(|at| gap_wait(start + Time(at * step + step / 2)).0);
                let ticks = waits.map(f64::from).sum::<f64>() / f64::from(SAMPLES);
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
        let mut closed = self.closed(id, false);
        let follow_up = closed.as_ref().map_or(headway, |closed| closed.rule.follow_up);
        (is_lit || closed.is_some()).then_some(move |left: Time| {
            let due = left + follow_up;
            let green = is_lit.then(|| self.lights.timetable.next_green(id, due)).flatten();
            let start = green.map_or(due, |green| green.start.max(due));
            let looks = green.is_none_or(|green| green.protection == Protection::Permitted);
            let gap = closed.as_mut().filter(|_| looks).map(|closed| closed.wait(start));
            start + gap.unwrap_or_default() - left
        })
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
