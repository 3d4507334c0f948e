//! What a driver who gives way sees coming.
//!
//! The driver looks as far up the road as a vehicle gets within the gap, over as many links as
//! that takes, so that short links hide no one. A vehicle that is itself blocked holds no right of
//! way, and nor do those behind it.

use wardrop_network::keyed::tie_breaker;
use wardrop_network::settings::Manoeuvre;
use wardrop_network::{GiveWay, Graph, LaneSet, Protection, Time, TurnId};

use super::lights::Lights;
use crate::ids::{HopId, LaneId, Lanes, SectionId};
use crate::lane::{Entrance, Lane, Occupant, Span};
use crate::layout::{Hop, Layout, Role};
use crate::marks::Marks;
use crate::share::Owned;

/// A vehicle that is held up for this long has stopped, and is not just closing up.
pub const STANDING: Time = Time(Time::TICKS_PER_SECOND);

/// The traffic as it stands.
pub struct Street<'a> {
    pub layout: &'a Layout,
    pub lanes: &'a mut Owned<LaneId, Lane>,
    pub entrances: &'a Owned<LaneId, Entrance>,
    pub marks: &'a Marks,
}

/// The state at the head of a lane.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Head {
    /// When the driver first looked for a gap.
    pub since: Option<Time>,
    /// While the driver waits for a gap: until when, and for a vehicle in which lane.
    pub waits: Option<(Time, LaneId)>,
    /// The follow-up time that the next driver will owe this one.
    pub owes: Time,
    pub follows_at: Time,
    /// At an all-way stop: when the driver may go, and by which turn.
    pub booked: Option<(Time, TurnId)>,
    /// When the last vehicle left, and by which turn.
    pub last: Option<(Time, TurnId)>,
}

pub struct GapRule {
    pub manoeuvre: Manoeuvre,
    pub lookout: Lookout,
    pub critical_gap: Time,
    pub lag: Time,
    pub follow_up: Time,
    pub patience: Time,
}

pub struct Foe {
    pub turn: TurnId,
    section: SectionId,
    pub lanes: Lanes,
    /// The driver waits for a vehicle that comes within this time.
    pub ahead: Time,
}

pub struct Lookout {
    /// The longest of the foes'.
    pub ahead: Time,
    foes: Vec<Foe>,
    /// The lanes in view, each with the least time from its end to the junction.
    lanes: Vec<(LaneId, Time)>,
}

/// The sections upstream of each section.
pub struct Surroundings<'a> {
    layout: &'a Layout,
    /// By section: a hop that leads into it, and the time that its vehicles then take through it.
    feeders: Vec<Vec<(&'a Hop, Time)>>,
}

impl<'a> Surroundings<'a> {
    pub fn new(graph: &Graph, layout: &'a Layout) -> Self {
        let mut feeders = vec![Vec::new(); layout.sections.len()];
        let mut feed = |hop: &'a Hop, next: &Hop| feeders[next.section].push((hop, next.free_time));
        for (turn, own) in TurnId::all(graph.turns.len()).zip(&graph.turns) {
            let hops: Vec<&Hop> = layout.hops_of(turn).collect();
            hops.windows(2).for_each(|pair| feed(pair[0], pair[1]));
            for next in own.to.into_iter().flat_map(|to| graph.turns_from(to)) {
                feed(hops[hops.len() - 1], &layout.hops[next]);
            }
            if let Some(origin) = layout.origin_hop(turn) {
                feed(origin, hops[0]);
            }
        }
        Surroundings { layout, feeders }
    }

    pub fn lookout(&self, rule: &GiveWay, ahead_of: impl Fn(TurnId) -> Time) -> Lookout {
        let ahead = rule.foes.iter().map(|foe| ahead_of(foe.0)).max().unwrap_or_default();
        let mut lookout = Lookout { ahead, foes: Vec::new(), lanes: Vec::new() };
        let mut open: Vec<(&Hop, LaneSet, Time)> = Vec::new();
        for &(turn, lanes) in &rule.foes {
            let hop = self.layout.last_before_junction(turn);
            let lanes = if (lanes & hop.lanes).is_empty() { hop.lanes } else { lanes & hop.lanes };
            let wanted = Lanes { first_lane: hop.first_lane, lanes };
            let ahead = ahead_of(turn);
            lookout.foes.push(Foe { turn, section: hop.section, lanes: wanted, ahead });
            open.push((hop, lanes, Time::ZERO));
        }
        while let Some((hop, lanes, lead)) = open.pop() {
            let mut is_nearer = false;
            for lane in (Lanes { first_lane: hop.first_lane, lanes }).iter() {
                match lookout.lanes.iter_mut().find(|known| known.0 == lane) {
                    Some(known) if known.1 <= lead => continue,
                    Some(known) => known.1 = lead,
                    None => lookout.lanes.push((lane, lead)),
                }
                is_nearer = true;
            }
            let own_link = self.layout.hops[rule.turn].link;
            let upstream = self.feeders[hop.section]
                .iter()
                .filter(|(from, _)| is_nearer && from.link != own_link);
            let upstream = upstream.map(|&(from, through)| (from, from.lanes, lead + through));
            open.extend(upstream.filter(|next| next.2 < ahead));
        }
        lookout
    }
}

impl Lookout {
    pub fn foes(&self) -> impl Iterator<Item = &Foe> {
        self.foes.iter()
    }

    pub fn lanes(&self) -> impl Iterator<Item = LaneId> {
        self.lanes.iter().map(|&(lane, _)| lane)
    }

    /// The latest of the foes' moments that the heads of their lanes have noted.
    pub fn latest(
        &self,
        heads: &Owned<LaneId, Head>,
        noted: impl Fn(&Head) -> Option<(Time, TurnId)> + Copy,
    ) -> Option<Time> {
        let of_foe = |foe: &Foe| {
            let all = foe.lanes.iter().filter_map(|lane| noted(&heads[lane]));
            all.filter(|own| own.1 == foe.turn).map(|own| own.0).max()
        };
        self.foes.iter().filter_map(of_foe).max()
    }

    /// The last vehicle that will reach the junction too soon for the driver at the head of `own`:
    /// when, and in which lane it is now.
    pub fn last_within(
        &self,
        rule: &GapRule,
        street: &Street<'_>,
        lights: &mut Lights,
        heads: &Owned<LaneId, Head>,
        own: LaneId,
        now: Time,
    ) -> Option<(Time, LaneId)> {
        let horizon = now + self.ahead;
        let mut view = View { lookout: self, street, lights, heads, now, horizon };
        let own_next = street.lanes[own].first().next;
        let mut last = None;
        for &(id, lead) in &self.lanes {
            let lane = &street.lanes[id];
            if lane.first_due().is_none_or(|due| due + lead >= horizon) {
                continue;
            }
            let (mut time, count) = match heads[id].waits {
                Some(_) if lead > Time::ZERO || breaks_deadlock(heads, own, id) => continue,
                // One who waits for a gap keeps the right of way.
                Some((until, _)) => {
                    let is_foe = view.arrival(lane.first(), id, now).is_some();
                    last = last.max(is_foe.then_some((until, id)));
                    continue;
                }
                None => match view.leaves(id) {
                    Some(time) => (time, usize::MAX),
                    // Entering ahead of a blocked vehicle on the ring would lock the roundabout.
                    None if rule.manoeuvre == Manoeuvre::Roundabout
                        && view.same_section(lane.first().next, own_next) =>
                    {
                        (now, 1)
                    }
                    None => continue,
                },
            };
            for vehicle in lane.vehicles().take(count) {
                time = time.max(vehicle.ready);
                if time + lead >= horizon || !view.may_go(street.layout.hop(vehicle.hop), id, time)
                {
                    break;
                }
                last = last.max(view.arrival(vehicle, id, time).map(|arrival| (arrival, id)));
                time += vehicle.headway;
            }
        }
        last
    }
}

/// Of drivers who wait for each other in a circle, the one who has waited longest goes.
fn breaks_deadlock(heads: &Owned<LaneId, Head>, own: LaneId, foe: LaneId) -> bool {
    let seniority = |lane: LaneId| {
        let since = heads[lane].since.unwrap_or(Time::MAX);
        (since, lane.0 ^ tie_breaker(since, u32::BITS))
    };
    let chain = std::iter::successors(Some(foe), |&lane| heads[lane].waits.map(|waits| waits.1));
    // No junction has a longer circle, and the chain may run into one that is not ours.
    chain.take(16).find(|&lane| seniority(lane) <= seniority(own)) == Some(own)
}

struct View<'a> {
    lookout: &'a Lookout,
    street: &'a Street<'a>,
    lights: &'a mut Lights,
    heads: &'a Owned<LaneId, Head>,
    now: Time,
    horizon: Time,
}

impl View<'_> {
    /// When a lane's first vehicle will leave, unless it is blocked.
    fn leaves(&self, id: LaneId) -> Option<Time> {
        let Street { layout, lanes, entrances, .. } = self.street;
        let lane = &lanes[id];
        let opens = |next: LaneId| match entrances[next] {
            entrance if !entrance.is_full() => Some(entrance.opens()),
            _ if lanes[next].span != Span::Short => None,
            _ => lanes[next].first_due().filter(|&due| due + STANDING > self.now),
        };
        let soonest = |lanes: Lanes| lanes.iter().filter_map(opens).min();
        let room = match lane.first().next.map(|next| layout.hop(next).all_lanes()) {
            Some(wanted) => {
                let via = Lanes { lanes: layout.hop(lane.first().hop).leads_to, ..wanted };
                let in_own_lanes = soonest(wanted)?;
                if via.lanes.is_empty() { in_own_lanes } else { soonest(via)? }
            }
            None => Time::ZERO,
        };
        let due = lane.first_due()?.max(self.heads[id].follows_at);
        Some(due.max(room).max(self.now)).filter(|&time| time < due + STANDING)
    }

    fn same_section(&self, a: Option<HopId>, b: Option<HopId>) -> bool {
        let section = |hop: Option<HopId>| Some(self.street.layout.hop(hop?).section);
        section(a) == section(b)
    }

    fn may_go(&mut self, hop: &Hop, lane: LaneId, time: Time) -> bool {
        hop.role != Role::Approach
            || !self.lights.control(hop.turn)
            || (self.lights.foresee(hop, lane, self.now, time))
                .is_some_and(|green| green.protection != Protection::TurnOnRed)
    }

    /// When a vehicle that leaves `lane` at `time` reaches the junction as a foe, if that is soon.
    fn arrival(&mut self, vehicle: &Occupant, lane: LaneId, mut time: Time) -> Option<Time> {
        let layout = self.street.layout;
        let (mut hop, mut next, mut mark) = (layout.hop(vehicle.hop), vehicle.next, vehicle.mark);
        let position = hop.position_of(lane);
        loop {
            let foes = &self.lookout.foes;
            if let Some(foe) =
                foes.iter().find(|foe| (foe.turn, foe.section) == (hop.turn, hop.section))
            {
                // It is taken to keep to its lane as far as it can.
                let nearest = hop.lanes.iter().min_by_key(|lane| lane.abs_diff(position))?;
                let is_soon = time < self.now + foe.ahead;
                return (is_soon && foe.lanes.lanes.contains(nearest)).then_some(time);
            }
            mark = hop.mark_after(mark);
            hop = layout.hop(next?);
            time += hop.free_time;
            if time >= self.horizon
                || hop.all_lanes().iter().all(|lane| self.is_stalled(lane))
                || !hop.all_lanes().iter().any(|lane| self.may_go(hop, lane, time))
            {
                return None;
            }
            next = hop.then.or_else(|| self.street.marks.hop(mark));
        }
    }

    fn is_stalled(&self, lane: LaneId) -> bool {
        !self.street.lanes[lane].is_empty()
            && (self.heads[lane].waits.is_some()
                || self.leaves(lane).is_none_or(|time| time >= self.horizon))
    }
}
