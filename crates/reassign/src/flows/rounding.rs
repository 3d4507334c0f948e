//! From a group's real flows to whole vehicles.
//!
//! Each path gets its flow rounded up or down, with the flow as the mean. Only a path's surplus
//! leaves it, and both those who leave and those who join are spread over the interval.

use wardrop_network::keyed::{GOLDEN_STEP, Key};
use wardrop_network::{PathId, VehicleId};

use super::ledger::Entry;

pub(super) struct Rounder {
    pub moves: Vec<(VehicleId, PathId)>,
    iteration: u32,
    quotas: Vec<Quota>,
}

#[derive(Clone, Copy, Debug)]
struct Quota {
    path: PathId,
    wanted: usize,
    present: usize,
    /// Grows by the surplus with each of the path's vehicles; one leaves whenever it is full.
    urge: usize,
    joined: usize,
}

impl Rounder {
    pub fn new(iteration: u32) -> Rounder {
        Rounder { moves: Vec::new(), iteration, quotas: Vec::new() }
    }

    /// Adds to `moves` what brings `members`, who are in order of departure, to these flows.
    pub fn round(&mut self, flows: &[Entry], members: &[VehicleId], chosen: &[PathId], key: Key) {
        self.set_quotas(flows, members.len(), key);
        let quotas = &mut self.quotas;
        for &vehicle in members {
            match quotas.iter_mut().find(|quota| quota.path == chosen[vehicle]) {
                Some(quota) => quota.present += 1,
                None => quotas.push(Quota { present: 1, ..Quota::new(chosen[vehicle], 0) }),
            }
        }
        // Another phase in each iteration and for each path, so that the same few do not move.
        let mut phase = key.uniform() + f64::from(self.iteration) * GOLDEN_STEP;
        for quota in quotas.iter_mut() {
            phase = (phase + GOLDEN_STEP).fract();
            quota.urge = (phase * quota.present as f64) as usize;
        }
        for &vehicle in members {
            let own = quotas.iter_mut().find(|quota| quota.path == chosen[vehicle]);
            if own.is_some_and(Quota::releases_next) {
                let open = quotas.iter_mut().filter(|quota| quota.wanted > quota.present);
                let neediest = open.min_by(|a, b| a.progress(phase).total_cmp(&b.progress(phase)));
                if let Some(quota) = neediest {
                    quota.joined += 1;
                    self.moves.push((vehicle, quota.path));
                }
            }
        }
    }

    /// The pivotal method (Deville and Tillé, 1998): the fractions meet in turn, and at each
    /// meeting one is settled. A path's draw is the same in every iteration, so counts change only
    /// when flows do.
    fn set_quotas(&mut self, flows: &[Entry], demand: usize, key: Key) {
        let quotas = &mut self.quotas;
        quotas.clear();
        let (mut holder, mut held) = (0, 0.0);
        for (position, entry) in flows.iter().enumerate() {
            quotas.push(Quota::new(entry.path, entry.flow as usize));
            let (fraction, draw) = (entry.flow.fract(), key.with(entry.path.0.into()).uniform());
            let both = held + fraction;
            if both < 1.0 {
                holder = if draw * both < fraction { position } else { holder };
            } else if draw * (2.0 - both) < 1.0 - held {
                quotas[position].wanted += 1;
            } else {
                quotas[holder].wanted += 1;
                holder = position;
            }
            held = both.fract();
        }
        // What is still held is a whole vehicle or none, but for the floats' error.
        let settled: usize = quotas.iter().map(|quota| quota.wanted).sum();
        quotas[holder].wanted += demand.saturating_sub(settled);
    }
}

impl Quota {
    fn new(path: PathId, wanted: usize) -> Quota {
        Quota { path, wanted, present: 0, urge: 0, joined: 0 }
    }

    fn releases_next(&mut self) -> bool {
        self.urge += self.present.saturating_sub(self.wanted);
        let releases = self.urge >= self.present;
        self.urge %= self.present;
        releases
    }

    /// How far through the interval its next vehicle is due.
    fn progress(&self, phase: f64) -> f64 {
        (self.joined as f64 + phase) / (self.wanted - self.present) as f64
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// Rounds one group in place, and returns how many moved.
    fn round(flows: &[f64], chosen: &mut [PathId], seed: u64) -> usize {
        let entry = |(path, &flow)| Entry { path: PathId::new(path), flow };
        let flows: Vec<Entry> = flows.iter().enumerate().map(entry).collect();
        let members: Vec<VehicleId> = VehicleId::all(chosen.len()).collect();
        let mut rounder = Rounder::new(1);
        rounder.round(&flows, &members, chosen, Key::new(seed));
        rounder.moves.iter().for_each(|&(vehicle, path)| chosen[vehicle] = path);
        rounder.moves.len()
    }

    fn count(chosen: &[PathId], path: usize) -> usize {
        chosen.iter().filter(|chosen| chosen.index() == path).count()
    }

    #[test]
    fn the_mean_count_is_the_flow_even_below_one_vehicle() {
        const GROUPS: u64 = 40_000;
        for (demand, flows) in [(1, [0.05, 0.6, 0.25, 0.1]), (3, [0.9, 1.45, 0.05, 0.6])] {
            let mut sums = [0; 4];
            for seed in 0..GROUPS {
                let mut chosen = vec![PathId(0); demand];
                round(&flows, &mut chosen, seed);
                chosen.iter().for_each(|&path| sums[path.index()] += 1);
            }
            for (sum, flow) in sums.into_iter().zip(flows) {
                // Four standard errors of at most 0.5 / 200.
                assert!((f64::from(sum) / GROUPS as f64 - flow).abs() < 0.01, "{sum} for {flow}");
            }
        }
    }

    #[test]
    fn each_part_of_the_interval_gets_its_share_of_each_path() {
        for seed in 0..20 {
            let mut chosen = vec![PathId(0); 120];
            round(&[72.0, 36.0, 12.0], &mut chosen, seed);
            for part in chosen.chunks(20) {
                for (path, share) in [12, 6, 2].into_iter().enumerate() {
                    assert!(count(part, path).abs_diff(share) <= 1, "{part:?}");
                }
            }
        }
    }

    proptest! {
        #[test]
        fn counts_are_within_one_and_only_the_surplus_moves(
            weights in prop::collection::vec(0.001..1.0f64, 1..6),
            before in prop::collection::vec((0..7u32).prop_map(PathId), 1..40),
            seed: u64,
        ) {
            let per_weight = before.len() as f64 / weights.iter().sum::<f64>();
            let flows: Vec<f64> = weights.iter().map(|weight| weight * per_weight).collect();
            let mut chosen = before.clone();
            let moved = round(&flows, &mut chosen, seed);
            for path in 0..7 {
                let flow = flows.get(path).copied().unwrap_or(0.0);
                prop_assert!((count(&chosen, path) as f64 - flow).abs() < 1.0);
            }
            let surplus = |path| count(&before, path).saturating_sub(count(&chosen, path));
            prop_assert_eq!(moved, (0..7).map(surplus).sum::<usize>());
            prop_assert_eq!(round(&flows, &mut chosen, seed), 0);
        }
    }
}
