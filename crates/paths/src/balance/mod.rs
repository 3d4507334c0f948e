//! Initial paths that are spread over the network by a static assignment.
//!
//! On free-flow paths a large city locks up, and a jammed loading is slow, long and says little
//! about the equilibrium. So the vehicles are routed in rounds, each a sample of the whole demand,
//! on the delays that the rounds before lead one to expect. A network with room for all its
//! traffic keeps its free-flow paths, and shares equal ones evenly.

mod deal;
mod delays;

use rayon::prelude::*;
use wardrop_costs::{Gauge, Work};
use wardrop_network::keyed::Key;
use wardrop_network::{Group, Itineraries, Model, PathId, Paths, TurnId, VehicleId, Vehicles};

use crate::class_graph::ClassGraph;
use delays::Delays;

/// Or more, of fewer parties each.
const ROUNDS: usize = 64;
/// The most vehicles that should follow one search, and the searches that a small demand gets.
const PARTY: usize = 256;
const SEARCHES: usize = 16 * ROUNDS;
/// Searches times links. Beyond this the searches would take longer than a loading, so the parties
/// grow, and the overloads that they cause are relieved afterwards.
const MOST_WORK: usize = 50_000_000;
/// The flows so far stand for the whole demand once this share of it is routed.
const FULL_LOAD: f32 = 1.0 / 3.0;
/// Seconds: a turn with more delay is overloaded, and a driver who can save as much is moved.
const OVERLOAD: f32 = 120.0;
/// In each pass one party in so many is searched again, and at most this share of it moves.
const RELIEF_PASSES: u64 = 6;
const RELIEVED: usize = 12;
const MOVING: f64 = 0.3;

/// Every `of`th vehicle of one destination and class, from the `first`.
#[derive(Clone, Copy)]
struct Party<'a> {
    groups: &'a [Group],
    first: usize,
    of: usize,
}

struct Balance<'a> {
    vehicles: &'a Vehicles,
    graphs: &'a [ClassGraph<'a>],
    fleet_of_class: &'a [usize],
    /// By vehicle: whether its path is to be found.
    is_open: &'a [bool],
    itineraries: &'a mut Itineraries,
    /// By turn: the flow of those that have been.
    routed: Vec<u32>,
}

/// `graphs` has an entry for each fleet. The vehicles that are not `wanted`
/// have their paths already.
pub fn assign(
    model: &Model,
    vehicles: &Vehicles,
    graphs: &[ClassGraph<'_>],
    fleet_of_class: &[usize],
    itineraries: &mut Itineraries,
    wanted: impl Fn(VehicleId) -> bool,
    gauge: &Gauge,
) {
    let is_open = |id: VehicleId| vehicles.all[id].group.is_some() && wanted(id);
    let (graph, is_open) = (graphs[0].graph, &vehicles.ids().map(is_open).collect::<Vec<_>>());
    let total = is_open.iter().filter(|&&is_open| is_open).count();
    if total == 0 {
        return;
    }
    let mut delays = Delays::new(model, graph, vehicles);
    let (mut given, routed) = (vec![0u32; graph.turns.len()], vec![0u32; graph.turns.len()]);
    for id in vehicles.ids().filter(|&id| !is_open[id]) {
        itineraries.path_of(id).iter().for_each(|&turn| given[turn] += 1);
    }
    let affordable = vehicles.len() / (MOST_WORK / graph.link_count()).max(SEARCHES);
    let size = (vehicles.len() / SEARCHES).clamp(1, PARTY).max(affordable);
    let (parties, mut count) = (parties(model, vehicles, size), 0);
    let (passes, relieved) =
        (if size > PARTY { RELIEF_PASSES } else { 0 }, parties.len() / RELIEVED);
    gauge.begin(Work::FirstPaths, parties.len() + passes as usize * relieved);

    let mut balance = Balance { vehicles, graphs, fleet_of_class, is_open, itineraries, routed };
    // A small demand is routed vehicle by vehicle, since a round's parties all take the same way.
    let at_once = parties.len().div_ceil(ROUNDS).min(size);
    for round in parties.chunks(at_once) {
        let scale = (total as f32 / count as f32).min(1.0 / FULL_LOAD);
        let delay = delays.at(|turn| given[turn] as f32 + scale * balance.routed[turn] as f32);
        count += balance.route(round, delay, None);
        gauge.advance(round.len());
    }
    for pass in 0..passes {
        let flow = |routed: &[u32], turn: TurnId| (given[turn] + routed[turn]) as f32;
        let delay = delays.at(|turn| flow(&balance.routed, turn));
        let mut worst: Vec<_> =
            parties.par_iter().map(|&it| (balance.overload(it, delay), it)).collect();
        worst.sort_by(|a, b| b.0.total_cmp(&a.0));
        let worst: Vec<_> =
            worst[..relieved].iter().filter(|it| it.0 > 0.0).map(|it| it.1).collect();
        for round in worst.chunks(at_once.div_ceil(2)) {
            let delay = delays.at(|turn| flow(&balance.routed, turn));
            balance.route(round, delay, Some(pass));
            gauge.advance(round.len());
        }
    }
    deal::deal(vehicles, itineraries, |id| is_open[id]);
}

impl Balance<'_> {
    fn members(&self, party: Party<'_>) -> impl Iterator<Item = VehicleId> {
        let all = party.groups.iter().flat_map(|group| self.vehicles.members(group)).copied();
        all.skip(party.first).step_by(party.of).filter(|&id| self.is_open[id])
    }

    /// The seconds that the party loses at overloaded turns.
    fn overload(&self, party: Party<'_>, delay: &[f32]) -> f32 {
        let members: Vec<_> = self.members(party).collect();
        let turns = self.itineraries.paths_of(members.into_iter()).into_iter().flatten();
        turns.map(|&turn| delay[turn]).filter(|&delay| delay > OVERLOAD).sum()
    }

    /// Puts the parties on their best paths; in a pass of `relief`, only some who gain much by it.
    /// Returns how many vehicles that moved.
    fn route(&mut self, round: &[Party<'_>], delay: &[f32], relief: Option<u64>) -> usize {
        let all = &self.vehicles.all;
        let searches: Vec<_> = self.graphs.iter().map(|roads| roads.with_delays(delay)).collect();
        let search = |&party: &Party<'_>| {
            let Group { destination, class, .. } = party.groups[0];
            let fleet = self.fleet_of_class[class];
            let may_move = |&id: &VehicleId| {
                relief.is_none_or(|pass| {
                    all[id].key().with_text("relief").with(pass).uniform() < MOVING
                        && self.itineraries.path_of(id).iter().any(|&turn| delay[turn] > OVERLOAD)
                })
            };
            let cost = |path: &[TurnId]| -> f32 {
                path.iter()
                    .map(|&turn| self.graphs[fleet].edges[turn].free_cost + delay[turn])
                    .sum()
            };
            let members: Vec<VehicleId> = self.members(party).filter(may_move).collect();
            let mut pairs = members.chunk_by(|a, b| all[*a].origin == all[*b].origin);
            let origins: Vec<_> = pairs.clone().map(|pair| all[pair[0]].origin).collect();
            let (mut paths, mut chosen) = (Paths::default(), Vec::new());
            searches[fleet].each_path(&origins, destination, |path| {
                let gains = |&&id: &&VehicleId| {
                    relief.is_none() || cost(self.itineraries.path_of(id)) - cost(path) > OVERLOAD
                };
                let (path, pair) = (paths.intern(path), pairs.next().into_iter().flatten());
                chosen.extend(pair.filter(gains).map(|&id| (id, path)));
            });
            (paths, chosen)
        };
        let found: Vec<(_, Vec<(VehicleId, PathId)>)> =
            round.par_iter().with_max_len(1).map(search).collect();
        let Balance { itineraries, routed, .. } = self;
        for (paths, chosen) in &found {
            for &(id, _) in chosen.iter().filter(|_| relief.is_some()) {
                itineraries.path_of(id).iter().for_each(|&turn| routed[turn] -= 1);
            }
            for pair in chosen.chunk_by(|a, b| a.1 == b.1) {
                let turns = paths.get(pair[0].1);
                turns.iter().for_each(|&turn| routed[turn] += pair.len() as u32);
                let path = itineraries.paths.intern(turns);
                pair.iter().for_each(|&(id, _)| itineraries.chosen[id] = path);
            }
        }
        found.iter().map(|(_, chosen)| chosen.len()).sum()
    }
}

/// In an order that spreads each destination's parties evenly among the others.
fn parties<'a>(model: &Model, vehicles: &'a Vehicles, size: usize) -> Vec<Party<'a>> {
    let same_search = |a: &Group, b: &Group| (a.destination, a.class) == (b.destination, b.class);
    let mut parties = Vec::new();
    for groups in vehicles.groups.chunk_by(same_search) {
        let of =
            groups.iter().map(|group| vehicles.members(group).len()).sum::<usize>().div_ceil(size);
        let key =
            Key::new(model.settings.seed).with_text(&model.settings.classes[groups[0].class].name);
        let key = key.with_text(&model.network.zones[groups[0].destination].id);
        // A small pair's vehicles are in neighbouring parties, which are routed rounds apart.
        let mut firsts: Vec<usize> = (0..of).collect();
        firsts.sort_by_key(|first| first.reverse_bits());
        let place = |turn: usize| (turn as f64 + key.uniform()) / of as f64;
        parties
            .extend((0..).zip(firsts).map(|(at, first)| (place(at), Party { groups, first, of })));
    }
    parties.sort_by(|a, b| a.0.total_cmp(&b.0));
    parties.into_iter().map(|(_, party)| party).collect()
}
