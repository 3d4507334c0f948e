//! Drivers who think ahead when they pick a lane. They keep to the lanes that lead, without a
//! change, to the turns that they will soon take, which leaves some lanes of a road half used.

use wardrop_network::{Graph, LaneSet, Model, TurnId, Vehicle};

use crate::ids::MarkId;
use crate::lane::Occupant;
use crate::layout::{Hop, Layout, Role, lanes_between};
use crate::marks::Marks;

/// Metres beyond the stop line in which a driver minds the turns to come.
const LOOK_AHEAD: f32 = 300.0;

pub struct LaneChoice {
    /// By turn: each of its lanes with the lanes that it leads to. Empty if they are all alike.
    leads: Vec<Vec<(usize, LaneSet)>>,
    /// By turn: the length of its link, and its lanes there.
    links: Vec<(f32, LaneSet)>,
    share: f64,
}

impl LaneChoice {
    pub fn new(model: &Model, graph: &Graph) -> LaneChoice {
        let Model { network, settings, .. } = model;
        let mut leads: Vec<Vec<(usize, LaneSet)>> = vec![Vec::new(); graph.turns.len()];
        for movement in &network.movements {
            let Some(id) = graph.turn(movement.from, Some(movement.to)) else { continue };
            let or_all =
                |own: LaneSet, all: LaneSet| if (own & all).is_empty() { all } else { own & all };
            let to = or_all(movement.to_lanes, graph.turns[id].to_lanes);
            for lane in or_all(movement.from_lanes, graph.turns[id].from_lanes).iter() {
                match leads[id].iter_mut().find(|known| known.0 == lane) {
                    Some(known) => known.1 = known.1 | to,
                    None => leads[id].push((lane, to)),
                }
            }
        }
        leads
            .iter_mut()
            .filter(|own| own.iter().all(|lead| lead.1 == own[0].1))
            .for_each(Vec::clear);
        LaneChoice {
            leads,
            links: graph
                .turns
                .iter()
                .map(|turn| (network.links[turn.from].length as f32, turn.from_lanes))
                .collect(),
            share: settings.junctions.lane_planning,
        }
    }

    pub fn concerns(&self, hop: &Hop) -> bool {
        hop.role == Role::Approach && !self.leads[hop.turn].is_empty()
    }

    /// Those of `lanes` that the driver will take on the next hop, which is of `turn`.
    pub fn narrow(
        &self,
        layout: &Layout,
        marks: &Marks,
        vehicle: &Vehicle,
        driver: &Occupant,
        turn: TurnId,
        lanes: LaneSet,
    ) -> LaneSet {
        if vehicle.key().uniform() >= self.share {
            return lanes;
        }
        let first = layout.hop(driver.hop).mark_after(driver.mark);
        let hops = (first.0..).map_while(|mark| marks.hop(MarkId(mark)));
        self.best(turn, lanes, &mut hops.map(|hop| layout.hop(hop).turn), LOOK_AHEAD)
    }

    /// The lanes of a turn that need the fewest changes for the turns within `metres` after it.
    fn best(
        &self,
        turn: TurnId,
        lanes: LaneSet,
        onward: &mut impl Iterator<Item = TurnId>,
        metres: f32,
    ) -> LaneSet {
        let leads = || self.leads[turn].iter().filter(|lead| lanes.contains(lead.0));
        let next =
            onward.next().filter(|_| leads().next().is_some()).map(|next| (next, self.links[next]));
        let Some((next, (length, all))) = next.filter(|(_, (length, _))| *length <= metres) else {
            return lanes;
        };
        // A junction is some metres long even where its links are not.
        let wanted = self.best(next, all, onward, metres - length.max(10.0));
        let fewest = leads().map(|lead| lanes_between(lead.1, wanted)).min();
        leads()
            .filter(|lead| Some(lanes_between(lead.1, wanted)) == fewest)
            .map(|lead| lead.0)
            .collect()
    }
}
