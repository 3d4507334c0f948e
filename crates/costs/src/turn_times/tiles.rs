//! Rows of bins, stored sixteen rows abreast.
//!
//! A search reads a few bins of many neighbouring turns. Stored row by row, each would be a miss
//! of the cache; this way one line serves sixteen turns, and the next bin is the next line.
//!
//! A tile keeps only the bins from its first change to its last, so that a jam of many hours, or a
//! lone trip in the night, takes room only on its own roads.

use std::ops::Range;

use wardrop_network::prefetch;

use super::ruler::Place;

pub const TILE: usize = 16;

/// One bin of a tile's rows.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(64))]
pub struct Line(pub [f32; TILE]);

#[derive(Clone, Debug, Default)]
pub struct Tile {
    /// The bin of the first line, which also serves all before it.
    first: usize,
    /// The last serves all after it.
    lines: Vec<Line>,
}

impl Tile {
    /// `lines` start at the bin `first`, and are not empty.
    pub fn set(&mut self, first: usize, lines: &[Line]) {
        let repeats = |pair: &&[Line; 2]| pair[0] == pair[1];
        let after = lines.array_windows().rev().take_while(repeats).count();
        let lines = &lines[..lines.len() - after];
        let before = lines.array_windows().take_while(repeats).count();
        let lines = &lines[before..];
        // One long loading should not hold its memory for good.
        if !(lines.len()..=2 * lines.len()).contains(&self.lines.capacity()) {
            self.lines = Vec::with_capacity(lines.len() + lines.len() / 8);
        }
        self.lines.clear();
        self.lines.extend_from_slice(lines);
        self.first = first + before;
    }

    #[inline(always)]
    pub fn line(&self, bin: usize) -> &Line {
        &self.lines[bin.saturating_sub(self.first).min(self.lines.len().wrapping_sub(1))]
    }

    #[inline(always)]
    pub fn row(&self, row: usize, bins: usize) -> Row<'_> {
        Row { tile: self, slot: row % TILE, bins }
    }
}

/// Seconds in each bin.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    tile: &'a Tile,
    slot: usize,
    bins: usize,
}

impl<'a> Row<'a> {
    #[inline(always)]
    pub fn in_bin(self, bin: usize) -> f32 {
        self.tile.line(bin).0[self.slot % TILE]
    }

    #[inline(always)]
    pub fn at(self, place: Place) -> f32 {
        place.between(self.in_bin(place.bin), self.in_bin(place.bin + 1))
    }

    #[inline(always)]
    pub fn prefetch(self, bin: usize) {
        prefetch(self.tile.line(bin));
        prefetch(self.tile.line(bin + 1));
    }

    pub fn iter(self) -> impl ExactSizeIterator<Item = f32> + Clone + 'a {
        (0..self.bins).map(move |bin| self.in_bin(bin))
    }

    /// Each bin before these is as their first, and each after them as their last.
    pub fn varying(self) -> Range<usize> {
        self.tile.first..self.tile.first + self.tile.lines.len()
    }
}
