//! Every group's paths and their flows, as real numbers.

use wardrop_network::{GroupId, PathId, RouteFlows, Vehicles};

use crate::Memory;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Entry {
    pub path: PathId,
    /// Vehicles.
    pub flow: f64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Ledger {
    entries: Vec<Entry>,
    /// By group.
    ends: Vec<u32>,
}

impl Ledger {
    /// The flows that the routes have now.
    pub fn count(vehicles: &Vehicles, routes: &RouteFlows) -> Ledger {
        let (mut ledger, mut paths) = (Ledger::default(), Vec::new());
        for group in &vehicles.groups {
            paths.clear();
            paths.extend(vehicles.members(group).iter().map(|&id| routes.chosen[id]));
            paths.sort_unstable();
            let runs = paths.chunk_by(|a, b| a == b);
            ledger.push(runs.map(|run| Entry { path: run[0], flow: run.len() as f64 }));
        }
        ledger
    }

    /// Adds the next group.
    pub fn push(&mut self, entries: impl Iterator<Item = Entry>) {
        self.entries.extend(entries);
        self.ends.push(self.entries.len() as u32);
    }

    /// The oldest path first.
    pub fn of(&self, group: GroupId) -> &[Entry] {
        let start = group.index().checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.entries[start as usize..self.ends[group] as usize]
    }

    /// False before the first reassignment, and for the memory of another rule.
    pub fn describes(&self, vehicles: &Vehicles, routes: &RouteFlows) -> bool {
        self.ends.len() == vehicles.groups.len()
            && self.entries.iter().all(|entry| entry.path.index() < routes.paths.len())
    }

    /// The integers are each entry's path and then each group's end; the reals are the flows.
    pub fn to_memory(&self) -> Memory {
        let paths = self.entries.iter().map(|entry| entry.path.0);
        Memory {
            integers: paths.chain(self.ends.iter().copied()).collect(),
            reals: self.entries.iter().map(|entry| entry.flow).collect(),
        }
    }

    pub fn from_memory(Memory { integers, reals }: Memory) -> Option<Ledger> {
        let (paths, ends) = integers.split_at_checked(reals.len())?;
        let is_whole = ends.is_sorted_by(|a, b| a < b) && *ends.last()? as usize == paths.len();
        let entries = paths.iter().zip(reals).map(|(&id, flow)| Entry { path: PathId(id), flow });
        is_whole.then(|| Ledger { entries: entries.collect(), ends: ends.to_vec() })
    }
}
