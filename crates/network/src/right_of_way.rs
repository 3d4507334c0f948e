//! Who gives way to whom: as the movements say, or else by the node's control, its shape and the
//! class of its roads.

use std::cmp::Reverse;
use std::collections::HashMap;

use crate::settings::Manoeuvre;
use crate::{
    Crossroads, Graph, LaneSet, Link, LinkId, Model, Movement, MovementId, NodeControl, NodeId,
    Protection, TurnControl, TurnId, TurnKind,
};

/// What a turn must do before it goes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct GiveWay {
    pub turn: TurnId,
    pub manoeuvre: Manoeuvre,
    /// Whether the driver stops even if no one comes.
    pub stops: bool,
    /// The streams that go first, each with the lanes from which it does.
    pub foes: Vec<(TurnId, LaneSet)>,
    pub critical_gap: f64,
    pub follow_up: f64,
    /// Vehicles a lane that may wait for a gap beyond the stop line.
    pub waiting_places: u32,
}

/// A turn has at most one rule, and at a signal one more for turning on red.
pub fn right_of_way(model: &Model, graph: &Graph) -> Vec<GiveWay> {
    let network = &model.network;
    let mut has_rules: Vec<bool> =
        network.nodes.iter().map(|n| n.control != NodeControl::None).collect();
    let mut listed: HashMap<TurnId, Vec<&Movement>> = HashMap::new();
    for movement in &network.movements {
        has_rules[network.links[movement.from].to] |= movement.yields_to.is_some()
            || movement.control.is_some_and(|c| c != TurnControl::None);
        if let Some(turn) = graph.turn(movement.from, Some(movement.to)) {
            listed.entry(turn).or_default().push(movement);
        }
    }
    network
        .links
        .iter()
        .filter(|link| is_ring_road(link))
        .for_each(|link| has_rules[link.to] = true);
    let mut greens: HashMap<TurnId, Vec<Served>> = HashMap::new();
    for (plan, phases) in network.signals.iter().flat_map(|signal| &signal.plans).enumerate() {
        for (position, phase) in phases.phases.iter().enumerate() {
            for &(movement, protection) in &phase.movements {
                let served =
                    Served { plan, position, ring: phase.ring, barrier: phase.barrier, protection };
                let movement = &network.movements[movement];
                has_rules[network.links[movement.from].to] = true;
                if let Some(turn) = graph.turn(movement.from, Some(movement.to)) {
                    greens.entry(turn).or_default().push(served);
                }
            }
        }
    }
    if !has_rules.contains(&true) {
        return Vec::new();
    }
    let rules = Rules { model, graph, shape: Crossroads::new(model, graph), listed, greens };
    let nodes = NodeId::all(network.nodes.len()).filter(|&node| has_rules[node]);
    nodes.flat_map(|node| rules.at(node)).collect()
}

/// A phase in which a turn may go.
#[derive(Clone, Copy)]
struct Served {
    plan: usize,
    position: usize,
    ring: u32,
    barrier: u32,
    protection: Protection,
}

impl Served {
    fn runs_with(&self, other: &Served) -> bool {
        let side_by_side = self.barrier == other.barrier && self.ring != other.ring;
        self.plan == other.plan && (self.position == other.position || side_by_side)
    }
}

struct Rules<'a> {
    model: &'a Model,
    graph: &'a Graph,
    shape: Crossroads<'a>,
    listed: HashMap<TurnId, Vec<&'a Movement>>,
    greens: HashMap<TurnId, Vec<Served>>,
}

/// A node without a signal.
struct Priorities {
    control: NodeControl,
    /// The approaches that have priority.
    major: Vec<LinkId>,
    is_ring: bool,
}

impl Rules<'_> {
    fn at(&self, node: NodeId) -> Vec<GiveWay> {
        let turns: Vec<TurnId> = self.shape.turns(node).collect();
        let is_signalled = turns.iter().any(|turn| self.greens.contains_key(turn));
        let priorities = self.priorities(node, &turns);
        let mut rules = Vec::new();
        for &turn in &turns {
            match self.greens.get(&turn) {
                Some(own) => rules.extend(self.at_signal(turn, own, &turns)),
                None if is_signalled => rules.push(self.past_signal(turn, &turns)),
                None if priorities.control == NodeControl::Signal => {}
                None => rules.push(self.by_priority(turn, &turns, &priorities)),
            }
        }
        rules.retain(|rule| rule.stops || !rule.foes.is_empty());
        rules
    }

    fn at_signal(&self, turn: TurnId, own: &[Served], turns: &[TurnId]) -> Vec<GiveWay> {
        let mut rules = Vec::new();
        let has_data = self.listed_foes(turn).is_some();
        let shares_green = |other: TurnId| {
            let theirs = self.greens.get(&other).into_iter().flatten();
            let mut theirs = theirs.filter(|theirs| match theirs.protection {
                Protection::Protected => true,
                Protection::Permitted => has_data || self.among_equals(turn, other),
                Protection::TurnOnRed => false,
            });
            let permitted = || own.iter().filter(|own| own.protection == Protection::Permitted);
            theirs.any(|theirs| permitted().any(|own| own.runs_with(theirs)))
        };
        let mut permitted = self.rule(turn, Manoeuvre::Permitted, turns, |_| true);
        permitted.foes.retain(|&(other, _)| shares_green(other));
        rules.push(GiveWay { stops: false, ..permitted });
        if self.control(turn) == Some(TurnControl::SignalWithTurnOnRed)
            || own.iter().any(|served| served.protection == Protection::TurnOnRed)
        {
            rules.push(GiveWay {
                stops: true,
                ..self.rule(turn, Manoeuvre::TurnOnRed, turns, |_| true)
            });
        }
        rules
    }

    /// A slip lane, which the lights do not control.
    fn past_signal(&self, turn: TurnId, turns: &[TurnId]) -> GiveWay {
        let must_yield = matches!(self.control(turn), Some(TurnControl::Yield | TurnControl::Stop));
        self.rule(turn, self.minor_manoeuvre(turn), turns, |_| must_yield)
    }

    fn by_priority(&self, turn: TurnId, turns: &[TurnId], node: &Priorities) -> GiveWay {
        let from = self.graph.turns[turn].from;
        let is_minor = |turn: TurnId| match self.control(turn) {
            Some(TurnControl::Yield | TurnControl::Stop) => {
                node.control != NodeControl::RightBeforeLeft
            }
            Some(TurnControl::None) => false,
            _ => !node.major.contains(&self.graph.turns[turn].from),
        };
        let control = self.control(turn).unwrap_or(match node.control {
            _ if self.model.network.links[from].is_connector() => TurnControl::None,
            NodeControl::AllWayStop => TurnControl::AllWayStop,
            NodeControl::Stop if is_minor(turn) => TurnControl::Stop,
            _ => TurnControl::None,
        });
        if control == TurnControl::AllWayStop {
            return GiveWay {
                stops: true,
                ..self.rule(turn, Manoeuvre::AllWayStop, turns, |_| true)
            };
        }
        let is_island = node.control == NodeControl::Roundabout && !node.is_ring;
        let on_major_road = !is_minor(turn) && !node.major.is_empty() || self.has_free_turn(from);
        let manoeuvre = match () {
            _ if is_island || node.is_ring && !node.major.contains(&from) => Manoeuvre::Roundabout,
            _ if on_major_road && self.shape.crosses_traffic(turn) => Manoeuvre::MajorLeft,
            _ => self.minor_manoeuvre(turn),
        };
        let mut rule =
            self.rule(turn, manoeuvre, turns, |other| match (is_minor(turn), is_minor(other)) {
                _ if node.control == NodeControl::None && node.major.is_empty() => false,
                (false, false) if !node.major.is_empty() => {
                    !node.is_ring && self.turns_further(turn, other)
                }
                (own, theirs) if own != theirs && node.control != NodeControl::RightBeforeLeft => {
                    own
                }
                _ => self.among_equals(turn, other),
            });
        if is_island && self.listed_foes(turn).is_none() {
            let passing = turns.iter().filter(|&&other| self.shape.circles_past(other, from));
            rule.foes = passing.map(|&other| (other, self.graph.turns[other].from_lanes)).collect();
        }
        GiveWay { stops: control == TurnControl::Stop, ..rule }
    }

    /// Whether the data let an approach go straight on without giving way.
    fn has_free_turn(&self, approach: LinkId) -> bool {
        self.graph.turns_from(approach).any(|turn| {
            self.listed_foes(turn).is_some_and(|foes| foes.is_empty())
                && self.shape.kind(turn) == TurnKind::Through
        })
    }

    fn minor_manoeuvre(&self, turn: TurnId) -> Manoeuvre {
        let links = &self.model.network.links;
        let own = &self.graph.turns[turn];
        let joins_freeway = own.to.is_some_and(|to| class_rank(&links[to]) == FREEWAY);
        match self.shape.kind(turn) {
            TurnKind::Merge => Manoeuvre::Merge,
            TurnKind::Left | TurnKind::UTurn => Manoeuvre::MinorLeft,
            TurnKind::Right => Manoeuvre::MinorRight,
            _ if joins_freeway
                || is_ramp(&links[own.from]) && self.graph.turn_range(own.from).len() == 1 =>
            {
                Manoeuvre::Merge
            }
            _ => Manoeuvre::MinorThrough,
        }
    }

    /// A turn across oncoming traffic gives way to it; otherwise those from the right go first.
    fn among_equals(&self, turn: TurnId, other: TurnId) -> bool {
        let (own, theirs) = (self.graph.turns[turn].from, self.graph.turns[other].from);
        match self.shape.side(own, theirs) {
            Some(side) if !self.shape.are_opposite(own, theirs) => side < 1.0,
            _ => self.turns_further(turn, other),
        }
    }

    fn turns_further(&self, turn: TurnId, other: TurnId) -> bool {
        let reach = |turn| match self.shape.kind(turn) {
            TurnKind::UTurn => 2,
            TurnKind::Left => 1,
            _ => 0,
        };
        reach(turn) > reach(other)
    }

    /// The foes are those of the data, or else the conflicting turns that `go_first`.
    fn rule(
        &self,
        turn: TurnId,
        manoeuvre: Manoeuvre,
        turns: &[TurnId],
        go_first: impl Fn(TurnId) -> bool,
    ) -> GiveWay {
        let foes = self.listed_foes(turn).unwrap_or_else(|| {
            let first =
                turns.iter().filter(|&&other| self.shape.conflict(turn, other) && go_first(other));
            first
                .filter_map(|&other| Some((other, self.lanes_in_the_way(turn, manoeuvre, other)?)))
                .collect()
        });
        let own = |figure: fn(&Movement) -> Option<f64>| self.movements(turn).find_map(figure);
        let defaults = &self.model.settings.junctions;
        GiveWay {
            turn,
            manoeuvre,
            stops: self.control(turn) == Some(TurnControl::Stop),
            foes,
            critical_gap: own(|m| m.critical_gap).unwrap_or(defaults.critical_gap.of(manoeuvre)),
            follow_up: own(|m| m.follow_up).unwrap_or(defaults.follow_up.of(manoeuvre)),
            waiting_places: match manoeuvre {
                Manoeuvre::Permitted => (self.movements(turn).find_map(|m| m.waiting_places))
                    .unwrap_or(defaults.waiting_places),
                _ => 0,
            },
        }
    }

    /// A driver who joins at the kerb minds only the kerb lane, and none if a lane is added.
    fn lanes_in_the_way(
        &self,
        turn: TurnId,
        manoeuvre: Manoeuvre,
        other: TurnId,
    ) -> Option<LaneSet> {
        let (own, theirs) = (&self.graph.turns[turn], &self.graph.turns[other]);
        let beyond = own.to.map_or(0, |to| self.model.network.links[to].through_lanes().len());
        match manoeuvre {
            _ if own.to != theirs.to => Some(theirs.from_lanes),
            Manoeuvre::Merge if beyond > theirs.from_lanes.len() => None,
            Manoeuvre::Merge | Manoeuvre::MinorRight | Manoeuvre::TurnOnRed => {
                Some(self.shape.kerb_lane(theirs.from_lanes))
            }
            _ => Some(theirs.from_lanes),
        }
    }

    fn listed_foes(&self, turn: TurnId) -> Option<Vec<(TurnId, LaneSet)>> {
        let lists: Vec<&Vec<MovementId>> =
            self.movements(turn).filter_map(|m| m.yields_to.as_ref()).collect();
        // Drivers take the lane from which they have the fewest to give way to.
        let shortest = lists.into_iter().min_by_key(|list| list.len())?;
        let mut foes: Vec<(TurnId, LaneSet)> = Vec::new();
        for foe in shortest.iter().map(|&id| &self.model.network.movements[id]) {
            let Some(other) = self.graph.turn(foe.from, Some(foe.to)) else { continue };
            let all = self.graph.turns[other].from_lanes;
            let lanes = if (foe.from_lanes & all).is_empty() { all } else { foe.from_lanes & all };
            match foes.iter_mut().find(|known| known.0 == other) {
                _ if foe.from == self.graph.turns[turn].from => {}
                Some(known) => known.1 = known.1 | lanes,
                None => foes.push((other, lanes)),
            }
        }
        Some(foes)
    }

    fn movements(&self, turn: TurnId) -> impl Iterator<Item = &Movement> {
        self.listed.get(&turn).into_iter().flatten().copied()
    }

    fn control(&self, turn: TurnId) -> Option<TurnControl> {
        self.movements(turn).find_map(|movement| movement.control)
    }

    fn priorities(&self, node: NodeId, turns: &[TurnId]) -> Priorities {
        let network = &self.model.network;
        let control = network.nodes[node].control;
        let approaches = || self.shape.approaches(node);
        let on_ring = |&id: &LinkId| {
            let own = &network.links[id];
            let from_roundabout = network.nodes[own.from].control == NodeControl::Roundabout;
            let belongs = |link: &Link| {
                let signed = matches!(
                    network.nodes[link.to].control,
                    NodeControl::Yield | NodeControl::None
                );
                signed && link.facility_type == own.facility_type
            };
            let comes_back =
                || self.shape.approaches(own.from).any(|back| network.links[back].from == node);
            is_ring_road(own)
                || control == NodeControl::Roundabout && from_roundabout && !comes_back()
                || matches!(control, NodeControl::Yield | NodeControl::Roundabout)
                    && self
                        .shape
                        .is_on_ring(id, &|link| belongs(link) || control == NodeControl::Roundabout)
        };
        let is_signed = |approach: LinkId| {
            self.graph.turns_from(approach).filter(|turn| turns.contains(turn)).any(|turn| {
                matches!(self.control(turn), Some(TurnControl::Yield | TurnControl::Stop))
                    && !self.shape.crosses_traffic(turn)
            })
        };
        let ring: Vec<LinkId> = approaches().filter(on_ring).collect();
        let is_ring = ring.iter().any(|&link| !is_signed(link));
        let has_signs = turns
            .iter()
            .any(|&t| matches!(self.control(t), Some(TurnControl::Yield | TurnControl::Stop)));
        let major = match control {
            NodeControl::RightBeforeLeft | NodeControl::AllWayStop => Vec::new(),
            _ if is_ring => ring.into_iter().filter(|&link| !is_signed(link)).collect(),
            NodeControl::Roundabout => Vec::new(),
            _ if has_signs => approaches().filter(|&link| !is_signed(link)).collect(),
            NodeControl::Yield | NodeControl::Stop => self.major_road(node),
            _ => Vec::new(),
        };
        Priorities { control, major, is_ring }
    }

    /// The best approach by class, lanes and speed, and its other direction. Between equals the
    /// road that runs through wins.
    fn major_road(&self, node: NodeId) -> Vec<LinkId> {
        let weight = |link: LinkId| {
            let link = &self.model.network.links[link];
            let capacity = link.capacity.unwrap_or(0.0);
            (
                class_rank(link),
                link.through_lanes().len(),
                link.free_speed.round() as u32,
                capacity as u32,
            )
        };
        let approaches = self.shape.approaches(node);
        let runs_through = |link: LinkId| {
            let mut onward =
                self.graph.turns_from(link).filter(|&t| self.graph.turns[t].to.is_some());
            let faced = approaches.clone().any(|other| self.shape.are_opposite(link, other));
            (faced, onward.any(|turn| self.shape.kind(turn) == TurnKind::Through))
        };
        let mut ranked: Vec<LinkId> = approaches.clone().collect();
        // The last tie goes to the road that runs nearest to east and west, whatever its row.
        let slope = |link| self.shape.entry(link).map(|bearing| (bearing.sin().abs() * 1e3) as u32);
        ranked.sort_by_key(|&link| (Reverse((weight(link), runs_through(link))), slope(link)));
        let Some((&best, others)) = ranked.split_first() else { return ranked };
        let is_second = |&&link: &&LinkId| {
            let mut rest = others.iter().filter(|&&other| other != link).peekable();
            match self.shape.are_opposite(best, link) {
                true => rest.all(|&other| weight(other) <= weight(link)),
                false => {
                    weight(link).0 == weight(best).0
                        && rest.peek().is_some()
                        && rest.all(|&other| weight(other) < weight(link))
                }
            }
        };
        [best].into_iter().chain(others.iter().find(is_second).copied()).collect()
    }
}

fn is_ring_road(link: &Link) -> bool {
    link.facility_type.eq_ignore_ascii_case("roundabout")
}

fn is_ramp(link: &Link) -> bool {
    link.facility_type.to_ascii_lowercase().contains("ramp")
}

const FREEWAY: u8 = 16;

/// The order of the road classes of OpenStreetMap and of American practice. A ramp ranks just
/// below its road, and a link without a class as a local street.
fn class_rank(link: &Link) -> u8 {
    const RANKS: [(&str, u8); 18] = [
        ("motorway", FREEWAY),
        ("freeway", FREEWAY),
        ("interstate", FREEWAY),
        ("expressway", 14),
        ("trunk", 14),
        ("primary", 12),
        ("principal", 12),
        ("minor arterial", 10),
        ("arterial", 11),
        ("secondary", 10),
        ("tertiary", 8),
        ("collector", 8),
        ("major", 8),
        ("highway", 8),
        ("living", 2),
        ("service", 2),
        ("driveway", 2),
        ("minor", 3),
    ];
    let class = link.facility_type.to_ascii_lowercase().replace(['_', '-'], " ");
    let rank = RANKS.iter().find(|(word, _)| class.contains(word)).map_or(4, |known| known.1);
    rank - u8::from(class.ends_with(" link") || is_ramp(link))
}
