//! The loader's own ids.

use std::num::NonZeroU32;

use wardrop_network::{LaneSet, TurnId, dense_ids};

dense_ids! {
    /// One lane of one section.
    LaneId,
    SectionId,
    /// The vehicles that leave by one hop.
    StreamId,
    /// One moment of one trajectory.
    MarkId,
}

impl MarkId {
    #[inline]
    pub fn next(self) -> MarkId {
        MarkId(self.0 + 1)
    }
}

/// A hop of the layout, counted from 1 so that an `Option` of it takes no more room.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HopId(pub NonZeroU32);

impl HopId {
    #[inline]
    pub fn new(index: usize) -> HopId {
        HopId(NonZeroU32::MIN.saturating_add(index as u32))
    }

    /// A turn's first hop has the turn's own position.
    #[inline]
    pub fn first_of(turn: TurnId) -> HopId {
        HopId::new(turn.index())
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

impl Default for HopId {
    fn default() -> HopId {
        HopId::new(0)
    }
}

/// Some lanes of one section.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lanes {
    pub first_lane: LaneId,
    pub lanes: LaneSet,
}

impl Lanes {
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = LaneId> {
        self.lanes.iter().map(move |lane| LaneId(self.first_lane.0 + lane as u32))
    }
}

/// How a driver may get into a section.
#[derive(Clone, Copy, Debug, Default)]
pub struct Way {
    pub section: SectionId,
    pub first_lane: LaneId,
    /// The driver queues in one of these,
    pub wanted: LaneSet,
    /// and comes in by one of these.
    pub via: LaneSet,
    /// They are the same lanes, and the emptiest that is open will do.
    pub is_straight: bool,
}

impl Way {
    #[inline(always)]
    pub fn wanted(self) -> Lanes {
        Lanes { first_lane: self.first_lane, lanes: self.wanted }
    }

    #[inline(always)]
    pub fn via(self) -> Lanes {
        Lanes { first_lane: self.first_lane, lanes: self.via }
    }

    #[inline(always)]
    pub fn lane(self, position: usize) -> LaneId {
        LaneId(self.first_lane.0 + position as u32)
    }
}
