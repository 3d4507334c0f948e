//! Savrasovs's discrete-rate model. A link is a running part and a funnel with a channel for each
//! turn. A channel drains at a rate that is constant between events: its saturation flow in green,
//! and nothing in red or while a stream that it yields to flows. Each vehicle is one batch of that
//! flow, and the next is due when the cumulative outflow has passed it.

mod level_of_service;

pub use level_of_service::level_of_service;
use wardrop_network::settings::{FlowModelSettings, Passing};
use wardrop_network::{Green, LinkId, Protection, Time, Timetable, TurnId, right_of_way};

use crate::layout::Layout;
use crate::nodes::{At, Dynamics, Queues};

/// The time that each vehicle has to clear the junction after the green.
const CLEARING: Time = Time(3 * Time::TICKS_PER_SECOND);

pub struct Funnels<'a> {
    layout: &'a Layout<'a>,
    figures: &'a FlowModelSettings,
    timetable: &'a Timetable,
    /// By turn.
    channels: Vec<Channel>,
    /// By turn: the turns that wait while it flows.
    yielding: Vec<Vec<TurnId>>,
    /// By link.
    funnels: Vec<Funnel>,
}

#[derive(Clone, Default)]
struct Channel {
    /// When the last batch will have drained.
    free_at: Time,
    /// The end of the opposing flow that `free_at` allows for.
    opposed_until: Time,
    /// The first batch has its place in a lane.
    booked: bool,
    /// So many may still clear the junction before that time.
    amber: (u32, Time),
}

#[derive(Clone)]
struct Funnel {
    /// Units in the channels.
    queued: f64,
    /// Channels that share a lane take turns in it.
    lanes_free_at: Vec<Time>,
}

/// Equation 23: the vehicles that one lane passes in a green. The fit is negative for the shortest.
fn cubic(green: f64) -> f64 {
    (-1.1479 + green * (0.794 + green * (-0.01113 + green * 0.00026))).max(0.0)
}

impl<'a> Funnels<'a> {
    pub fn new(layout: &'a Layout<'a>, timetable: &'a Timetable) -> Funnels<'a> {
        let funnels = (layout.model.network.links.iter())
            .map(|link| Funnel { queued: 0.0, lanes_free_at: vec![Time::ZERO; link.lanes.len()] });
        let mut yielding = vec![Vec::new(); layout.graph.turns.len()];
        for rule in right_of_way(layout.model, &layout.graph) {
            let foes = rule.foes.iter().filter(|_| timetable.controls(rule.turn));
            foes.for_each(|&(foe, _)| yielding[foe].push(rule.turn));
        }
        Funnels {
            layout,
            figures: &layout.model.settings.flow_model,
            timetable,
            channels: vec![Channel::default(); layout.graph.turns.len()],
            yielding,
            funnels: funnels.collect(),
        }
    }

    /// The rest of the present green, or the next. A turn without a signal is always green.
    fn green(&self, turn: TurnId, time: Time) -> Green {
        let protection = Protection::Protected;
        let from = |start| Green { start, end: Time::MAX, protection };
        match self.timetable.controls(turn) {
            true => self.timetable.next_green(turn, time).unwrap_or(from(Time::MAX)),
            false => from(time),
        }
    }

    /// When a turn has had `needed` of green after `from`.
    fn after_green(&self, turn: TurnId, mut from: Time, mut needed: Time) -> Time {
        while from < Time::HORIZON {
            let green = self.green(turn, from);
            if green.start + needed < green.end {
                return green.start + needed;
            }
            (from, needed) = (green.end, needed - (green.end - green.start));
        }
        Time::MAX
    }

    /// The time that `pcu` takes in one lane and in the whole channel, during `green`. `None` if
    /// the green passes no one.
    fn draining(&self, id: TurnId, pcu: f64, green: Green, at: At<'_>) -> Option<[Time; 2]> {
        let turn = &self.layout.graph.turns[id];
        let headway = if at.road.is_connector() {
            0.0
        } else if self.figures.passing == Passing::Cubic && green.end < Time::MAX {
            // Only the rest of this green is known, so the next one stands for its length.
            let next = self.green(id, green.end);
            let seconds = (next.end - next.start).max(green.end - green.start).seconds();
            seconds / Some(cubic(seconds)).filter(|&vehicles| vehicles > 0.0)?
        } else {
            at.conditions.spell(at.link, at.now).headway
        };
        let movements = &self.layout.model.network.movements;
        let limit = turn.movement.and_then(|movement| movements[movement].capacity);
        let spacing = headway / turn.from_lanes.len() as f64;
        let spacing = spacing.max(limit.map_or(0.0, |capacity| 3_600.0 / capacity));
        Some([headway, spacing].map(|seconds| Time::from_seconds(pcu * seconds)))
    }

    /// When the first batch has a lane.
    fn book_lane(&mut self, turn: TurnId, link: LinkId, headway: Time, now: Time) -> Time {
        let lanes = &mut self.funnels[link].lanes_free_at;
        let own = self.layout.graph.turns[turn].from_lanes.iter();
        let lane = own.min_by_key(|&lane| lanes[lane]).expect("a turn has a lane");
        let place = lanes[lane].max(now);
        lanes[lane] = place + headway;
        place
    }

    /// Equation 14: a permitted turn has only the green that its opposing streams leave.
    fn oppose(&mut self, turn: TurnId, now: Time, until: Time) {
        let green = self.green(turn, now);
        let channel = &self.channels[turn];
        if green.start <= now && green.protection != Protection::Protected {
            let lost = until - channel.opposed_until.max(now);
            let free_at = self.after_green(turn, channel.free_at.max(now), lost);
            let channel = &mut self.channels[turn];
            (channel.free_at, channel.opposed_until) = (free_at, channel.opposed_until.max(until));
        }
    }
}

impl Dynamics for Funnels<'_> {
    const QUEUES: Queues = Queues::ByTurn;

    /// Equations 21 and 22: the running part is what the queue leaves, and is slower when full.
    fn enter(&mut self, at: At<'_>, _pcu: f64) -> Time {
        let queued = self.funnels[at.link].queued;
        let room = (at.road.storage - queued).max(1.0);
        let saturation = ((at.held - queued) / room).min(1.0);
        let crowding = (0..self.figures.delay_exponent).fold(1.0, |power, _| power * saturation);
        let running_time = at.road.free_time * room / at.road.storage;
        let delay = running_time * self.figures.delay_factor * crowding;
        at.free_exit(at.road.free_speed) + Time::from_seconds(delay)
    }

    fn leave(&mut self, link: LinkId, pcu: f64) {
        self.funnels[link].queued += pcu;
    }

    fn held_until(&mut self, turn: TurnId, pcu: f64, at: At<'_>) -> Option<Time> {
        let (now, green) = (at.now, self.green(turn, at.now));
        if self.channels[turn].amber.0 > 0 && now < self.channels[turn].amber.1 {
            return None;
        }
        let Some([headway, spacing]) = self.draining(turn, pcu, green, at) else {
            return Some(green.end);
        };
        let channel = &mut self.channels[turn];
        if green.start > now {
            channel.booked = false;
            // A batch passes when half of it has, as a vehicle of an even flow does.
            if channel.free_at < green.start {
                channel.free_at = (green.start + Time(spacing.0 / 2)).min(green.end - Time(1));
            }
            return Some(channel.free_at.max(green.start));
        }
        let last_moment = green.end - Time(1);
        let clears = green.protection == Protection::Permitted && self.figures.amber_vehicles > 0;
        if clears && now == last_moment && channel.amber.1 <= now {
            let vehicles = self.figures.amber_vehicles;
            channel.amber = (vehicles, green.end + Time(CLEARING.0 * vehicles));
            return None;
        }
        let mut due = channel.free_at;
        if due <= now && !std::mem::replace(&mut channel.booked, true) {
            due = self.book_lane(turn, at.link, headway, now);
        }
        (due > now).then_some(if clears && now < last_moment { due.min(last_moment) } else { due })
    }

    fn cross(&mut self, turn: TurnId, pcu: f64, at: At<'_>) {
        let (now, green) = (at.now, self.green(turn, at.now));
        self.funnels[at.link].queued -= pcu;
        let channel = &mut self.channels[turn];
        channel.booked = false;
        if channel.amber.0 > 0 && now < channel.amber.1 {
            channel.amber.0 -= 1;
            return;
        }
        let spacing = self.draining(turn, pcu, green, at).map_or(Time::ZERO, |times| times[1]);
        self.channels[turn].free_at = self.after_green(turn, now, spacing);
        for position in 0..self.yielding[turn].len() {
            self.oppose(self.yielding[turn][position], now, now + spacing);
        }
    }
}
