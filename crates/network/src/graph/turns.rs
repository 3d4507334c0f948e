//! Every way off every link, in flat arrays.

use std::ops::Range;

use crate::{ClassId, ClassSet, LaneSet, LinkId, MovementId, TurnId, Vehicle, ZoneId};

/// A way off a link: on to another, or the end of the trip. A path is a list of turns.
#[derive(Clone, Debug, PartialEq)]
pub struct Turn {
    pub from: LinkId,
    /// `None` where the trip ends.
    pub to: Option<LinkId>,
    pub from_lanes: LaneSet,
    pub to_lanes: LaneSet,
    /// The classes that have a lane for this turn.
    pub classes: ClassSet,
    /// The first listed movement between the two links.
    pub movement: Option<MovementId>,
    /// Seconds to cross the node, spent in the lane.
    pub crossing_time: f64,
    /// Seconds spent after leaving the lane.
    pub penalty: f64,
    /// Seconds from entering `from` to entering `to` on an empty road, at the link's speed.
    pub free_time: f64,
    /// It is the only way off a link that leads up to a fork, whose turns bear its delay.
    pub is_lead_in: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Graph {
    /// Ordered by `from`.
    pub turns: Vec<Turn>,
    pub(super) first_turn: Vec<u32>,
    pub(super) turns_into: Vec<Vec<TurnId>>,
    pub(super) start_links: Vec<Vec<LinkId>>,
    pub(super) end_turns: Vec<Vec<TurnId>>,
}

impl Graph {
    pub fn link_count(&self) -> usize {
        self.turns_into.len()
    }

    pub fn zone_count(&self) -> usize {
        self.start_links.len()
    }

    /// The positions in `turns` of the ways off a link.
    #[inline]
    pub fn turn_range(&self, link: LinkId) -> Range<usize> {
        self.first_turn[link.index()] as usize..self.first_turn[link.index() + 1] as usize
    }

    #[inline]
    pub fn turns_from(&self, link: LinkId) -> impl Iterator<Item = TurnId> + Clone + use<> {
        self.turn_range(link).map(TurnId::new)
    }

    #[inline]
    pub fn turns_into(&self, link: LinkId) -> &[TurnId] {
        &self.turns_into[link]
    }

    pub fn turn(&self, from: LinkId, to: Option<LinkId>) -> Option<TurnId> {
        self.turns_from(from).find(|&turn| self.turns[turn].to == to)
    }

    /// The links on which a zone's trips may start.
    pub fn start_links(&self, zone: ZoneId) -> &[LinkId] {
        &self.start_links[zone]
    }

    /// The last turns of trips to a zone.
    pub fn end_turns(&self, zone: ZoneId) -> &[TurnId] {
        &self.end_turns[zone]
    }

    /// The turns of a route, or the position of the first link that `class` cannot leave that way.
    pub fn path_along(&self, links: &[LinkId], class: ClassId) -> Result<Vec<TurnId>, usize> {
        (0..links.len())
            .map(|step| {
                self.turn(links[step], links.get(step + 1).copied())
                    .filter(|&turn| self.turns[turn].classes.contains(class.index()))
                    .ok_or(step)
            })
            .collect()
    }

    /// Whether the vehicle may drive these turns, and they lead from its origin to its destination.
    pub fn serves(&self, path: &[TurnId], vehicle: &Vehicle) -> bool {
        let open = |turn: &TurnId| {
            self.turns.get(turn.index()).is_some_and(|t| t.classes.contains(vehicle.class.index()))
        };
        let joined = |pair: &[TurnId]| self.turns[pair[0]].to == Some(self.turns[pair[1]].from);
        path.last().is_some_and(|last| self.end_turns(vehicle.destination).contains(last))
            && path.iter().all(open)
            && path.windows(2).all(joined)
            && self.start_links(vehicle.origin).contains(&self.turns[path[0]].from)
    }

    pub fn links_of<'a>(&'a self, path: &'a [TurnId]) -> impl Iterator<Item = LinkId> + 'a {
        path.iter().map(|&turn| self.turns[turn].from)
    }
}
