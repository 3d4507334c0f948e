//! The paths, the trajectories and the table of turn times, in columns.
//!
//! They are most of a large run's bytes. So each number is stored as its difference from what the
//! one before leads one to expect, which is mostly 0 or near it. Version 1 stored them plain.

use std::collections::BTreeMap;

use rayon::prelude::*;
use wardrop_costs::{Outcome, TurnTimes};
use wardrop_network::{
    Graph, Itineraries, LinkId, PathId, Time, Trajectories, Turn, TurnId, VehicleId, Vehicles,
};

use crate::packed::Packed;

/// The vehicles or turns that one thread packs at a time.
const PART: usize = 16_384;

/// The turns as the snapshot numbers them, since another release may number them otherwise.
pub struct StoredTurns {
    /// By stored turn: the same one in the graph.
    turns: Vec<TurnId>,
    /// Likewise: the number from which the next turn of a path is counted.
    onward: Vec<u32>,
    is_relative: bool,
}

impl StoredTurns {
    /// Each turn's two links.
    pub fn pack(graph: &Graph) -> Packed {
        graph
            .turns
            .iter()
            .flat_map(|turn| [turn.from.0, turn.to.map_or(0, |to| to.0 + 1)])
            .collect()
    }

    pub fn unpack(packed: &Packed, graph: &Graph, is_relative: bool) -> Option<StoredTurns> {
        let links: Vec<u32> = packed.numbers().collect();
        let links: &[[u32; 2]] = links.as_chunks().0;
        let find = |&[from, to]: &[u32; 2]| {
            let from = Some(LinkId(from)).filter(|from| from.index() < graph.link_count())?;
            graph.turn(from, to.checked_sub(1).map(LinkId))
        };
        let onward = |&[_, to]: &[u32; 2]| match is_relative {
            true => links.partition_point(|&[from, _]| from.saturating_add(1) < to) as u32,
            false => 0,
        };
        let turns = links.iter().map(find).collect::<Option<_>>()?;
        Some(StoredTurns { turns, onward: links.iter().map(onward).collect(), is_relative })
    }

    /// All of them are among so many first turns of the graph.
    fn in_graph(&self) -> usize {
        self.turns.iter().max().map_or(0, |last| last.index() + 1)
    }

    pub fn unpack_routes(&self, paths: &Packed, chosen: &Packed) -> Option<Itineraries> {
        let (mut itineraries, mut numbers, mut turns) =
            (Itineraries::default(), paths.numbers(), Vec::new());
        while let Some(length) = numbers.next() {
            turns.clear();
            let mut first = 0;
            for number in numbers.by_ref().take(length as usize) {
                let stored = number.wrapping_add(first) as usize;
                turns.push(*self.turns.get(stored)?);
                first = self.onward[stored];
            }
            itineraries.paths.intern(&turns);
        }
        itineraries.chosen = chosen.numbers().map(PathId).collect();
        Some(itineraries)
    }

    /// Into `trajectories` that are laid out for the `itineraries`.
    pub fn unpack_marks(
        &self,
        [marks, quickest]: [&Packed; 2],
        (vehicles, itineraries): (&Vehicles, &Itineraries),
        trajectories: &mut Trajectories,
    ) -> Option<()> {
        let mut least = vec![0; self.in_graph()];
        self.turns.iter().zip(quickest.numbers()).for_each(|(&turn, ticks)| least[turn] = ticks);
        let mut steps = marks.numbers();
        for (id, vehicle) in vehicles.ids().zip(&vehicles.all) {
            let (span, mut time) = (trajectories.span(id), vehicle.departure.0);
            let least = itineraries.path_of(id).iter().map(|&turn| least[turn]);
            for (mark, least) in
                trajectories.marks[span].iter_mut().zip([0].into_iter().chain(least))
            {
                time = time.wrapping_add(steps.next()?).wrapping_add(least);
                *mark = Time(time);
            }
        }
        Some(())
    }

    pub fn unpack_times(&self, stored: &Packed, table: &mut TurnTimes) -> Option<()> {
        let (mut rest, mut rows) = (stored.expanded(), BTreeMap::new());
        for &turn in &self.turns {
            let row = Packed::runs(rest.by_ref().take(table.bins.count));
            (row.expanded().count() == table.bins.count).then_some(())?;
            rows.insert(turn, row);
        }
        table.edit(self.in_graph(), |turn, times| {
            let (row, mut before) = (rows.get(&turn).into_iter().flat_map(Packed::expanded), 0);
            for (time, bits) in times.iter_mut().zip(row) {
                before = if self.is_relative { before ^ bits } else { bits };
                *time = f32::from_bits(before);
            }
        });
        rest.next().is_none().then_some(())
    }
}

/// The paths and who takes which. Leaves out those that no one takes, and the order in which the
/// run came upon them.
pub fn pack_routes(Outcome { graph, itineraries, rerouted, .. }: &Outcome) -> (Packed, Packed) {
    let (mut numbers, mut used) = (vec![None; itineraries.paths.len()], Vec::new());
    let number_of = |&path: &PathId| {
        *numbers[path].get_or_insert_with(|| {
            used.push(path);
            used.len() as u32 - 1
        })
    };
    let chosen = itineraries.chosen.iter().chain(rerouted.values()).map(number_of).collect();
    (pack_paths(graph, used.len(), |at| itineraries.paths.get(used[at])), chosen)
}

pub fn pack_paths<'p>(
    graph: &Graph,
    count: usize,
    path: impl Fn(usize) -> &'p [TurnId] + Sync,
) -> Packed {
    let first_off = |turn: &Turn| turn.to.map_or(0, |to| graph.turn_range(to).start as u32);
    let onward: Vec<u32> = graph.turns.iter().map(first_off).collect();
    in_parts(count, |packed, at| {
        let (turns, mut first) = (path(at), 0);
        packed.push(turns.len() as u32);
        for &turn in turns {
            packed.push(turn.0.wrapping_sub(first));
            first = onward[turn];
        }
    })
}

/// Each mark less the one before it and the quickest time of its turn; and those times.
pub fn pack_marks(Outcome { graph, vehicles, itineraries, loading, .. }: &Outcome) -> [Packed; 2] {
    let steps = |id: VehicleId| {
        let steps = loading.trajectories.marks_of(id).array_windows();
        itineraries.path_of(id).iter().zip(steps.map(|[entry, exit]| exit.0.wrapping_sub(entry.0)))
    };
    let mut quickest = vec![u32::MAX; graph.turns.len()];
    for (&turn, ticks) in vehicles.ids().flat_map(steps) {
        quickest[turn] = quickest[turn].min(ticks);
    }
    let marks = in_parts(vehicles.len(), |packed, at| {
        let (id, departure) = (VehicleId::new(at), vehicles.all[at].departure);
        packed.push(loading.trajectories.marks_of(id)[0].0.wrapping_sub(departure.0));
        steps(id).for_each(|(&turn, ticks)| packed.push(ticks - quickest[turn]));
    });
    [marks, quickest.into_iter().collect()]
}

/// A row for each turn, of the bits in which each bin differs from the one before.
pub fn pack_times(Outcome { graph, loading, .. }: &Outcome) -> Packed {
    in_parts(graph.turns.len(), |packed, turn| {
        let bits = loading.turn_times.row(TurnId::new(turn)).iter().map(f32::to_bits);
        packed.push_runs(bits.scan(0, |before, own| Some(std::mem::replace(before, own) ^ own)));
    })
}

fn in_parts(items: usize, pack: impl Fn(&mut Packed, usize) + Sync) -> Packed {
    let part = |first: usize| {
        let mut packed = Packed::default();
        (first..items.min(first + PART)).for_each(|item| pack(&mut packed, item));
        packed
    };
    Packed::joined((0..items).into_par_iter().step_by(PART).map(part).collect())
}
