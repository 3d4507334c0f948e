//! One pass over the drivers.
//!
//! Most who are asked stay. So those who leave in the same minute look for a better path side by
//! side, and only those who find one then choose again in turn, each seeing the moves before.

use std::ops::Range;

use rayon::prelude::*;
use wardrop_costs::Found;
use wardrop_network::{Itineraries, VehicleId};

use super::constants::OTHERS;
use super::expected::{ExpectedCosts, Journey, Shift};
use super::step::Step;
use crate::Evidence;

/// The drivers that a thread takes at once.
const PER_THREAD: usize = 128;

/// A driver's best other path.
#[derive(Clone, Copy)]
struct Offer {
    driver: VehicleId,
    path: Found,
    own_cost: f32,
    /// The seconds that it saves.
    gain: f32,
}

pub struct Round<'a> {
    pub expected: ExpectedCosts<'a>,
    pub step: &'a mut Step,
}

impl Round<'_> {
    pub fn ask(&mut self, drivers: Range<usize>, itineraries: &mut Itineraries) {
        let evidence = self.expected.evidence;
        let tempted = |first: usize| {
            let ids = (first..drivers.end.min(first + PER_THREAD)).map(VehicleId::new);
            let offers = self.offers(ids.filter(|&id| self.step.asks(id, evidence)), itineraries);
            let shifts = self.shifts(&offers, itineraries);
            offers.into_iter().zip(shifts).filter(|(it, shift)| self.passes(it, shift.own_effect))
        };
        let firsts = drivers.clone().into_par_iter().step_by(PER_THREAD);
        for (first, mut shift) in firsts.flat_map_iter(tempted).collect::<Vec<_>>() {
            self.expected.prefetch(&shift);
            let id = first.driver;
            let Some(offer) = self.offers([id].into_iter(), itineraries).pop() else { continue };
            if offer.path != first.path {
                shift = self.shifts(&[offer], itineraries).remove(0);
            }
            if self.passes(&offer, shift.own_effect) {
                self.expected.shift(&shift);
                self.step.record(id, itineraries.chosen[id], offer.gain);
                itineraries.chosen[id] = evidence.best.adopt(offer.path, &mut itineraries.paths);
            }
        }
    }

    fn passes(&self, offer: &Offer, own_effect: f32) -> bool {
        offer.gain > self.step.least_gain(offer.own_cost, own_effect)
    }

    /// Those that pass the margin.
    fn offers(
        &self,
        drivers: impl Iterator<Item = VehicleId>,
        itineraries: &Itineraries,
    ) -> Vec<Offer> {
        let mut known = Vec::new();
        drivers.for_each(|id| self.add_known_paths(id, itineraries, &mut known));
        let journeys = known.iter().map(|&(id, path)| self.journey(id, path, itineraries));
        let costs = self.expected.prices(journeys);
        let priced: Vec<_> = known.into_iter().zip(costs).collect();
        let offer = |own: &[((VehicleId, Found), f32)]| {
            let (((driver, _), own_cost), others) = (own[0], &own[1..]);
            let &((_, path), cost) = others.iter().min_by(|a, b| a.1.total_cmp(&b.1))?;
            Some(Offer { driver, path, own_cost, gain: own_cost - cost })
        };
        let offers = priced.chunk_by(|a, b| a.0.0 == b.0.0).filter_map(offer);
        offers.filter(|offer| self.passes(offer, 0.0)).collect()
    }

    /// The driver's own path and then the others, unless there are none.
    fn add_known_paths(
        &self,
        id: VehicleId,
        itineraries: &Itineraries,
        known: &mut Vec<(VehicleId, Found)>,
    ) {
        let Evidence { vehicles, best, iteration, .. } = self.expected.evidence;
        let (vehicle, start) = (&vehicles.all[id], known.len());
        let Some(group) = vehicle.group else { return };
        let mut add = |path: Found| {
            if !known[start..].contains(&(id, path)) {
                known.push((id, path));
            }
        };
        add(Found::InUse(itineraries.chosen[id]));
        add(best.vehicles[id].best);
        // The search's path may have filled up by now; those of the group are the next best.
        let members = vehicles.members(&vehicles.groups[group]);
        let key = vehicle.key().with(iteration.into());
        for draw in 0..OTHERS.min(2 * (members.len() - 1)) as u64 {
            let other = members[(key.with(draw).uniform() * members.len() as f64) as usize];
            add(best.vehicles[other].best);
            add(Found::InUse(itineraries.chosen[other]));
        }
        if known.len() == start + 1 {
            known.pop();
        }
    }

    fn shifts(&self, offers: &[Offer], itineraries: &Itineraries) -> Vec<Shift> {
        self.expected.plan_shifts(offers.iter().map(|&Offer { driver, path, .. }| {
            [(driver, itineraries.path_of(driver)), self.journey(driver, path, itineraries)]
        }))
    }

    fn journey<'j>(&'j self, id: VehicleId, path: Found, all: &'j Itineraries) -> Journey<'j> {
        (id, self.expected.evidence.best.turns(path, &all.paths))
    }
}
