//! Paths, each stored once.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::{PathId, TurnId, prefetch};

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

    /// Asks for one path's turns, and for where those of a `later` one lie.
    #[inline]
    pub(crate) fn prefetch(&self, path: PathId, later: PathId) {
        prefetch(self.ends.as_ptr().wrapping_add(later.index()));
        let turns = self.get(path).as_ptr();
        [turns, turns.wrapping_add(16)].into_iter().for_each(prefetch);
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }
}
