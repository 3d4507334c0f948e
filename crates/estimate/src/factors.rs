//! How an estimate may differ from the prior.
//!
//! A prior's errors are not independent: a wrong time profile is wrong in every pair, and a wrong
//! trip rate in every cell of its origin. So a cell's volume is the prior times a factor for each
//! group that it belongs to, and a few counts can correct cells that none of them sees. A
//! parameter is the logarithm of a factor over its usual size, so the prior costs `|parameters|²`.

use std::collections::BTreeMap;

use crate::prior::{Prior, Unknown};

/// The usual size of a factor's logarithm, and the cells that share the factor.
type Level = (f64, fn(&Unknown) -> [u32; 4]);

const LEVELS: [Level; 8] = [
    (0.3, |_| [0; 4]),
    (0.15, |u| [u.cell.class.0, 0, 0, 0]),
    (0.3, |u| [u.interval, 0, 0, 0]),
    (0.12, |u| [u.cell.origin.0, 0, 0, 0]),
    (0.08, |u| [u.cell.destination.0, 0, 0, 0]),
    (0.05, |u| [u.cell.origin.0, u.interval, 0, 0]),
    (0.2, |u| [u.cell.origin.0, u.cell.destination.0, u.cell.class.0, 0]),
    (0.08, |u| [u.cell.origin.0, u.cell.destination.0, u.cell.class.0, u.interval]),
];

pub(crate) struct Factors<'a> {
    unknowns: &'a [Unknown],
    /// By unknown: its parameter at each level.
    members: Vec<[u32; LEVELS.len()]>,
    /// By unknown: the logarithms of its bounds over its prior.
    room: Vec<(f64, f64)>,
    pub count: usize,
}

impl<'a> Factors<'a> {
    pub fn new(prior: &'a Prior) -> Self {
        let unknowns = &prior.unknowns[..];
        let (mut members, mut count) = (vec![[0; LEVELS.len()]; unknowns.len()], 0);
        for (level, (_, group_of)) in LEVELS.iter().enumerate() {
            let mut groups = BTreeMap::new();
            for (unknown, member) in unknowns.iter().zip(&mut members) {
                let next = (count + groups.len()) as u32;
                member[level] = *groups.entry(group_of(unknown)).or_insert(next);
            }
            count += groups.len();
        }
        let room = |u: &Unknown| match u.cell.volume {
            0.0 => (0.0, 0.0),
            prior => ((u.least / prior).ln(), (u.most / prior).ln()),
        };
        Factors { unknowns, members, room: unknowns.iter().map(room).collect(), count }
    }

    /// By unknown, the sum of its parameters, each times its usual size.
    pub fn spread(&self, parameters: &[f64]) -> Vec<f64> {
        let term = |(&at, level): (&u32, &Level)| level.0 * parameters[at as usize];
        self.members.iter().map(|member| member.iter().zip(&LEVELS).map(term).sum()).collect()
    }

    /// The transpose of [`spread`](Self::spread).
    pub fn gather(&self, by_unknown: &[f64]) -> Vec<f64> {
        let mut parameters = vec![0.0; self.count];
        for (member, value) in self.members.iter().zip(by_unknown) {
            for (&at, level) in member.iter().zip(&LEVELS) {
                parameters[at as usize] += level.0 * value;
            }
        }
        parameters
    }

    /// Each unknown's volume, and its slope along the value that `spread` gives it. The logarithm
    /// bends smoothly towards a bound, so that no step can pass one.
    pub fn volumes(&self, parameters: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let sums = self.spread(parameters).into_iter().zip(self.unknowns).zip(&self.room);
        sums.map(|((sum, unknown), &(below, above))| {
            let looseness = unknown.weight.sqrt().recip();
            let free = sum * looseness;
            let bound = if free > 0.0 || (free == 0.0 && above > 0.0) { above } else { below };
            let (change, slope) = match bound {
                0.0 => (0.0, 0.0),
                f64::NEG_INFINITY => (free, 1.0),
                _ => {
                    let share = (free / bound).tanh();
                    (bound * share, 1.0 - share * share)
                }
            };
            let volume = unknown.cell.volume * change.exp();
            (volume, volume * slope * looseness)
        })
        .unzip()
    }
}
