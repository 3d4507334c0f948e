//! Initial paths that are spread over the network by a static assignment.
//!
//! On free-flow paths a large city locks up, and a jammed loading is slow, long and says little
//! about the equilibrium. So the vehicles are routed in rounds, each a sample of the whole demand,
//! on the delays that the rounds before lead one to expect. A network with room for all its
//! traffic keeps its free-flow paths, and shares equal ones evenly.

mod deal;
mod delays;

use rayon::prelude::*;
use wardrop_network::keyed::Key;
use wardrop_network::{Group, Itineraries, Model, PathId, Paths, VehicleId, Vehicles};

use crate::class_graph::ClassGraph;
use delays::Delays;

/// Or more, of fewer parties each.
const ROUNDS: usize = 64;
/// The most vehicles that follow one search, and the searches that a small demand gets.
const PARTY: usize = 256;
const SEARCHES: usize = 16 * ROUNDS;
/// The flows so far stand for the whole demand once this share of it is routed.
const FULL_LOAD: f32 = 1.0 / 3.0;

/// Every `of`th vehicle of one destination and class, from the `first`.
struct Party<'a> {
    groups: &'a [Group],
    first: usize,
    of: usize,
}

/// `graphs` has an entry for each fleet. The vehicles that are not `wanted`
/// have their paths already.
pub fn assign(
    model: &Model,
    vehicles: &Vehicles,
    graphs: &[ClassGraph<'_>],
    fleet_of_class: &[usize],
    itineraries: &mut Itineraries,
    wanted: impl Fn(VehicleId) -> bool + Sync,
) {
    let (graph, is_open) =
        (graphs[0].graph, |id: VehicleId| vehicles.all[id].group.is_some() && wanted(id));
    let total = vehicles.ids().filter(|&id| is_open(id)).count();
    if total == 0 {
        return;
    }
    let mut delays = Delays::new(model, graph, vehicles);
    let (mut given, mut routed) = (vec![0u32; graph.turns.len()], vec![0u32; graph.turns.len()]);
    for id in vehicles.ids().filter(|&id| !is_open(id)) {
        itineraries.path_of(id).iter().for_each(|&turn| given[turn] += 1);
    }
    let size = (vehicles.len() / SEARCHES).clamp(1, PARTY);
    let (parties, mut count) = (parties(model, vehicles, size), 0);
    // A small demand is routed vehicle by vehicle, since a round's parties all take the same way.
    for round in parties.chunks(parties.len().div_ceil(ROUNDS).min(size)) {
        let scale = (total as f32 / count as f32).min(1.0 / FULL_LOAD);
        let delay = delays.at(|turn| given[turn] as f32 + scale * routed[turn] as f32);
        let costs: Vec<_> = graphs.iter().map(|roads| roads.with_delays(delay)).collect();
        let route = |party: &Party<'_>| {
            let members = party.groups.iter().flat_map(|group| vehicles.members(group)).copied();
            let members = members.skip(party.first).step_by(party.of).filter(|&id| is_open(id));
            let members: Vec<VehicleId> = members.collect();
            let origin = |id: &VehicleId| vehicles.all[*id].origin;
            let pairs = || members.chunk_by(|a, b| origin(a) == origin(b));
            let origins: Vec<_> = pairs().map(|pair| origin(&pair[0])).collect();
            let Group { destination, class, .. } = party.groups[0];
            let (mut paths, mut chosen) = (Paths::default(), Vec::new());
            let mut pairs = pairs();
            costs[fleet_of_class[class]].each_path(&origins, destination, |path| {
                let (path, pair) = (paths.intern(path), pairs.next().into_iter().flatten());
                chosen.extend(pair.map(|&id| (id, path)));
            });
            (paths, chosen)
        };
        for (paths, chosen) in round.par_iter().with_max_len(1).map(route).collect::<Vec<_>>() {
            for pair in chosen.chunk_by(|a: &(VehicleId, PathId), b| a.1 == b.1) {
                let turns = paths.get(pair[0].1);
                turns.iter().for_each(|&turn| routed[turn] += pair.len() as u32);
                let path = itineraries.paths.intern(turns);
                pair.iter().for_each(|&(id, _)| itineraries.chosen[id] = path);
            }
            count += chosen.len();
        }
    }
    deal::deal(vehicles, itineraries, is_open);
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
