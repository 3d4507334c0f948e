//! Paths, each stored once, and the path that each vehicle takes.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::{PathId, TurnId, VehicleId};

/// An arena of paths. Ids stay valid for its whole life.
#[derive(Clone, Debug, Default)]
pub struct Paths {
    turns: Vec<TurnId>,
    ends: Vec<usize>,
    by_turns: HashTable<PathId>,
}

fn span(ends: &[usize], path: PathId) -> Range<usize> {
    path.index().checked_sub(1).map_or(0, |before| ends[before])..ends[path]
}

impl Paths {
    pub fn intern(&mut self, path: &[TurnId]) -> PathId {
        let Paths { turns, ends, by_turns } = self;
        let hash = |turns: &[TurnId]| FxBuildHasher.hash_one(turns);
        let path_hash = hash(path);
        if let Some(&known) = by_turns.find(path_hash, |&id| turns[span(ends, id)] == *path) {
            return known;
        }
        let id = PathId::new(ends.len());
        turns.extend_from_slice(path);
        ends.push(turns.len());
        by_turns.insert_unique(path_hash, id, |&id| hash(&turns[span(ends, id)]));
        id
    }

    #[inline]
    pub fn get(&self, path: PathId) -> &[TurnId] {
        &self.turns[self.span(path)]
    }

    /// Where a path lies in `arena`.
    #[inline]
    pub fn span(&self, path: PathId) -> Range<usize> {
        span(&self.ends, path)
    }

    #[inline]
    pub fn arena(&self) -> &[TurnId] {
        &self.turns
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }
}

/// The state that reassignment changes. A path's flow is the count of its vehicles.
#[derive(Clone, Debug, Default)]
pub struct RouteFlows {
    pub paths: Paths,
    /// By vehicle.
    pub chosen: Vec<PathId>,
}

impl RouteFlows {
    #[inline]
    pub fn path_of(&self, vehicle: VehicleId) -> &[TurnId] {
        self.paths.get(self.chosen[vehicle])
    }
}
