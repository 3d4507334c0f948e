//! Deals a pair's paths out over its vehicles, so that each is used evenly in time.
//!
//! The static assignment knows only how many take each path. In bunches they would meet queues
//! that it never saw.

use wardrop_network::{Group, Itineraries, PathId, VehicleId, Vehicles};

/// Each path keeps its number of the vehicles that are `open`.
pub fn deal(
    vehicles: &Vehicles,
    itineraries: &mut Itineraries,
    is_open: impl Fn(VehicleId) -> bool,
) {
    let pair = |group: &Group| (group.origin, group.destination, group.class);
    let (mut drivers, mut counts, mut deck) = (Vec::new(), Vec::<(PathId, u32)>::new(), Vec::new());
    for groups in vehicles.groups.chunk_by(|a, b| pair(a) == pair(b)) {
        let members = groups.iter().flat_map(|group| vehicles.members(group)).copied();
        drivers.clear();
        drivers.extend(members.filter(|&id| is_open(id)));
        counts.clear();
        for path in drivers.iter().map(|&id| itineraries.chosen[id]) {
            match counts.iter_mut().find(|known| known.0 == path) {
                Some(known) => known.1 += 1,
                None => counts.push((path, 1)),
            }
        }
        counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        for (rank, &(path, count)) in (0..).zip(&counts) {
            // Else the rare paths of all pairs would be driven at the same time.
            let offset = vehicles.all[drivers[0]].key().with_text("dealt").with(rank).uniform();
            deck.extend((0..count).map(|nth| ((f64::from(nth) + offset) / f64::from(count), path)));
        }
        deck.sort_by(|a, b| a.0.total_cmp(&b.0));
        drivers
            .iter()
            .zip(deck.drain(..))
            .for_each(|(&id, (_, path))| itineraries.chosen[id] = path);
    }
}
