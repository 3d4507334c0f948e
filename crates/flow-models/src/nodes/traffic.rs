//! Moves the packets from link to link.

use wardrop_network::conditions::RoadConditions;
use wardrop_network::{Gridlock, LinkId, Time};

use super::agenda::{Agenda, Event};
use super::dynamics::{At, Dynamics, Queues};
use super::state::{Channel, Front, Head, LinkState, Rider};
use crate::layout::Layout;
use crate::packets::Packets;

/// What became of the packets.
pub struct Moved {
    /// Laid out as `Packets::legs`; `Time::MAX` where a packet never came.
    pub marks: Vec<Time>,
    pub gridlocks: Vec<Gridlock>,
}

pub fn run<D: Dynamics>(
    layout: &Layout<'_>,
    conditions: &RoadConditions,
    packets: &Packets,
    dynamics: &mut D,
) -> Moved {
    let mut traffic = Traffic {
        layout,
        packets,
        dynamics,
        conditions: conditions.clone(),
        links: vec![LinkState::default(); layout.roads.len()],
        channels: Channel::all(layout, D::QUEUES),
        in_use: Vec::new(),
        agenda: Agenda::default(),
        now: Time::ZERO,
        moved: Moved { marks: vec![Time::MAX; packets.legs.len()], gridlocks: Vec::new() },
    };
    traffic.line_up();
    traffic.run();
    traffic.moved
}

pub(super) struct Traffic<'a, D> {
    pub layout: &'a Layout<'a>,
    packets: &'a Packets,
    dynamics: &'a mut D,
    conditions: RoadConditions,
    pub links: Vec<LinkState>,
    pub channels: Vec<Channel>,
    /// The roads that have held someone since the last step.
    pub in_use: Vec<LinkId>,
    agenda: Agenda,
    pub now: Time,
    pub moved: Moved,
}

/// Borrows only the fields that it needs, so that the dynamics can be changed meanwhile.
macro_rules! at {
    ($traffic:ident, $link:expr) => {
        At {
            link: $link,
            road: &$traffic.layout.roads[$link],
            conditions: &$traffic.conditions,
            held: $traffic.links[$link].held,
            now: $traffic.now,
        }
    };
}

impl<D: Dynamics> Traffic<'_, D> {
    fn line_up(&mut self) {
        let turns = &self.layout.graph.turns;
        for packet in &self.packets.all {
            let leg = self.packets.legs[packet.marks.start];
            self.channels[turns.len() + turns[leg.turn].from.index()].add(Rider {
                mark: packet.marks.start as u32,
                turn: leg.turn,
                lag: Time::ZERO,
                ready: packet.departure,
                delay: Time::ZERO,
                pcu: packet.pcu,
                vehicles: packet.vehicles,
            });
        }
        (0..self.channels.len() as u32).for_each(|channel| self.schedule_front(channel));
    }

    fn run(&mut self) {
        let step = self.layout.time_step;
        let mut next_step = if D::QUEUES == Queues::Vertical { Time::MAX } else { Time::ZERO };
        loop {
            let next_event = self.agenda.next_time();
            if self.in_use.is_empty() {
                next_step = next_step.max(Time(next_event.0 / step.0 * step.0));
            }
            self.now = next_event.min(next_step);
            if self.now > self.packets.end {
                return;
            }
            if next_step <= next_event {
                self.step();
                next_step += step;
                continue;
            }
            match self.agenda.pop().expect("an event is due") {
                Event::Head(link) => self.reach_end(link),
                Event::Opening(link) => self.serve(link),
                // A packet that overtook in the channel leaves the older event behind.
                Event::Front(channel) => {
                    if self.channels[channel as usize].front == Front::Due(self.now) {
                        self.try_to_cross(channel);
                    }
                }
            }
        }
    }

    fn step(&mut self) {
        self.dynamics.begin_step(self.now);
        let mut in_use = std::mem::take(&mut self.in_use);
        in_use.retain(|&link| {
            self.dynamics.advance(at!(self, link));
            if self.links[link].head == Head::Unknown {
                self.schedule_head(link);
            }
            self.announce_opening(link);
            let state = &mut self.links[link];
            state.in_use = state.held > 0.0;
            state.in_use
        });
        self.in_use = in_use;
        self.unlock_rings();
    }

    #[inline]
    fn first_due(&self, link: LinkId) -> Option<Time> {
        let ready = self.links[link].riders.front()?.ready;
        let is_connector = self.layout.roads[link].is_connector();
        if is_connector { Some(ready) } else { self.dynamics.first_due(link, ready) }
    }

    #[inline]
    fn schedule_head(&mut self, link: LinkId) {
        let due = self.first_due(link);
        let state = &mut self.links[link];
        state.head = if due.is_some() { Head::OnAgenda } else { Head::Unknown };
        if let Some(due) = due {
            self.agenda.push(due.max(state.exit_opens).max(self.now), Event::Head(link));
        }
    }

    /// Seconds for which `pcu` takes up the whole width of a link.
    #[inline]
    fn passing_time(&self, link: LinkId, pcu: f32) -> f64 {
        let road = &self.layout.roads[link];
        if road.is_connector() {
            return 0.0;
        }
        let headway = self.conditions.spell(link, self.now).headway;
        f64::from(pcu) * headway / (road.lanes * self.dynamics.capacity_factor(link))
    }

    fn reach_end(&mut self, link: LinkId) {
        let now = self.now;
        let opens = self.conditions.opens(link, now);
        if opens > now {
            return self.agenda.push(opens, Event::Head(link));
        }
        let mut rider = self.links[link].riders[0];
        if self.channels[rider.turn].is_full(now) {
            self.links[link].head = Head::Blocked;
            return;
        }
        rider.delay = now - self.first_due(link).unwrap_or(rider.ready);
        rider.ready = now + rider.lag;
        let (seconds, vehicles) = (self.passing_time(link, rider.pcu), f64::from(rider.vehicles));
        self.conditions.count(link, -vehicles, now);
        // An incident narrows a connector as if it had one lane of cars.
        let seconds = match self.conditions.spell(link, now) {
            spell if seconds == 0.0 && spell.open_share < 1.0 => spell.headway,
            _ => seconds,
        };
        self.links[link].exit_opens = self.conditions.next_exit(link, now, seconds, vehicles);
        self.links[link].riders.pop_front();
        if !self.layout.roads[link].is_connector() {
            self.dynamics.leave(link, rider.pcu.into());
        }
        if D::QUEUES != Queues::ByTurn {
            self.release(link, rider.pcu);
        }
        self.schedule_head(link);

        let channel = &mut self.channels[rider.turn];
        channel.add(rider);
        match channel.front {
            Front::Idle if rider.ready == now => self.try_to_cross(rider.turn.0),
            Front::Idle => self.schedule_front(rider.turn.0),
            Front::Due(_) if channel.riders[0].mark == rider.mark => {
                self.schedule_front(rider.turn.0)
            }
            Front::Due(_) | Front::Waiting => {}
        }
    }

    #[inline]
    fn release(&mut self, link: LinkId, pcu: f32) {
        let state = &mut self.links[link];
        state.held -= f64::from(pcu);
        self.announce_opening(link);
    }

    #[inline]
    fn schedule_front(&mut self, id: u32) {
        match self.channels[id as usize].riders.front() {
            Some(first) => self.defer(id, first.ready.max(self.now)),
            None => self.channels[id as usize].front = Front::Idle,
        }
    }

    #[inline]
    fn defer(&mut self, id: u32, until: Time) {
        self.channels[id as usize].front = Front::Due(until);
        self.agenda.push(until, Event::Front(id));
    }

    /// Whether the model holds the channel's first packet, which is then due again later.
    #[inline]
    fn is_held(&mut self, id: u32) -> bool {
        let channel = &self.channels[id as usize];
        let (Some(from), first) = (channel.from, channel.riders[0]) else { return false };
        let until = self.dynamics.held_until(first.turn, first.pcu.into(), at!(self, from));
        until.map(|until| self.defer(id, until)).is_some()
    }

    #[inline]
    pub(super) fn has_room(&self, link: LinkId) -> bool {
        self.layout.roads[link].is_connector() || self.dynamics.has_room(at!(self, link))
    }

    #[inline]
    fn try_to_cross(&mut self, id: u32) {
        if self.is_held(id) {
            return;
        }
        let is_open = |&link: &LinkId| {
            let state = &self.links[link];
            // Where lights let several go at once, each crossing must count in their turns.
            D::QUEUES != Queues::ByTurn
                && state.waiters.is_empty()
                && state.entry_opens <= self.now
                && self.has_room(link)
        };
        let Some(next) = self.channels[id as usize].to.filter(|link| !is_open(link)) else {
            return self.cross(id);
        };
        let (channel, state) = (&mut self.channels[id as usize], &mut self.links[next]);
        channel.front = Front::Waiting;
        // At a light, a channel may be owed one turn, which it lost by setting off a moment later.
        let owed = if D::QUEUES == Queues::ByTurn { channel.service_time } else { 0.0 };
        state.waiters.push((channel.next_place.max(state.served - owed), id));
        self.announce_opening(next);
    }

    #[inline]
    fn announce_opening(&mut self, link: LinkId) {
        let state = &self.links[link];
        if !state.waiters.is_empty() && !state.opening_due && self.has_room(link) {
            self.agenda.push(state.entry_opens.max(self.now), Event::Opening(link));
            self.links[link].opening_due = true;
        }
    }

    /// Lets in the waiter whose place is first: start-time fair queuing.
    fn serve(&mut self, link: LinkId) {
        self.links[link].opening_due = false;
        if self.links[link].entry_opens <= self.now && self.has_room(link) {
            let state = &mut self.links[link];
            let earlier =
                |&a: &usize, &b: &usize| state.waiters[a].0.total_cmp(&state.waiters[b].0);
            if let Some(first) = (0..state.waiters.len()).min_by(earlier) {
                let (place, id) = state.waiters.remove(first);
                if !self.is_held(id) {
                    let channel = &mut self.channels[id as usize];
                    channel.next_place =
                        place + f64::from(channel.riders[0].pcu) * channel.service_time;
                    self.links[link].served = place.max(self.links[link].served);
                    self.cross(id);
                }
            }
        }
        self.announce_opening(link);
    }

    pub(super) fn cross(&mut self, id: u32) {
        let (now, channel) = (self.now, &mut self.channels[id as usize]);
        let rider = channel.riders.pop_front().expect("someone crosses");
        let (from, to) = (channel.from, channel.to);
        self.moved.marks[rider.mark as usize] = now;
        if let Some(from) = from {
            // Packets jostle each other for longer than single vehicles do, and that is no queue.
            let delay = (rider.delay + (now - rider.ready)).0 / rider.vehicles as u32;
            self.conditions.note_exit(from, to, Time(delay), now);
            self.dynamics.cross(rider.turn, rider.pcu.into(), at!(self, from));
            if D::QUEUES == Queues::ByTurn {
                self.release(from, rider.pcu);
            }
            if self.links[from].head == Head::Blocked {
                self.schedule_head(from);
            }
        }
        self.schedule_front(id);
        if let Some(to) = to {
            self.enter(to, rider);
        }
    }

    #[inline]
    fn enter(&mut self, link: LinkId, rider: Rider) {
        let (now, at) = (self.now, at!(self, link));
        let is_connector = at.road.is_connector();
        let ready = match is_connector {
            true => at.free_exit(at.road.free_speed),
            false => self.dynamics.enter(at, rider.pcu.into()),
        };
        if D::QUEUES != Queues::Vertical {
            let seconds =
                self.passing_time(link, rider.pcu) / self.conditions.entry_share(link, now);
            self.links[link].entry_opens = now + Time::from_seconds(seconds);
            if !is_connector && !std::mem::replace(&mut self.links[link].in_use, true) {
                self.in_use.push(link);
            }
        }
        self.conditions.count(link, rider.vehicles.into(), now);
        let (leg, state) = (self.packets.legs[rider.mark as usize], &mut self.links[link]);
        let mark = rider.mark + 1;
        state.riders.push_back(Rider { mark, turn: leg.turn, lag: leg.lag, ready, ..rider });
        state.held += f64::from(rider.pcu);
        if state.head == Head::Unknown {
            self.schedule_head(link);
        }
    }
}
