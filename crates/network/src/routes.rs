//! Paths, each stored once, and the path that each vehicle takes.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::{PathId, TurnId, VehicleId, prefetch};

/// An arena of paths. Ids stay valid for its whole life.
#[derive(Clone, Debug, Default)]
pub struct Paths {
    turns: Vec<TurnId>,
    ends: Vec<usize>,
    by_turns: HashTable<PathId>,
}

#[inline]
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

    /// For a pass over the vehicles in order: asks for the paths of some who come after this one.
    #[inline]
    pub fn prefetch_after(&self, vehicle: VehicleId) {
        if let Some(&[near, .., far]) = self.chosen.get(vehicle.index() + 4..vehicle.index() + 12) {
            prefetch(self.paths.ends.as_ptr().wrapping_add(far.index()));
            let turns = self.paths.get(near).as_ptr();
            [turns, turns.wrapping_add(16)].into_iter().for_each(prefetch);
        }
    }

    /// For a checkpoint, as little-endian words: the numbers of paths and of vehicles, each
    /// path's length, each vehicle's path, and all turns. Every path keeps its id.
    pub fn to_bytes(&self) -> Vec<u8> {
        let RouteFlows { paths, chosen } = self;
        let mut words = Vec::with_capacity(2 + paths.len() + chosen.len() + paths.turns.len());
        words.extend([paths.len(), chosen.len()].map(|count| (count as u32).to_le_bytes()));
        let lengths = PathId::all(paths.len()).map(|path| paths.span(path).len() as u32);
        words.extend(lengths.map(u32::to_le_bytes));
        words.extend(chosen.iter().map(|path| path.0.to_le_bytes()));
        words.extend(paths.turns.iter().map(|turn| turn.0.to_le_bytes()));
        words.into_flattened()
    }

    /// `None` for bytes that `to_bytes` did not make.
    pub fn from_bytes(bytes: &[u8]) -> Option<RouteFlows> {
        let word = |bytes: &[u8; 4]| u32::from_le_bytes(*bytes);
        let ([paths, vehicles], rest) = bytes.as_chunks().0.split_first_chunk()?;
        let (lengths, rest) = rest.split_at_checked(word(paths) as usize)?;
        let (chosen, mut rest) = rest.split_at_checked(word(vehicles) as usize)?;
        let (mut paths, mut turns) = (Paths::default(), Vec::new());
        for length in lengths {
            turns.clear();
            turns.extend(rest.split_off(..word(length) as usize)?.iter().map(word).map(TurnId));
            paths.intern(&turns);
        }
        let chosen: Vec<PathId> = chosen.iter().map(word).map(PathId).collect();
        let is_whole = chosen.iter().all(|path| path.index() < paths.len());
        (is_whole && paths.len() == lengths.len()).then_some(RouteFlows { paths, chosen })
    }
}
