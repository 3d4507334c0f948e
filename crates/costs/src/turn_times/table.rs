//! The table itself, and how it is read.

use std::ops::Range;

use wardrop_network::{Intervals, LinkId, Time, TurnId};

use super::ruler::Ruler;
use super::tallies::{PERIOD, Period};
use super::tiles::{Line, Row, TILE, Tile};

#[derive(Clone, Debug, Default)]
pub struct TurnTimes {
    pub bins: Intervals,
    /// Of a bin. The first measuring sets it, unless a stored table has.
    pub(super) width: Option<Time>,
    /// A row for each turn, and then those of `origin_rows`.
    pub(super) tiles: Vec<Tile>,
    pub(super) volumes: Vec<Period<u32>>,
    /// By tile: the bins of the periods from its first vehicle to its last.
    pub(super) entered: Vec<Range<usize>>,
    /// By link, if trips may start on it.
    pub(super) origin_rows: Vec<Option<u32>>,
}

impl TurnTimes {
    /// For reading a stored table back.
    pub fn with_bins_of(width: Time) -> TurnTimes {
        TurnTimes { width: Some(width), ..TurnTimes::default() }
    }

    /// Seconds from entering the link to entering the next, at the link's speed. A slower class
    /// adds its `ClassCosts::slower_by`.
    #[inline]
    pub fn row(&self, turn: TurnId) -> Row<'_> {
        self.numbered_row(turn.index())
    }

    #[inline(always)]
    fn numbered_row(&self, row: usize) -> Row<'_> {
        self.tiles[row / TILE].row(row, self.bins.count)
    }

    /// Has `edit` change the times of each of so many turns, which it is given in order.
    pub fn edit(&mut self, turns: usize, mut edit: impl FnMut(TurnId, &mut [f32])) {
        let (mut lines, mut row) = (Vec::<Line>::new(), Vec::new());
        for (tile, first) in self.tiles.iter_mut().zip((0..turns).step_by(TILE)) {
            lines.clear();
            lines.extend((0..self.bins.count).map(|bin| *tile.line(bin)));
            for (slot, turn) in (0..TILE).zip(first..turns) {
                row.clear();
                row.extend(lines.iter().map(|line| line.0[slot]));
                edit(TurnId::new(turn), &mut row);
                lines.iter_mut().zip(&row).for_each(|(line, &time)| line.0[slot] = time);
            }
            tile.set(0, &lines);
        }
    }

    /// The wait to enter a link from its origin, in each bin of the wished departure.
    #[inline]
    pub fn origin_row(&self, link: LinkId) -> Option<Row<'_>> {
        Some(self.numbered_row(self.origin_rows[link]? as usize))
    }

    /// The vehicles that entered for a turn in a bin.
    #[inline]
    pub fn volume(&self, turn: TurnId, bin: usize) -> u32 {
        self.volumes[bin / PERIOD].get(turn.index(), bin)
    }

    /// The vehicles that wished to start on a link in a bin, if it has an `origin_row`.
    #[inline]
    pub fn origin_volume(&self, link: LinkId, bin: usize) -> u32 {
        self.origin_rows[link].map_or(0, |row| self.volumes[bin / PERIOD].get(row as usize, bin))
    }

    /// No vehicle entered for the turn outside these bins, and its time does not change there.
    pub fn eventful_bins(&self, turn: TurnId) -> Range<usize> {
        let (varying, entered) = (self.row(turn).varying(), &self.entered[turn.index() / TILE]);
        if entered.is_empty() { varying } else { hull(varying, entered.clone()) }
    }

    /// Seconds after the first bin's centre: the clock that `place` reads.
    #[inline]
    pub fn clock(&self, time: Time) -> f32 {
        (time.seconds() - self.bins.start.seconds() - self.bins.width.seconds() / 2.0) as f32
    }

    /// Those that are read for the entries from `start` to `end`.
    pub fn bins_between(&self, start: Time, end: Time) -> Range<usize> {
        let bin = |time| self.ruler().place(self.clock(time)).bin;
        bin(start)..bin(end) + 2
    }

    #[inline]
    pub fn ruler(&self) -> Ruler {
        Ruler::new(self.bins)
    }
}

pub(super) fn hull(one: Range<usize>, other: Range<usize>) -> Range<usize> {
    one.start.min(other.start)..one.end.max(other.end)
}
