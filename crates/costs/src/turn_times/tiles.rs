//! Rows of bins, stored sixteen rows abreast.
//!
//! A search reads a few bins of many neighbouring turns. Stored row by row, each would be a miss
//! of the cache; this way one line serves sixteen turns, and the next bin is the next line.

use super::ruler::Place;

pub const TILE: usize = 16;

#[derive(Clone, Debug, Default)]
pub struct Tiles {
    bins: usize,
    /// By tile, then bin, then row.
    pub times: Vec<[f32; TILE]>,
}

impl Tiles {
    /// The times are left as they were, to be overwritten.
    pub fn reset(&mut self, tiles: usize, bins: usize) {
        self.bins = bins;
        // Growing would copy them, and one long loading should not hold its memory for good.
        if !(tiles * bins..=2 * tiles * bins).contains(&self.times.len()) {
            self.times = Vec::new();
            self.times = vec![[0.0; TILE]; tiles * (bins + bins / 8)];
        }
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
