//! Rows of bins, stored sixteen rows abreast.
//!
//! A search reads a few bins of many neighbouring turns. Stored row by row, each would be a miss
//! of the cache; this way one line serves sixteen turns, and the next bin is the next line.

use rayon::prelude::*;

use super::Place;

pub const TILE: usize = 16;

#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    /// A whole number.
    pub count: f32,
    pub delay: f32,
    /// The latest that anyone of this bin was clear of the queue, less the free time.
    pub clear: f32,
}

impl Tally {
    #[inline]
    pub fn add(&mut self, entry: f32, delay: f32) {
        self.merge(Tally { count: 1.0, delay, clear: entry + delay });
    }

    #[inline]
    pub fn merge(&mut self, other: Tally) {
        self.count += other.count;
        self.delay += other.delay;
        self.clear = if other.clear > self.clear { other.clear } else { self.clear };
    }
}

#[derive(Clone, Debug, Default)]
pub struct Tiles {
    bins: usize,
    /// By tile, then bin, then row.
    pub times: Vec<[f32; TILE]>,
    pub tallies: Vec<[Tally; TILE]>,
    /// By row: whether anyone was tallied in it.
    pub used: Vec<bool>,
}

impl Tiles {
    pub fn reset(&mut self, rows: usize, bins: usize) {
        let lines = rows.div_ceil(TILE) * bins;
        self.bins = bins;
        self.times.resize(lines, [0.0; TILE]);
        self.tallies.clear();
        self.tallies.par_extend(rayon::iter::repeat_n([Tally::default(); TILE], lines));
        self.used.clear();
        self.used.resize(rows, false);
    }

    #[inline]
    pub fn tally(&mut self, row: usize, bin: usize) -> &mut Tally {
        self.used[row] = true;
        &mut self.tallies[row / TILE * self.bins + bin][row % TILE]
    }

    #[inline]
    pub fn volume(&self, row: usize, bin: usize) -> u32 {
        self.tallies[row / TILE * self.bins + bin][row % TILE].count as u32
    }

    #[inline]
    pub fn row(&self, row: usize) -> Row<'_> {
        Row { tile: &self.times[row / TILE * self.bins..][..self.bins], slot: row % TILE }
    }

    pub fn row_mut(&mut self, row: usize) -> impl Iterator<Item = &mut f32> {
        let tile = &mut self.times[row / TILE * self.bins..][..self.bins];
        tile.iter_mut().map(move |bin| &mut bin[row % TILE])
    }
}

/// Seconds in each bin.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    tile: &'a [[f32; TILE]],
    slot: usize,
}

impl<'a> Row<'a> {
    #[inline]
    pub fn in_bin(self, bin: usize) -> f32 {
        self.tile[bin][self.slot % TILE]
    }

    #[inline]
    pub fn at(self, place: Place) -> f32 {
        place.between(self.in_bin(place.bin), self.in_bin(place.bin + 1))
    }

    pub fn iter(self) -> impl ExactSizeIterator<Item = f32> + Clone + 'a {
        self.tile.iter().map(move |bin| bin[self.slot % TILE])
    }
}
