//! The table that paths are priced on: each turn's time by the moment of entering its link.
//!
//! A bin holds the mean delay of those who entered in it, and stands for its centre; between
//! centres the table is linear. A bin that no one entered inherits the queue ahead of it, the
//! delay of the turns that share its lanes, and whatever would hold up a lone vehicle. Leaving
//! later never means arriving earlier.

mod measure;
mod tallies;
mod tally;
mod tiles;

pub use measure::{Measured, loading_end};
use tallies::{PERIOD, Period};
pub use tiles::Row;
use tiles::Tiles;

use crate::{ClassCosts, Graph, Intervals, LinkId, Time, TurnId};

#[derive(Clone, Debug, Default)]
pub struct TurnTimes {
    pub bins: Intervals,
    /// A row for each turn, and then those of `origin_rows`.
    rows: Tiles,
    periods: Vec<Period>,
    /// By link, if trips may start on it.
    origin_rows: Vec<Option<u32>>,
}

impl TurnTimes {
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
        Ruler {
            per_second: 1.0 / self.bins.width.seconds() as f32,
            last: (self.bins.count - 1) as f32,
            last_pair: self.bins.count - 2,
        }
    }

    /// The cost of a path for a class that wishes to leave at `departure`, the wait to enter
    /// included.
    pub fn path_cost(
        &self,
        graph: &Graph,
        costs: &ClassCosts,
        path: &[TurnId],
        departure: Time,
    ) -> f32 {
        let (ruler, start) = (self.ruler(), self.clock(departure));
        let origin = self.origin_row(graph.turns[path[0]].from);
        let mut elapsed = origin.map_or(0.0, |row| row.at(ruler.place(start)));
        let mut charges = 0.0;
        for &turn in path {
            elapsed += self.row(turn).at(ruler.place(start + elapsed)) + costs.slower_by[turn];
            charges += costs.charge[turn];
        }
        elapsed + charges
    }
}

/// Unlike `f32::max`, one instruction.
#[inline(always)]
pub fn at_least(value: f32, least: f32) -> f32 {
    if value > least { value } else { least }
}

/// Finds a clock's place between the bin centres.
#[derive(Clone, Copy, Debug)]
pub struct Ruler {
    pub per_second: f32,
    last: f32,
    last_pair: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub bin: usize,
    /// How far it is towards the next bin's centre.
    pub share: f32,
}

impl Ruler {
    #[inline]
    pub fn place(&self, clock: f32) -> Place {
        let position = (clock * self.per_second).clamp(0.0, self.last);
        let bin = (position as i32 as usize).min(self.last_pair);
        Place { bin, share: position - bin as i32 as f32 }
    }
}

impl Place {
    #[inline]
    pub fn nearest_bin(self) -> usize {
        self.bin + usize::from(self.share > 0.5)
    }

    #[inline]
    pub fn between(self, own_bin: f32, next_bin: f32) -> f32 {
        own_bin + (next_bin - own_bin) * self.share
    }
}
