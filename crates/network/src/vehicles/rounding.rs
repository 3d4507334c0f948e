//! Fractional volumes become whole vehicles, by the pivotal method (Deville and Tillé, 1998).
//!
//! Two fractions duel: one is settled to 0 or 1, the other carries the rest on, and each keeps its
//! expected value. The duels follow a tree of class, origin, destination and row, so the total under
//! every node is right to one vehicle. The tree's shape and draws come from the keys alone, so a
//! change in one row reaches only the duels above it.

use crate::keyed::Key;

/// The keys of a row's class, origin and destination, and its own.
pub type Branch = [Key; 4];

/// The one row under a node that is not yet settled, with its chance of one more vehicle.
#[derive(Clone, Copy)]
struct Open {
    row: usize,
    chance: f64,
}

/// `rows` is sorted by branch, and no two have the same.
pub fn whole_vehicles<T>(rows: &[T], seed: Key, of: impl Fn(&T) -> (Branch, f64)) -> Vec<u32> {
    let mut tree = Tree { rows, of, counts: vec![0; rows.len()] };
    if !rows.is_empty() {
        let last = tree.settle(0, rows.len(), seed);
        tree.counts[last.row] += u32::from(seed.with_text("last").uniform() < last.chance);
    }
    tree.counts
}

struct Tree<'a, T, F> {
    rows: &'a [T],
    of: F,
    counts: Vec<u32>,
}

impl<T, F: Fn(&T) -> (Branch, f64)> Tree<'_, T, F> {
    /// Settles all of the rows `first..end` but one.
    fn settle(&mut self, first: usize, end: usize, seed: Key) -> Open {
        let ((low, volume), (high, _)) =
            ((self.of)(&self.rows[first]), (self.of)(&self.rows[end - 1]));
        let Some(level) = (0..low.len()).find(|&level| low[level] != high[level]) else {
            self.counts[first] = volume as u32;
            return Open { row: first, chance: volume.fract() };
        };
        // The node is the first bit in which the branches differ, as in a binary trie.
        let bit = (low[level].0 ^ high[level].0).ilog2();
        let is_low = |row: &T| (self.of)(row).0[level].0 >> bit & 1 == 0;
        let middle = first + self.rows[first..end].partition_point(is_low);
        let node = low[..level].iter().fold(seed, |key, part| key.with(part.0));
        let draw = node.with(low[level].0 >> bit).with(bit.into()).uniform();
        let (a, b) = (self.settle(first, middle, seed), self.settle(middle, end, seed));

        let sum = a.chance + b.chance;
        if sum < 1.0 {
            return Open { row: if draw * sum < a.chance { a.row } else { b.row }, chance: sum };
        }
        let (winner, other) = if draw * (2.0 - sum) < 1.0 - b.chance { (a, b) } else { (b, a) };
        self.counts[winner.row] += 1;
        Open { row: other.row, chance: sum - 1.0 }
    }
}
