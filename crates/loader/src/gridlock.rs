//! Finds gridlock exactly, and keeps the record of it.
//!
//! A lane is stuck if it is full and its first vehicle waits for lanes that are all full. If
//! every lane that a stuck lane waits for, however indirectly, is stuck too, nothing can ever
//! free them, and they hold a ring.

use std::collections::BTreeMap;

use wardrop_network::{Gridlock, LinkId, Time};

use crate::ids::{LaneId, Lanes};

#[derive(Default)]
pub struct Gridlocks {
    /// By lane: the last search that reached it.
    seen: Vec<u64>,
    search: u64,
    open: Vec<LaneId>,
    /// By the ring's links, starting from the least.
    record: BTreeMap<Vec<LinkId>, (Time, Time, u64)>,
}

impl Gridlocks {
    pub fn new(lanes: usize) -> Gridlocks {
        Gridlocks { seen: vec![0; lanes], ..Gridlocks::default() }
    }

    /// A ring of lanes, each waiting for the next, if `start` can never move again. `stuck` gives
    /// what a lane waits for, if it is stuck.
    pub fn ring(
        &mut self,
        start: LaneId,
        stuck: impl Fn(LaneId) -> Option<Lanes>,
    ) -> Option<Vec<LaneId>> {
        self.search += 1;
        self.open.clear();
        self.open.push(start);
        while let Some(lane) = self.open.pop() {
            if std::mem::replace(&mut self.seen[lane], self.search) != self.search {
                self.open.extend(stuck(lane)?.iter());
            }
        }
        // Whichever lane is followed, the walk stays among stuck lanes and so must close.
        self.search += 1;
        let (mut walk, mut lane) = (Vec::new(), start);
        while std::mem::replace(&mut self.seen[lane], self.search) != self.search {
            walk.push(lane);
            let wanted = stuck(lane)?;
            let closes = wanted.iter().find(|&next| self.seen[next] == self.search);
            lane = closes.or(wanted.iter().next())?;
        }
        let closed_at = walk.iter().position(|&earlier| earlier == lane)?;
        Some(walk.split_off(closed_at))
    }

    pub fn count(&mut self, mut links: Vec<LinkId>, now: Time) {
        links.dedup();
        if links.len() > 1 && links.first() == links.last() {
            links.pop();
        }
        let least = (0..links.len()).min_by_key(|&at| links[at]).unwrap_or(0);
        links.rotate_left(least);
        let (_, last, interventions) = self.record.entry(links).or_insert((now, now, 0));
        *last = now;
        *interventions += 1;
    }

    /// The rings so far, earliest first.
    pub fn take(&mut self) -> Vec<Gridlock> {
        let mut rings: Vec<Gridlock> = (std::mem::take(&mut self.record).into_iter())
            .map(|(links, (first, last, interventions))| Gridlock {
                links,
                first,
                last,
                interventions,
            })
            .collect();
        rings.sort_by_key(|ring| ring.first);
        rings
    }
}
