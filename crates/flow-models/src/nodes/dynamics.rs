//! What a model tells the nodes about its links. Connectors are not its concern.

use wardrop_network::conditions::RoadConditions;
use wardrop_network::{LinkId, Time, TurnId};

use crate::layout::Road;

/// How far a link's end can get ahead of, and is held back by, the links beyond it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Queues {
    /// Links take in all that comes, at any rate.
    Vertical,
    /// Links fill, and one blocked turn holds up those behind it.
    InOrder,
    /// Links fill, and each turn has a queue of its own.
    ByTurn,
}

/// A link at one moment.
#[derive(Clone, Copy)]
pub struct At<'a> {
    pub link: LinkId,
    pub road: &'a Road,
    pub conditions: &'a RoadConditions,
    /// The passenger-car units that take room on it.
    pub held: f64,
    pub now: Time,
}

impl At<'_> {
    /// When a vehicle that enters now at `speed` reaches the end, if only limits slow it.
    #[inline]
    pub fn free_exit(&self, speed: f64) -> Time {
        let driving = self.conditions.driving_time(self.link, self.road.length, speed, self.now);
        self.now + Time::from_seconds(driving)
    }
}

pub trait Dynamics {
    const QUEUES: Queues;

    /// Starts a time step. Steps in which the network is empty are left out.
    fn begin_step(&mut self, _now: Time) {}

    /// Works out the step that starts now, for a link that has been in use since the last.
    fn advance(&mut self, _at: At<'_>) {}

    fn has_room(&self, at: At<'_>) -> bool {
        Self::QUEUES == Queues::Vertical || at.held < at.road.storage
    }

    /// What the link passes now, as a share of what its conditions allow.
    fn capacity_factor(&self, _link: LinkId) -> f64 {
        1.0
    }

    /// Takes in a packet, and returns the earliest that it may reach the end.
    fn enter(&mut self, at: At<'_>, pcu: f64) -> Time;

    /// When the first packet, which was promised `ready`, reaches the end; `None` if that takes
    /// another step to tell.
    fn first_due(&self, _link: LinkId, ready: Time) -> Option<Time> {
        Some(ready)
    }

    /// The first packet has reached its turn.
    fn leave(&mut self, _link: LinkId, _pcu: f64) {}

    /// When a turn's first packet may next try to cross the node, if not now.
    fn held_until(&mut self, _turn: TurnId, _pcu: f64, _at: At<'_>) -> Option<Time> {
        None
    }

    /// A turn's first packet has crossed the node.
    fn cross(&mut self, _turn: TurnId, _pcu: f64, _at: At<'_>) {}
}
