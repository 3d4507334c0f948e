//! Applies the roads' conditions to single lanes.
//!
//! A narrowed end, a meter and an entrance under the capacity drop are gates that all the lanes
//! before them share. Each lane's first vehicle books a place, in the order of arrival.

use std::sync::Arc;

use wardrop_network::conditions::RoadConditions;
use wardrop_network::{Graph, LinkId, Model, Time, TurnId};

use crate::ids::LaneId;
use crate::layout::Hop;
use crate::share::{Owned, Share};

pub struct Conditions {
    pub roads: RoadConditions,
    /// By turn.
    next_links: Arc<[Option<LinkId>]>,
    /// By link; empty if none is ever narrowed.
    gates: Vec<Gates>,
    booked: Owned<LaneId, Booked>,
}

#[derive(Clone, Copy)]
struct Gates {
    /// `None` on a connector, which has no capacity.
    lanes: Option<f64>,
    exit_opens: Time,
    entry_opens: Time,
}

/// The last gate at which a lane's first vehicle has its place.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Booked {
    Nowhere,
    Exit,
    Entry,
}

impl Conditions {
    /// For no lanes: each region takes its share.
    pub fn new(model: &Model, graph: &Graph, roads: RoadConditions) -> Conditions {
        let any = LinkId::all(graph.link_count()).any(|link| roads.narrows(link));
        let gates = model.network.links.iter().filter(|_| any).map(|link| Gates {
            lanes: (!link.is_connector()).then(|| link.through_lanes().len() as f64),
            exit_opens: Time::ZERO,
            entry_opens: Time::ZERO,
        });
        Conditions {
            roads,
            next_links: graph.turns.iter().map(|turn| turn.to).collect(),
            gates: gates.collect(),
            booked: Share::default().by_lane(|_| Booked::Nowhere),
        }
    }

    pub fn for_share(&self, share: &Share) -> Conditions {
        Conditions {
            roads: self.roads.clone(),
            next_links: self.next_links.clone(),
            gates: self.gates.clone(),
            booked: share.by_lane(|_| Booked::Nowhere),
        }
    }

    pub fn clear(&mut self) {
        self.roads.clear();
        for gates in &mut self.gates {
            (gates.exit_opens, gates.entry_opens) = (Time::ZERO, Time::ZERO);
        }
        self.booked.fill(Booked::Nowhere);
    }

    /// When the lane's first vehicle may next try to leave, if not now.
    pub fn held_until(
        &mut self,
        hop: &Hop,
        lane: LaneId,
        headway: Time,
        now: Time,
    ) -> Option<Time> {
        let opens = self.roads.opens(hop.link, now);
        if opens > now {
            return Some(opens);
        }
        let booked = self.booked[lane];
        if booked < Booked::Exit && self.roads.is_narrowed(hop.link, now) {
            self.booked[lane] = Booked::Exit;
            let gates = &mut self.gates[hop.link];
            let place = gates.exit_opens.max(now);
            let seconds = headway.seconds() / gates.lanes.unwrap_or(1.0);
            gates.exit_opens = self.roads.next_exit(hop.link, place, seconds, 1.0);
            if place > now {
                return Some(place);
            }
        }
        if booked == Booked::Entry {
            return None;
        }
        let place = self.book_entry(hop.link, hop.turn, headway, now)?;
        self.booked[lane] = Booked::Entry;
        (place > now).then_some(place)
    }

    /// A place at the next link's entrance, if a queue is discharging into it.
    fn book_entry(&mut self, link: LinkId, turn: TurnId, headway: Time, now: Time) -> Option<Time> {
        let next = self.next_links[turn]?;
        let share = Some(self.roads.entry_share(next, now)).filter(|&share| share < 1.0)?;
        let cars = match self.gates[link].lanes {
            Some(_) => headway.seconds() / self.roads.spell(link, now).headway,
            None => 1.0,
        };
        let gates = &mut self.gates[next];
        let seconds = cars * self.roads.spell(next, now).headway / (gates.lanes? * share);
        let place = gates.entry_opens.max(now);
        gates.entry_opens = place + Time::from_seconds(seconds);
        Some(place)
    }

    /// Notes that a lane's first vehicle has left a hop that is `narrowed` or `varies`.
    pub fn passed(&mut self, hop: &Hop, lane: LaneId, ready: Time, now: Time) {
        if hop.varies {
            self.roads.count(hop.link, -1.0, now);
        }
        if hop.narrowed {
            self.booked[lane] = Booked::Nowhere;
            self.roads.note_exit(hop.link, self.next_links[hop.turn], now - ready, now);
        }
    }

    /// Notes a vehicle that enters a hop that `varies`, and returns its least headway there.
    pub fn entered(&mut self, link: LinkId, dry_headway: Time, now: Time) -> Time {
        self.roads.count(link, 1.0, now);
        Time::from_seconds(dry_headway.seconds() / self.roads.spell(link, now).capacity_factor)
    }
}
