//! Alnajajreh's packet model. All packets on a link's running part have the speed that the
//! density gives. Those that reach the tail of the queue keep their order and their last speed.
//!
//! One odometer a link moves them all, so a step costs the same however many there are.

use std::collections::VecDeque;

use wardrop_network::settings::{DensityOf, SpeedLaw};
use wardrop_network::{LinkId, Time};

use crate::layout::{Layout, Road};
use crate::nodes::{At, Dynamics, Queues};

/// The averaging of speeds stops at a change below this many metres a second, or at this round.
const TOLERANCE: f64 = 0.01;
const MAX_ROUNDS: u32 = 30;

pub struct PacketLinks {
    links: Vec<PacketLink>,
    law: SpeedLaw,
    density_of: DensityOf,
    creep_speed: f64,
    step: f64,
    step_start: Time,
}

#[derive(Clone, Default)]
struct PacketLink {
    /// The odometer at each packet's entry, and its units.
    running: VecDeque<(f64, f64)>,
    /// When each packet of the queuing part reaches the end.
    queuing: VecDeque<Time>,
    queued: f64,
    /// At the start of the step.
    odometer: f64,
    /// The mean over the step; `None` while the link is empty.
    speed: Option<f64>,
    final_speed: f64,
    /// In the step so far.
    inflow: f64,
    outflow: f64,
    capacity_factor: f64,
}

impl PacketLink {
    /// Equations 3.29 and 3.32, in metres.
    fn running_part(&self, road: &Road) -> f64 {
        road.length * (1.0 - self.queued / road.storage).max(0.0)
    }
}

impl PacketLinks {
    pub fn new(layout: &Layout<'_>) -> PacketLinks {
        let figures = &layout.model.settings.flow_model;
        let link = |road: &Road| {
            // Equation 3.39: Greenshields's parabola has a capacity of its own.
            let peak = road.storage / (4.0 * road.free_time * road.capacity);
            let parabola = figures.speed_law == SpeedLaw::Greenshields && !road.is_connector();
            PacketLink {
                capacity_factor: if parabola { peak.min(1.0) } else { 1.0 },
                ..PacketLink::default()
            }
        };
        PacketLinks {
            links: layout.roads.iter().map(link).collect(),
            law: figures.speed_law,
            density_of: figures.density_of,
            creep_speed: figures.creep_speed / 3.6,
            step: layout.time_step.seconds(),
            step_start: Time::ZERO,
        }
    }

    /// Equations 3.38 and 3.40, for a link that holds `pcu`, of which `queued` are in its queue.
    fn speed_at(&self, at: At<'_>, pcu: f64, queued: f64) -> f64 {
        let (road, top) = (at.road, at.conditions.spell(at.link, at.now).speed);
        // A link that is crossed within a step has no density to speak of.
        if road.free_time < self.step {
            return top;
        }
        // No driver is slowed by their own car, nor by those abreast.
        let apart = if self.density_of == DensityOf::Link { 0.0 } else { queued };
        let fullness = (pcu - apart - road.lanes - 1.0).max(0.0) / (road.storage - apart).max(1.0);
        let speed = match self.law {
            SpeedLaw::Greenshields => top * (1.0 - fullness),
            _ => road.wave_speed() * (1.0 / fullness - 1.0),
        };
        speed.max(self.creep_speed).min(top)
    }

    /// Equation 3.37. The speed at the step's end decides who leaves, which decides the density
    /// and so the speed: successive averages find the speed that agrees with itself.
    fn settle_speed(&self, at: At<'_>, initial: f64) -> f64 {
        let link = &self.links[at.link];
        let is_blocked = link.queuing.front().is_some_and(|&due| due < at.now);
        let most = if is_blocked { link.outflow } else { at.road.capacity * self.step };
        let (mut speed, running_part) = (initial, link.running_part(at.road));
        for round in 1..=MAX_ROUNDS {
            let passed = link.odometer + (initial + speed) / 2.0 * self.step - running_part;
            let joining = link.running.iter().take_while(|packet| packet.0 <= passed);
            let waiting = link.queued + joining.map(|packet| packet.1).sum::<f64>();
            let leaving = waiting.min(most);
            let implied = self.speed_at(at, at.held + link.inflow - leaving, waiting - leaving);
            let change = (implied - speed) / f64::from(round);
            speed += change;
            if change.abs() < TOLERANCE {
                break;
            }
        }
        speed
    }

    /// Moves to the queuing part all who reach its tail in this step.
    fn join_queue(&mut self, at: At<'_>) {
        let link = &mut self.links[at.link];
        let Some(speed) = link.speed else { return };
        let (length, final_odometer) = (at.road.length, link.odometer + speed * self.step);
        let running_part = link.running_part(at.road);
        let reaches_tail = |packet: &mut (f64, f64)| final_odometer - packet.0 >= running_part;
        while let Some((entry, pcu)) = link.running.pop_front_if(reaches_tail) {
            let driving = (entry + length - link.odometer) / speed;
            link.queuing.push_back(self.step_start + Time::from_seconds(driving));
            link.queued += pcu;
        }
    }
}

impl Dynamics for PacketLinks {
    const QUEUES: Queues = Queues::InOrder;

    fn begin_step(&mut self, now: Time) {
        self.step_start = now;
    }

    fn advance(&mut self, at: At<'_>) {
        let link = &mut self.links[at.link];
        link.odometer += link.speed.unwrap_or(0.0) * self.step;
        let initial = link.final_speed;
        let settled = (at.held > 0.0).then(|| self.settle_speed(at, initial));
        let link = &mut self.links[at.link];
        // Equation 3.34: the speed changes evenly over the step.
        link.speed = settled.map(|speed| (initial + speed) / 2.0);
        (link.final_speed, link.inflow, link.outflow) = (settled.unwrap_or(0.0), 0.0, 0.0);
        self.join_queue(at);
    }

    fn capacity_factor(&self, link: LinkId) -> f64 {
        self.links[link].capacity_factor
    }

    fn enter(&mut self, at: At<'_>, pcu: f64) -> Time {
        let link = &mut self.links[at.link];
        if link.speed.is_none() {
            link.final_speed = at.conditions.spell(at.link, at.now).speed;
        }
        let speed = *link.speed.get_or_insert(link.final_speed);
        let entry = link.odometer + speed * (at.now - self.step_start).seconds();
        link.running.push_back((entry, pcu));
        link.inflow += pcu;
        self.join_queue(at);
        at.free_exit(at.road.free_speed)
    }

    fn first_due(&self, link: LinkId, ready: Time) -> Option<Time> {
        self.links[link].queuing.front().map(|&due| due.max(ready))
    }

    fn leave(&mut self, link: LinkId, pcu: f64) {
        let link = &mut self.links[link];
        link.queuing.pop_front();
        link.queued -= pcu;
        link.outflow += pcu;
    }
}
