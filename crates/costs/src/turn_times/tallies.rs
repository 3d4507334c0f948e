//! The sums of those who entered in each bin, kept only where someone did.
//!
//! A jam that lasts for hours touches few roads, so most of a long loading's pages are empty.

use super::ruler::at_least;
use super::tiles::TILE;

/// The bins of a page.
pub const PERIOD: usize = 4;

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
        self.clear = at_least(other.clear, self.clear);
    }
}

/// By bin, then row.
pub type Page = [[Tally; TILE]; PERIOD];

/// A few bins of all rows.
#[derive(Clone, Debug, Default)]
pub struct Period {
    /// By tile. Page 0 stays empty, for all the tiles that no one entered.
    page_of: Vec<u32>,
    pages: Vec<Page>,
}

impl Period {
    pub fn reset(&mut self, tiles: usize) {
        self.page_of.clear();
        self.page_of.resize(tiles, 0);
        self.pages.truncate(1);
        self.pages.resize(1, Page::default());
    }

    /// `None` if no one entered.
    #[inline]
    pub fn page(&self, tile: usize) -> Option<&Page> {
        Some(self.page_of[tile] as usize).filter(|&page| page > 0).map(|page| &self.pages[page])
    }

    #[inline]
    pub fn page_or_empty(&self, tile: usize) -> &Page {
        &self.pages[self.page_of[tile] as usize]
    }

    #[inline]
    pub fn get(&self, row: usize, bin: usize) -> Tally {
        self.page_or_empty(row / TILE)[bin % PERIOD][row % TILE]
    }

    #[inline]
    pub fn get_mut(&mut self, row: usize, bin: usize) -> &mut Tally {
        let page = &mut self.page_of[row / TILE];
        if *page == 0 {
            *page = self.pages.len() as u32;
            self.pages.push(Page::default());
        }
        &mut self.pages[*page as usize][bin % PERIOD][row % TILE]
    }
}
