//! The table itself, and how it is read.

use wardrop_network::{Intervals, LinkId, Time, TurnId};

use super::ruler::Ruler;
use super::tallies::{PERIOD, Period};
use super::tiles::{Row, Tiles};

#[derive(Clone, Debug, Default)]
pub struct TurnTimes {
    pub bins: Intervals,
    /// Of a bin. The first measuring sets it, unless a stored table has.
    pub(super) width: Option<Time>,
    /// A row for each turn, and then those of `origin_rows`.
    pub(super) rows: Tiles,
    pub(super) periods: Vec<Period>,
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
        self.rows.row(turn.index())
    }

    /// For reading a stored table back.
    pub fn row_mut(&mut self, turn: TurnId) -> impl Iterator<Item = &mut f32> {
        self.rows.row_mut(turn.index())
    }

    /// The wait to enter a link from its origin, in each bin of the wished departure.
    #[inline]
    pub fn origin_row(&self, link: LinkId) -> Option<Row<'_>> {
        Some(self.rows.row(self.origin_rows[link]? as usize))
    }

    /// The vehicles that entered for a turn in a bin.
    #[inline]
    pub fn volume(&self, turn: TurnId, bin: usize) -> u32 {
        self.periods[bin / PERIOD].get(turn.index(), bin).count as u32
    }

    /// The vehicles that wished to start on a link in a bin, if it has an `origin_row`.
    #[inline]
    pub fn origin_volume(&self, link: LinkId, bin: usize) -> u32 {
        self.origin_rows[link]
            .map_or(0, |row| self.periods[bin / PERIOD].get(row as usize, bin).count as u32)
    }

    /// Seconds after the first bin's centre: the clock that `place` reads.
    #[inline]
    pub fn clock(&self, time: Time) -> f32 {
        (time.seconds() - self.bins.start.seconds() - self.bins.width.seconds() / 2.0) as f32
    }

    #[inline]
    pub fn ruler(&self) -> Ruler {
        Ruler::new(self.bins)
    }
}
