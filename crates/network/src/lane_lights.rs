//! Which light a driver obeys. The lanes of a turn share one, unless the plans give them
//! different greens.

use std::collections::{BTreeMap, BTreeSet};

use crate::{Graph, LightId, Model, MovementId, TurnId};

impl From<TurnId> for LightId {
    /// The light that is green while any of the turn's lanes may go.
    #[inline]
    fn from(turn: TurnId) -> LightId {
        LightId(turn.0)
    }
}

#[derive(Clone, Debug, Default)]
pub struct LaneLights {
    /// By movement: its turn, if it has one.
    turns: Vec<Option<TurnId>>,
    /// In order, each lane that has a light of its own for a turn, with the movements from it.
    own: Vec<((TurnId, usize), Vec<MovementId>)>,
    first_own: usize,
}

impl LaneLights {
    pub fn new(Model { network, .. }: &Model, graph: &Graph) -> LaneLights {
        let turns: Vec<_> =
            network.movements.iter().map(|own| graph.turn(own.from, Some(own.to))).collect();
        let mut by_lane = BTreeMap::<TurnId, BTreeMap<usize, (BTreeSet<_>, Vec<_>)>>::new();
        let plans = network.signals.iter().flat_map(|signal| &signal.plans);
        for (position, phase) in plans.flat_map(|plan| &plan.phases).enumerate() {
            for &(movement, protection) in &phase.movements {
                let Some(turn) = turns[movement] else { continue };
                let (listed, all) =
                    (network.movements[movement].from_lanes, graph.turns[turn].from_lanes);
                for lane in if listed.is_empty() { all } else { listed & all }.iter() {
                    let (greens, movements) =
                        by_lane.entry(turn).or_default().entry(lane).or_default();
                    greens.insert((position, protection));
                    movements.push(movement);
                }
            }
        }
        by_lane
            .retain(|_, lanes| lanes.values().zip(lanes.values().skip(1)).any(|(a, b)| a.0 != b.0));
        let own = by_lane.into_iter().flat_map(|(turn, lanes)| {
            lanes.into_iter().map(move |(lane, (_, movements))| ((turn, lane), movements))
        });
        LaneLights { turns, own: own.collect(), first_own: graph.turns.len() }
    }

    pub fn count(&self) -> usize {
        self.first_own + self.own.len()
    }

    /// For a position in `Link::lanes`.
    #[inline]
    pub fn of_lane(&self, turn: TurnId, lane: usize) -> LightId {
        let found = self.own.binary_search_by_key(&(turn, lane), |own| own.0);
        found.map_or(turn.into(), |at| LightId::new(self.first_own + at))
    }

    /// The lights that are green while the movement is served.
    pub fn of_movement(&self, movement: MovementId) -> impl Iterator<Item = LightId> {
        let turn = self.turns[movement];
        let first = self.own.partition_point(|own| Some(own.0.0) < turn);
        let lanes = (first..).zip(&self.own[first..]).take_while(move |it| Some(it.1.0.0) == turn);
        let served = lanes.filter(move |(_, own)| own.1.contains(&movement));
        turn.map(LightId::from)
            .into_iter()
            .chain(served.map(|it| LightId::new(self.first_own + it.0)))
    }

    pub fn turn_of(&self, light: LightId) -> TurnId {
        light.index().checked_sub(self.first_own).map_or(TurnId(light.0), |at| self.own[at].0.0)
    }
}
