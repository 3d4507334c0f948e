//! Whether a driver can enter the next section, and in which lane.
//!
//! Most simply take the emptiest lane that is open. But a driver may also come in by one lane and
//! move over to another along the way. So a turn's queue grows in its own lanes at whatever rate
//! its drivers come, and holds up the entrance only when those lanes are full.

use std::hint::select_unpredictable;

use wardrop_network::{LaneSet, Time};

use super::state::{Day, Traffic};
use crate::ids::{LaneId, Way};
use crate::layout::{Stretch, lanes_between};
use crate::tuning::Least;

/// What a driver finds at the entrance of a section.
pub(super) enum Passage {
    Open(Entry),
    ClosedUntil(Time),
    /// The next vehicle to leave one of the lanes wakes those who wait, if any can leave.
    Full,
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    /// The lane that the driver comes in by.
    pub gate: LaneId,
    /// The lane that the driver queues in.
    pub lane: LaneId,
    /// The lane lines that the driver must cross on the way there, each as the lane before it.
    pub changes: LaneSet,
}

impl Entry {
    pub fn straight_into(lane: LaneId) -> Entry {
        Entry { gate: lane, lane, changes: LaneSet::default() }
    }
}

/// What lane changes cost on a stretch.
#[derive(Clone, Copy)]
pub(super) struct Changing {
    /// The share of a headway for which a driver takes up two lanes.
    pub share: f32,
    /// So much of that a lane can put off, while drivers roll on and look for gaps.
    pub slack: Time,
}

impl Changing {
    /// The share is fitted to SUMO's weaving sections of 30 m to 750 m, and the slack to its short
    /// links between signals: see `cargo xtask validate spots`.
    #[inline(always)]
    pub fn on(stretch: &Stretch) -> Changing {
        let seconds = stretch.time_left.seconds() as f32;
        Changing {
            share: (0.6 + 4.0 / (seconds + 3.0)).min(1.35),
            slack: Time(stretch.time_left.0 / 2),
        }
    }
}

impl Traffic {
    /// For the first vehicle of the lane `from`. What opens `before` that time counts as open.
    #[inline(always)]
    pub(super) fn passage(&self, day: &Day<'_>, from: LaneId, way: Way, before: Time) -> Passage {
        if !way.is_straight {
            return self.side_passage(day, from, way, before);
        }
        let (mut shortest, mut soonest) = (Least::EMPTY, Time::MAX);
        for lane in way.wanted().iter() {
            let entrance = &self.entrances[lane];
            shortest.offer_if(entrance.opens() < before, entrance.vehicles, lane.0);
            soonest = soonest.min(entrance.opens());
        }
        match shortest.get() {
            Some((_, lane)) => Passage::Open(Entry::straight_into(LaneId(lane))),
            None if soonest == Time::MAX => Passage::Full,
            None => Passage::ClosedUntil(soonest),
        }
    }

    /// The driver needs room and a headway in a lane that the turn leads to, and a place in a
    /// wanted lane.
    #[inline(never)]
    fn side_passage(&self, day: &Day<'_>, from: LaneId, way: Way, before: Time) -> Passage {
        let stretch = &day.layout.sections[way.section].stretch;
        let (mut room, mut gate) = (Time::MAX, Time::MAX);
        let (mut free_gates, mut able) = (LaneSet::default(), LaneSet::default());
        for at in way.via.iter() {
            let own = &self.entrances[way.lane(at)];
            let opens = select_unpredictable(own.is_full(), Time::MAX, own.gate);
            (room, gate) = (room.min(own.room), gate.min(opens));
            free_gates.0 |= u32::from(opens < before) << at;
        }
        let mut emptiest = Least::EMPTY;
        for at in way.wanted.iter() {
            let own = &self.entrances[way.lane(at)];
            able.0 |= u32::from(!own.is_full()) << at;
            let is_free = free_gates.contains(at);
            emptiest.offer_if(!own.is_full(), 2 * own.vehicles + u32::from(!is_free), at as u32);
        }
        match room.max(if stretch.follows_seam { Time::ZERO } else { gate }) {
            _ if able.is_empty() => return Passage::Full,
            Time::MAX => return Passage::Full,
            opens if opens >= before => return Passage::ClosedUntil(opens),
            _ => {}
        }
        let are_alike = !stretch.is_tallied && able & way.via == able;
        let lane = match emptiest.get() {
            Some((_, lane)) if are_alike || able.len() == 1 => lane as usize,
            _ => self.best_lane(day, from, way, able, before),
        };
        let gate = match stretch.follows_seam || free_gates.contains(lane) {
            true => lane,
            false => free_gates.iter().min_by_key(|at| at.abs_diff(lane)).expect("a gate is free"),
        };
        Passage::Open(Entry {
            gate: way.lane(gate),
            lane: way.lane(lane),
            changes: crossed(way.via, lane),
        })
    }

    /// Of those that are `able` to take the driver.
    #[inline(never)]
    fn best_lane(&self, day: &Day<'_>, from: LaneId, way: Way, able: LaneSet, now: Time) -> usize {
        let (layout, driver) = (day.layout, self.lanes[from].first());
        let stretch = &layout.sections[way.section].stretch;
        // No one changes more lanes than needed where that would hold someone up.
        let slack = Changing::on(stretch).slack;
        let has_gap = |line: usize| {
            let opens = |at| self.entrances[way.lane(at)].gap_opens(slack);
            driver.headway < slack && opens(line).max(opens(line + 1)) + driver.headway < now
        };
        let changes = |at: usize| lanes_between(way.via, LaneSet(1 << at));
        let needed = lanes_between(way.via, able);
        let is_easy =
            |&at: &usize| changes(at) == needed || crossed(way.via, at).iter().all(has_gap);
        let easy: LaneSet = able.iter().filter(is_easy).collect();
        if stretch.passes
            && let Some(lane) = self.fastest_lane(day, from, way, easy, now)
        {
            return lane;
        }
        let hop = layout.hop(driver.next.expect("the driver goes on"));
        let rank = |&at: &usize| {
            let entrance = &self.entrances[way.lane(at)];
            // A change is worth one place in the queue.
            (self.ahead_of(day, driver, hop, way.lane(at)) + changes(at), entrance.gate)
        };
        easy.iter().min_by_key(rank).expect("a lane takes the driver")
    }
}

/// The lane lines between the nearest of `from` and `to`.
fn crossed(from: LaneSet, to: usize) -> LaneSet {
    if from.contains(to) {
        return LaneSet::default();
    }
    let start = from.iter().min_by_key(|lane| lane.abs_diff(to)).unwrap_or(to);
    (start.min(to)..start.max(to)).collect()
}
