//! Which lanes beyond a junction each lane leads to, without a change.

use wardrop_network::{Graph, LaneSet, Model, TurnId, prefetch};

pub struct Leads {
    /// By turn: from any of its lanes.
    all: Vec<LaneSet>,
    /// By turn: from each of its lanes. Empty if they are all alike.
    by_lane: Vec<Vec<(usize, LaneSet)>>,
}

impl Leads {
    pub fn new(model: &Model, graph: &Graph) -> Leads {
        let network = &model.network;
        // A pocket is reached from the lane beside it.
        let at_start = |turn: TurnId, lanes: LaneSet| match graph.turns[turn].to {
            Some(to) if !network.links[to].is_connector() => {
                let link = &network.links[to];
                let is_present =
                    |&lane: &usize| link.lanes[lane].pocket.is_none_or(|it| it >= link.length);
                nearest(lanes, (0..link.lanes.len()).filter(is_present).collect())
            }
            _ => LaneSet::default(),
        };
        let mut by_lane: Vec<Vec<(usize, LaneSet)>> = vec![Vec::new(); graph.turns.len()];
        let on_roads = network.movements.iter().filter(|it| !network.links[it.from].is_connector());
        for movement in on_roads {
            let Some(id) = graph.turn(movement.from, Some(movement.to)) else { continue };
            let or_all =
                |own: LaneSet, all: LaneSet| if (own & all).is_empty() { all } else { own & all };
            let to = at_start(id, or_all(movement.to_lanes, graph.turns[id].to_lanes));
            for lane in or_all(movement.from_lanes, graph.turns[id].from_lanes).iter() {
                match by_lane[id].iter_mut().find(|known| known.0 == lane) {
                    Some(known) => known.1 = known.1 | to,
                    None => by_lane[id].push((lane, to)),
                }
            }
        }
        let are_alike = |own: &&mut Vec<(usize, LaneSet)>| own.iter().all(|it| it.1 == own[0].1);
        by_lane.iter_mut().filter(are_alike).for_each(|own| *own = Vec::new());
        let all = TurnId::all(graph.turns.len()).map(|id| at_start(id, graph.turns[id].to_lanes));
        Leads { all: all.collect(), by_lane }
    }

    /// Empty where the turn leads to no road.
    pub fn of_turn(&self, turn: TurnId) -> LaneSet {
        self.all[turn]
    }

    #[inline]
    pub fn of_lane(&self, turn: TurnId, lane: usize) -> LaneSet {
        self.by_lane[turn].iter().find(|own| own.0 == lane).map_or(self.all[turn], |own| own.1)
    }

    #[inline]
    pub fn prefetch(&self, turn: TurnId) {
        prefetch(&self.by_lane[turn]);
    }

    /// Whether it matters in which of its lanes a driver makes the turn.
    #[inline]
    pub fn differ(&self, turn: TurnId) -> bool {
        !self.by_lane[turn].is_empty()
    }
}

/// For each wanted lane, the nearest of those at hand.
#[inline]
pub fn nearest(wanted: LaneSet, at_hand: LaneSet) -> LaneSet {
    if wanted & at_hand == wanted {
        return wanted;
    }
    wanted.iter().filter_map(|want| at_hand.iter().min_by_key(|lane| lane.abs_diff(want))).collect()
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
