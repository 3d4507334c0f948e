//! What the layout is made of.

use std::collections::HashMap;

use wardrop_network::{ClassId, LaneSet, LinkId, Time, TripId, TurnId};

use super::spacing::Spacing;
use crate::agenda::ClusterId;
use crate::ids::{HopId, LaneId, Lanes, MarkId, SectionId};

#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Hop {
    pub turn: TurnId,
    pub link: LinkId,
    pub section: SectionId,
    /// The section's lanes follow this one, in the order of `Link::lanes`.
    pub first_lane: LaneId,
    pub lanes: LaneSet,
    /// The lanes of the next section that it leads to without a lane change; empty for all.
    pub leads_to: LaneSet,
    /// The turn's next hop; `None` where the link ends.
    pub then: Option<HopId>,
    pub free_time: Time,
    pub metres: f32,
    pub spacing: Spacing,
    /// From a turn's own capacity.
    pub least_exit_headway: Time,
    /// Seconds a vehicle at capacity over all its lanes: the inverse of its share in a merge.
    pub service_time: f32,
    /// Where `Layout::class_lanes` holds its lanes by class, if some are closed to a class.
    pub(super) class_lanes: Option<std::num::NonZeroU32>,
    pub role: Role,
    /// Speed or lanes depend on the vehicle or on the time.
    pub varies: bool,
    /// Something other than room may hold a vehicle at its end.
    pub controlled: bool,
    /// That may be a closure, a meter or the capacity drop.
    pub narrowed: bool,
    /// A driver may want only some of its lanes, for the sake of later turns.
    pub lanes_differ: bool,
}

impl Hop {
    #[inline]
    pub fn all_lanes(&self) -> Lanes {
        Lanes { first_lane: self.first_lane, lanes: self.lanes }
    }

    /// The next mark of a vehicle that leaves this hop with `mark` ahead of it.
    #[inline]
    pub fn mark_after(&self, mark: MarkId) -> MarkId {
        MarkId(mark.0 + u32::from(self.then.is_none()))
    }

    /// Where one of its section's lanes stands in `Link::lanes`.
    #[inline]
    pub fn position_of(&self, lane: LaneId) -> usize {
        lane.index() - self.first_lane.index()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A stretch of road before the last.
    Road,
    /// The stretch that ends at the stop line.
    Approach,
    /// The last link of a trip, if it is a connector: nothing can hold a vehicle there.
    Sink,
    /// An origin's queue, a waiting place inside a junction, a turn penalty or a bus bay.
    Aside,
}

/// What junction control adds to a turn.
#[derive(Clone, Copy, Debug, Default)]
pub struct Approach {
    /// Seconds lost slowing down for the junction and speeding up after it.
    pub time_lost: f64,
    /// Seconds between two vehicles at the speed of the turn.
    pub least_headway: f64,
    /// Vehicles a lane that may wait for a gap beyond the stop line.
    pub waiting_places: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Section {
    /// Centimetres a lane.
    pub storage: u32,
    /// Both a vehicle and the wave of a queue take more than a window from end to end.
    pub is_long: bool,
}

/// The clusters at the two ends of a section.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Ends {
    pub entrance: ClusterId,
    pub head: ClusterId,
}

/// Numbered outwards from an edge of the network, so that a range of them is a compact region.
#[derive(Default)]
pub struct Clusters {
    pub count: usize,
    /// By section.
    pub ends: Vec<Ends>,
}

pub struct Layout {
    pub hops: Vec<Hop>,
    /// By turn: the hop on which a trip that starts with it waits to enter, if it must.
    pub origin_hops: Vec<Option<HopId>>,
    /// By trip: the steps of its route at which it takes a hop of its own, with a dwell.
    pub dwell_hops: HashMap<TripId, Vec<(usize, HopId)>>,
    pub sections: Vec<Section>,
    /// By lane.
    pub section_of: Vec<SectionId>,
    pub clusters: Clusters,
    pub lane_change_time: Time,
    pub(super) class_lanes: Vec<LaneSet>,
}

impl Layout {
    #[inline]
    pub fn hop(&self, id: HopId) -> &Hop {
        &self.hops[id.index()]
    }

    pub fn origin_hop(&self, turn: TurnId) -> Option<&Hop> {
        Some(self.hop(self.origin_hops[turn]?))
    }

    pub fn is_origin(&self, hop: &Hop) -> bool {
        self.origin_hop(hop.turn).is_some_and(|origin| origin.section == hop.section)
    }

    /// The clusters at the two ends of a lane.
    #[inline]
    pub fn ends_of(&self, lane: LaneId) -> Ends {
        self.clusters.ends[self.section_of[lane]]
    }

    pub fn hops_of(&self, turn: TurnId) -> impl Iterator<Item = &Hop> {
        let then = |hop: &&Hop| Some(self.hop(hop.then?));
        std::iter::successors(Some(&self.hops[turn]), then)
    }

    /// The hop at whose end a turn meets the others: its approach, or its waiting place.
    pub fn last_before_junction(&self, turn: TurnId) -> &Hop {
        let on_road = self.hops_of(turn).filter(|hop| hop.role != Role::Aside || hop.metres > 0.0);
        on_road.last().expect("a turn has an approach")
    }

    #[inline]
    pub fn lanes_for(&self, hop: &Hop, class: impl FnOnce() -> ClassId) -> LaneSet {
        hop.class_lanes
            .map_or(hop.lanes, |at| self.class_lanes[at.get() as usize + class().index()])
    }
}

/// The fewest lanes to cross to get from one set to the other; none if either is empty.
#[inline]
pub fn lanes_between(from: LaneSet, to: LaneSet) -> u32 {
    if from.is_empty() || !(from & to).is_empty() {
        return 0;
    }
    let reaches = |steps: &u32| (from.0 << steps | from.0 >> steps) & to.0 != 0;
    (1..LaneSet::CAPACITY as u32).find(reaches).unwrap_or(0)
}
