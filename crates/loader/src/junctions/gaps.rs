//! Gap acceptance. A gap of `critical gap + (n - 1) × follow-up` seconds between two vehicles with
//! right of way lets n drivers through.
//!
//! A driver goes a short *lag* after the vehicle that opens the gap, as one must to merge behind
//! it, and so needs only the rest of the critical gap to be clear ahead.

use std::sync::Arc;

use wardrop_network::settings::Manoeuvre;
use wardrop_network::{GiveWay, Graph, Model, Time, TurnId, prefetch};

use super::lights::Lights;
use super::lookout::{GapRule, Head, STANDING, Street, Surroundings};
use crate::ids::{LaneId, SectionId};
use crate::layout::{Hop, Layout, Role};
use crate::share::{Owned, Share};

/// Where a turn meets others, and its positions in `GapAcceptance::rules`.
#[derive(Clone, Copy, Default)]
struct Meeting {
    /// `None` if it meets no one. Else the section at whose end it enters the junction's middle.
    section: Option<SectionId>,
    rule: Option<u32>,
    rule_on_red: Option<u32>,
    /// Someone gives way to it.
    is_foe: bool,
}

/// As a rule, at most.
const TURNS_A_LANE: usize = 3;

/// Vehicles had right of way: as they passed, or while they waited for a gap of their own.
#[derive(Clone, Copy)]
pub struct Claim {
    pub turn: TurnId,
    pub from: Time,
    pub until: Time,
}

pub struct GapAcceptance {
    rules: Arc<[GapRule]>,
    least_gap: Time,
    /// By turn; empty in a network where no one gives way.
    meetings: Arc<[Meeting]>,
    pub claims: Owned<LaneId, Vec<Claim>>,
    heads: Owned<LaneId, Head>,
}

impl GapAcceptance {
    pub fn new(model: &Model, graph: &Graph, given: &[GiveWay], layout: &Layout) -> GapAcceptance {
        if given.is_empty() {
            return GapAcceptance::with(Arc::new([]), Arc::new([]), &Share::default());
        }
        let mut meetings = vec![Meeting::default(); graph.turns.len()];
        let settings = &model.settings.junctions;
        let mut rules = Vec::new();
        let surroundings = Surroundings::new(graph, layout);
        for (position, rule) in (0..).zip(given) {
            for turn in rule.foes.iter().map(|foe| foe.0).chain([rule.turn]) {
                meetings[turn].section = Some(layout.last_before_junction(turn).section);
            }
            rule.foes.iter().for_each(|foe| meetings[foe.0].is_foe = true);
            let own = &mut meetings[rule.turn];
            let on_red = rule.manoeuvre == Manoeuvre::TurnOnRed;
            *(if on_red { &mut own.rule_on_red } else { &mut own.rule }) = Some(position);

            let beyond = graph.turns[rule.turn].to.and_then(|to| graph.turns_from(to).next());
            let headway = beyond.map_or(0.0, |next| layout.hops[next].spacing.usual_headway(model));
            let critical_gap = Time::from_seconds(rule.critical_gap);
            // A little more than a headway, so that the lane beyond has opened.
            let lag = Time::from_seconds((1.01 * headway).max(1.0).min(rule.critical_gap / 2.0));
            let has_own_gap = matches!(rule.manoeuvre, Manoeuvre::Merge | Manoeuvre::Roundabout);
            let gap_in = |foe: TurnId| {
                let joins = !has_own_gap && graph.turns[foe].to == graph.turns[rule.turn].to;
                let least = settings.joining_gap.filter(|_| joins).map(Time::from_seconds);
                critical_gap.max(least.unwrap_or_default())
            };
            let is_ramp = rule.manoeuvre == Manoeuvre::Merge;
            rules.push(GapRule {
                manoeuvre: rule.manoeuvre,
                lookout: surroundings.lookout(rule, |foe| gap_in(foe) - lag),
                critical_gap,
                lag,
                follow_up: Time::from_seconds(rule.follow_up),
                patience: Time::from_seconds(if is_ramp {
                    settings.merge_patience
                } else {
                    settings.patience
                }),
            });
        }
        GapAcceptance::with(rules.into(), meetings.into(), &Share::default())
    }

    pub fn for_share(&self, share: &Share) -> GapAcceptance {
        let share = if self.rules.is_empty() { &Share::default() } else { share };
        GapAcceptance::with(self.rules.clone(), self.meetings.clone(), share)
    }

    fn with(rules: Arc<[GapRule]>, meetings: Arc<[Meeting]>, share: &Share) -> GapAcceptance {
        let (claims, heads) = (share.by_lane(|_| Vec::new()), share.by_lane(|_| Head::default()));
        let least_gap = rules.iter().map(|rule| rule.critical_gap).min().unwrap_or_default();
        GapAcceptance { rules, least_gap, meetings, claims, heads }
    }

    /// The furthest that any driver looks up the road.
    pub fn sight(&self) -> Time {
        self.rules.iter().map(|rule| rule.lookout.ahead).max().unwrap_or(Time::ZERO)
    }

    /// The section at whose end a driver looks for a gap, with each section in view.
    pub fn views<'a>(&'a self, layout: &'a Layout) -> impl Iterator<Item = [SectionId; 2]> + 'a {
        self.meetings.iter().flat_map(move |own| {
            let rules = [own.rule, own.rule_on_red].into_iter().flatten();
            let lanes = rules.flat_map(|rule| self.rules[rule as usize].lookout.lanes());
            lanes.filter_map(|lane| Some([own.section?, layout.section_of[lane]]))
        })
    }

    pub fn clear(&mut self) {
        self.claims.iter_mut().for_each(Vec::clear);
        self.heads.fill(Head::default());
    }

    /// Whether vehicles that leave this hop give way or are given way to.
    #[inline]
    pub fn concern(&self, hop: &Hop) -> bool {
        self.meetings.get(hop.turn.index()).is_some_and(|own| {
            own.section == Some(hop.section)
                || own.rule_on_red.is_some() && hop.role == Role::Approach
        })
    }

    #[inline]
    pub fn prefetch(&self, turn: TurnId, lane: LaneId) {
        let Some(claims) = self.claims.inner(lane) else { return };
        prefetch(claims.as_ptr_range().end);
        prefetch(claims.as_ptr_range().end.wrapping_sub(TURNS_A_LANE));
        prefetch(&self.meetings[turn]);
        self.heads.prefetch(lane);
    }

    pub fn rule(&self, turn: TurnId, on_red: bool) -> Option<&GapRule> {
        let own = self.meetings.get(turn.index())?;
        Some(&self.rules[if on_red { own.rule_on_red } else { own.rule }? as usize])
    }

    /// The lane's first vehicle has a green arrow.
    pub fn wave_through(&mut self, id: LaneId) {
        if !self.rules.is_empty() {
            let head = &mut self.heads[id];
            (head.waits, head.owes) = (None, Time::ZERO);
        }
    }

    pub fn forget(&mut self, id: LaneId) {
        if !self.rules.is_empty() {
            let Head { follows_at, last, .. } = self.heads[id];
            self.heads[id] = Head { follows_at, last, ..Head::default() };
        }
    }

    pub fn held_until(
        &mut self,
        street: &Street<'_>,
        lights: &mut Lights,
        id: LaneId,
        on_red: bool,
        now: Time,
    ) -> Option<Time> {
        let hop = street.layout.hop(street.lanes[id].first().hop);
        let own = self.meetings.get(hop.turn.index())?;
        let position = if on_red {
            own.rule_on_red
        } else {
            own.rule.filter(|_| own.section == Some(hop.section))
        };
        let Some(rule) = position.map(|position| &self.rules[position as usize]) else {
            self.wave_through(id);
            return None;
        };
        let head = &mut self.heads[id];
        (head.waits, head.owes) = (None, rule.follow_up);
        if now < head.follows_at {
            return Some(head.follows_at);
        }
        if rule.manoeuvre == Manoeuvre::AllWayStop {
            let slot = self.heads[id].booked.map(|own| own.0).unwrap_or_else(|| {
                let before = rule.lookout.latest(&self.heads, |head| head.booked);
                let before = before.max(rule.lookout.latest(&self.heads, |head| head.last));
                before.map_or(now, |before| now.max(before + rule.critical_gap))
            });
            self.heads[id].booked = Some((slot, hop.turn));
            return (slot > now).then_some(slot);
        }
        let gives_up = *head.since.get_or_insert(now) + rule.patience;
        if now >= gives_up {
            return None;
        }
        let just_passed = rule.lookout.latest(&self.heads, |head| head.last).map(|time| (time, id));
        let coming = rule.lookout.last_within(rule, street, lights, &self.heads, id, now);
        let (time, lane) = just_passed.max(coming).filter(|last| last.0 + rule.lag > now)?;
        let until = (time + rule.lag).min(gives_up);
        self.heads[id].waits = Some((until, lane));
        if own.is_foe && own.section == Some(hop.section) {
            self.claim(id, Claim { turn: hop.turn, from: now, until });
        }
        Some(until)
    }

    pub fn passed(&mut self, hop: &Hop, id: LaneId, due: Time, now: Time) {
        let Some(meeting) = self.meetings.get(hop.turn.index()) else { return };
        let head = &mut self.heads[id];
        let had_right_of_way = head.since.is_some() || now < due.max(head.follows_at) + STANDING;
        *head =
            Head { follows_at: now + head.owes, last: Some((now, hop.turn)), ..Head::default() };
        if had_right_of_way && meeting.is_foe && meeting.section == Some(hop.section) {
            self.claim(id, Claim { turn: hop.turn, from: now, until: now });
        }
    }

    /// A platoon in which no one could find a gap makes one claim.
    fn claim(&mut self, id: LaneId, new: Claim) {
        let claims = &mut self.claims[id];
        if claims.len() == claims.capacity() {
            // They are a tenth of a large run's memory, too much to double.
            claims.reserve_exact(claims.len() / 4 + 8);
        }
        match claims.iter_mut().rev().take(TURNS_A_LANE).find(|old| old.turn == new.turn) {
            Some(old) if new.from < old.until + self.least_gap => old.until = new.until,
            _ => claims.push(new),
        }
    }
}
