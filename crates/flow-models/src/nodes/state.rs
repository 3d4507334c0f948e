//! Who is where during a loading.

use std::collections::VecDeque;

use wardrop_network::{LinkId, Time, TurnId};

use super::dynamics::Queues;
use crate::layout::Layout;

/// A packet under way.
#[derive(Clone, Copy, Debug)]
pub struct Rider {
    /// The mark that it sets when it next crosses a node.
    pub mark: u32,
    pub turn: TurnId,
    pub lag: Time,
    /// The earliest that it may leave the link or the channel that it is in.
    pub ready: Time,
    /// What it lost between reaching the link's end and entering its channel.
    pub delay: Time,
    pub pcu: f32,
    pub vehicles: f32,
}

#[derive(Clone, Debug, Default)]
pub struct LinkState {
    pub riders: VecDeque<Rider>,
    pub head: Head,
    pub held: f64,
    pub entry_opens: Time,
    pub exit_opens: Time,
    /// The channels that wait to enter, each with its place in the order of service.
    pub waiters: Vec<(f64, u32)>,
    /// The place of the channel that was served last.
    pub served: f64,
    pub opening_due: bool,
    pub in_use: bool,
}

/// A link's first packet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Head {
    /// There is none, or the link's outflow has not reached it yet.
    #[default]
    Unknown,
    OnAgenda,
    /// Its turn's channel is full.
    Blocked,
}

/// The way across a node: a turn, or the entrance from an origin.
#[derive(Clone, Debug)]
pub struct Channel {
    /// In order of readiness.
    pub riders: VecDeque<Rider>,
    pub front: Front,
    pub from: Option<LinkId>,
    pub to: Option<LinkId>,
    /// So many overdue packets block the link behind.
    pub room: usize,
    /// Seconds a unit: the inverse of its share in a merge.
    pub service_time: f64,
    pub next_place: f64,
}

/// A channel's first packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Front {
    Idle,
    Due(Time),
    /// Among the waiters of the next link.
    Waiting,
}

impl Channel {
    /// One for each turn, and then one for each link's origin.
    pub fn all(layout: &Layout<'_>, queues: Queues) -> Vec<Channel> {
        let Layout { graph, roads, .. } = layout;
        let channel = |from: Option<LinkId>, to: Option<LinkId>| {
            let road = from.map(|from| &roads[from]).filter(|road| !road.is_connector());
            // Traffic that has no capacity of its own merges like one lane of the road ahead.
            let one_lane = to.map_or(0.0, |to| roads[to].lanes / roads[to].capacity);
            let diverges = from.is_some_and(|from| graph.turn_range(from).len() > 1);
            Channel {
                riders: VecDeque::new(),
                front: Front::Idle,
                from,
                to,
                room: match road.filter(|_| queues == Queues::InOrder) {
                    Some(road) if diverges => road.lanes as usize,
                    Some(_) => 1,
                    None => usize::MAX,
                },
                service_time: road.map_or(one_lane, |road| 1.0 / road.capacity),
                next_place: 0.0,
            }
        };
        let turns = graph.turns.iter().map(|turn| channel(Some(turn.from), turn.to));
        turns.chain(LinkId::all(roads.len()).map(|link| channel(None, Some(link)))).collect()
    }

    #[inline]
    pub fn is_full(&self, now: Time) -> bool {
        self.riders.get(self.room - 1).is_some_and(|rider| rider.ready <= now)
    }

    #[inline]
    pub fn add(&mut self, rider: Rider) {
        match self.riders.back() {
            Some(last) if last.ready > rider.ready => {
                let place = self.riders.partition_point(|other| other.ready <= rider.ready);
                self.riders.insert(place, rider);
            }
            _ => self.riders.push_back(rider),
        }
    }
}
