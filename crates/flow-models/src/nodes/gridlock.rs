//! Gridlock: full links that wait only for each other. Each step moves one packet on around each
//! such ring, into the room that the next one leaves, and is counted.

use wardrop_network::{Gridlock, LinkId};

use super::dynamics::{Dynamics, Queues};
use super::state::{Front, Head};
use super::traffic::Traffic;

/// Cells approach their jam density without reaching it.
const NEARLY: f64 = 1e-3;

impl<D: Dynamics> Traffic<'_, D> {
    pub(super) fn unlock_rings(&mut self) {
        let is_full = |&link: &LinkId| {
            self.links[link].held > self.layout.roads[link].storage - NEARLY && !self.has_room(link)
        };
        let mut stuck: Vec<LinkId> = self.in_use.iter().copied().filter(is_full).collect();
        stuck.sort_unstable();
        // What is left after dropping all that wait for a link that can move is stuck for good.
        loop {
            let before = stuck.clone();
            stuck.retain(|&link| self.waits_among(link, &before));
            if stuck.len() == before.len() {
                break;
            }
        }
        let mut visited = vec![false; stuck.len()];
        for start in 0..stuck.len() {
            let (mut walk, mut at) = (Vec::new(), start);
            while !std::mem::replace(&mut visited[at], true) {
                let channel = self.awaited(stuck[at]).next().expect("a stuck link waits");
                walk.push((stuck[at], channel));
                let next = self.channels[channel].to.expect("the end of a trip blocks no one");
                at = stuck.binary_search(&next).expect("a stuck link waits for stuck links");
            }
            if let Some(closed) = walk.iter().position(|&(link, _)| link == stuck[at]) {
                self.unlock(&walk[closed..]);
            }
        }
    }

    /// The channels that must move before the link gains room.
    fn awaited(&self, link: LinkId) -> impl Iterator<Item = usize> {
        let state = &self.links[link];
        let blocking = (state.head == Head::Blocked).then(|| state.riders[0].turn.index());
        let by_turn = D::QUEUES == Queues::ByTurn && state.riders.is_empty();
        self.layout.graph.turn_range(link).filter(move |&channel| {
            Some(channel) == blocking || by_turn && !self.channels[channel].riders.is_empty()
        })
    }

    fn waits_among(&self, link: LinkId, stuck: &[LinkId]) -> bool {
        let mut awaited = self.awaited(link).map(|channel| &self.channels[channel]).peekable();
        awaited.peek().is_some()
            && awaited.all(|channel| {
                channel.front == Front::Waiting
                    && channel.to.is_some_and(|next| stuck.binary_search(&next).is_ok())
            })
    }

    fn unlock(&mut self, ring: &[(LinkId, usize)]) {
        for (&(_, channel), &(next, _)) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            self.links[next].waiters.retain(|waiter| waiter.1 as usize != channel);
            self.cross(channel as u32);
        }
        let mut links: Vec<LinkId> = ring.iter().map(|&(link, _)| link).collect();
        let least = (0..links.len()).min_by_key(|&at| links[at]).unwrap_or(0);
        links.rotate_left(least);
        let gridlock = Gridlock { links, first: self.now, last: self.now, interventions: 1 };
        record(&mut self.moved.gridlocks, gridlock);
    }
}

/// Adds a gridlock to the record of its ring.
pub fn record(known: &mut Vec<Gridlock>, new: Gridlock) {
    match known.iter_mut().find(|known| known.links == new.links) {
        Some(known) => {
            (known.first, known.last) = (known.first.min(new.first), known.last.max(new.last));
            known.interventions += new.interventions;
        }
        None => known.push(new),
    }
}
