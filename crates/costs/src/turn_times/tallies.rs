//! The sums of those who entered in each bin, kept only where someone did.
//!
//! A jam that lasts for hours touches few roads, so most of a long loading's pages are empty.

use wardrop_network::prefetch;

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
    pub fn merge(&mut self, other: Tally) {
        self.count += other.count;
        self.delay += other.delay;
        self.clear = at_least(other.clear, self.clear);
    }
}

/// One vehicle's entry into a link.
#[derive(Clone, Copy)]
pub struct Entry {
    pub row: u32,
    /// From the start of the first period.
    pub bin: u32,
    /// Seconds from the start of the table.
    pub time: f32,
    pub delay: f32,
}

/// In their order. It leaves none.
pub fn add_all(periods: &mut [Period], entries: &mut Vec<Entry>) {
    let place = |entry: &Entry| (entry.row as usize, entry.bin as usize);
    for (row, bin) in entries.iter().map(place) {
        prefetch(periods[bin / PERIOD].page_of.as_ptr().wrapping_add(row / TILE));
    }
    for (row, bin) in entries.iter().map(place) {
        prefetch(&periods[bin / PERIOD].page_or_empty(row / TILE)[bin % PERIOD][row % TILE]);
    }
    for entry @ Entry { time, delay, .. } in entries.drain(..) {
        let (row, bin) = place(&entry);
        let own = Tally { count: 1.0, delay, clear: time + delay };
        periods[bin / PERIOD].get_mut(row, bin).merge(own);
    }
}

/// By bin, then row.
pub type Page<T = Tally> = [[T; TILE]; PERIOD];

/// A few bins of all rows.
#[derive(Clone, Debug)]
pub struct Period<T = Tally> {
    /// By tile, from 1; 0 if no one entered. Empty if no one entered any.
    page_of: Vec<u32>,
    pages: Vec<Page<T>>,
    tiles: usize,
}

impl<T> Period<T> {
    /// `None` if no one entered.
    #[inline]
    pub fn page(&self, tile: usize) -> Option<&Page<T>> {
        self.pages.get(self.page_of.get(tile)?.wrapping_sub(1) as usize)
    }
}

impl Period<u32> {
    #[inline]
    pub fn get(&self, row: usize, bin: usize) -> u32 {
        self.page(row / TILE).map_or(0, |page| page[bin % PERIOD][row % TILE])
    }
}

impl Period {
    pub fn new(tiles: usize) -> Period {
        Period { page_of: Vec::new(), pages: Vec::new(), tiles }
    }

    /// The counts alone, which take a third of the room.
    pub fn into_volumes(self) -> Period<u32> {
        let counts = |page: &Page| page.map(|bin| bin.map(|tally| tally.count as u32));
        let Period { page_of, pages, tiles } = self;
        Period { page_of, pages: pages.iter().map(counts).collect(), tiles }
    }

    #[inline]
    pub fn page_or_empty(&self, tile: usize) -> &Page {
        static EMPTY: Page = [[Tally { count: 0.0, delay: 0.0, clear: 0.0 }; TILE]; PERIOD];
        self.page(tile).unwrap_or(&EMPTY)
    }

    /// The tiles that someone entered.
    pub fn entered(&self) -> impl Iterator<Item = usize> {
        (0..self.page_of.len()).filter(|&tile| self.page_of[tile] > 0)
    }

    #[inline]
    fn get_mut(&mut self, row: usize, bin: usize) -> &mut Tally {
        let page = match self.page_of.get(row / TILE) {
            Some(&page) if page > 0 => page,
            _ => self.add_page(row / TILE),
        };
        &mut self.pages[page as usize - 1][bin % PERIOD][row % TILE]
    }

    #[cold]
    fn add_page(&mut self, tile: usize) -> u32 {
        self.page_of.resize(self.tiles, 0);
        self.pages.push(Page::default());
        self.page_of[tile] = self.pages.len() as u32;
        self.page_of[tile]
    }
}
