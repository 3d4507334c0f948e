//! Who is where in one region, and what is due there.

use std::ops::Range;

use wardrop_network::{Model, Time, Vehicles};

use crate::agenda::{Agenda, ClusterId};
use crate::conditions::Conditions;
use crate::ids::{LaneId, Lanes, SectionId};
use crate::junctions::Junctions;
use crate::lane::{Entrance, Lane, Occupant};
use crate::layout::Layout;
use crate::marks::Marks;
use crate::trace::Trace;
use crate::waitlist::Waitlists;

/// Within one tick lanes open last, so that all who reach a merge then compete for it.
#[derive(Clone, Copy)]
pub(super) enum Event {
    /// The lane's first vehicle is due to leave.
    Due(LaneId),
    /// A lane opens in a section for which someone waits.
    Opens(SectionId),
}

impl Event {
    const FIRST_OPENING: u32 = 1 << 31;

    /// As the agenda knows it.
    #[inline(always)]
    pub fn number(self) -> u32 {
        match self {
            Event::Due(lane) => lane.0,
            Event::Opens(section) => Event::FIRST_OPENING + section.0,
        }
    }

    #[inline(always)]
    pub fn numbered(number: u32) -> Event {
        match number.checked_sub(Event::FIRST_OPENING) {
            None => Event::Due(LaneId(number)),
            Some(section) => Event::Opens(SectionId(section)),
        }
    }
}

/// It has room for the whole network, and uses the part that is its own.
#[derive(Clone)]
pub struct Traffic {
    pub conditions: Conditions,
    pub junctions: Junctions,
    /// For other regions.
    pub crossings: Vec<Crossing>,
    /// Lanes whose first vehicle has found only full lanes ahead.
    pub suspects: Vec<LaneId>,
    pub(super) own: Range<ClusterId>,
    pub lanes: Vec<Lane>,
    pub(super) entrances: Vec<Entrance>,
    pub(super) waitlists: Waitlists,
    pub(super) agenda: Agenda,
    pub(super) due_clusters: Vec<ClusterId>,
    /// The long lanes that have got a first vehicle in this window, and those that one has left.
    pub(super) filled: Vec<LaneId>,
    pub(super) left: Vec<LaneId>,
    /// Metres a second, by link and by class.
    pub(super) free_speeds: Vec<f64>,
    pub(super) top_speeds: Vec<f64>,
}

/// What all regions share in one loading.
pub struct Day<'a> {
    pub model: &'a Model,
    pub layout: &'a Layout,
    pub vehicles: &'a Vehicles,
    pub marks: &'a Marks,
    pub trace: Option<Trace>,
}

/// For the region at the other end of a lane.
#[derive(Clone, Copy)]
pub enum Crossing {
    Entered { lane: LaneId, occupant: Occupant },
    Left { lane: LaneId, time: Time },
}

impl Traffic {
    pub fn new(
        model: &Model,
        layout: &Layout,
        conditions: Conditions,
        junctions: Junctions,
    ) -> Traffic {
        let (clusters, lanes) = (&layout.clusters, layout.section_of.len());
        let heads = LaneId::all(lanes).map(|lane| layout.ends_of(lane).head);
        let events: Vec<_> = heads.chain(clusters.ends.iter().map(|e| e.entrance)).collect();
        let (agenda, slots) = Agenda::new(clusters.count, &events);
        let lane = |(&section, &slot): (&SectionId, _)| {
            Lane::new(section, layout.sections[section].storage, slot)
        };
        Traffic {
            conditions,
            junctions,
            crossings: Vec::new(),
            suspects: Vec::new(),
            own: Range::default(),
            lanes: layout.section_of.iter().zip(&slots).map(lane).collect(),
            entrances: vec![Entrance::EMPTY; lanes],
            waitlists: Waitlists::new(&slots[lanes..], lanes, layout.hops.len()),
            agenda,
            due_clusters: Vec::new(),
            filled: Vec::new(),
            left: Vec::new(),
            free_speeds: model.network.links.iter().map(|link| link.free_speed).collect(),
            top_speeds: model.settings.classes.iter().map(|class| class.top_speed()).collect(),
        }
    }

    pub fn agenda(&self) -> &Agenda {
        &self.agenda
    }

    pub fn is_full(&self, lane: LaneId) -> bool {
        self.entrances[lane].is_full()
    }

    pub fn waits_for(&self, lane: LaneId) -> Option<Lanes> {
        self.waitlists.wanted_by(lane)
    }
}
