//! The rule of Sbayti, Lu and Mahmassani (2007): as many move as under the classical MSA, but
//! they are the worst off of their group. It stores no flows.
//!
//! They rank by travel time within a short interval. Over a long one that would pick whoever
//! leaves at its peak, so vehicles rank here by what they lose against the best path at their own
//! departure, and move to that path.

use rayon::prelude::*;
use wardrop_costs::Found;
use wardrop_network::keyed::{GOLDEN_STEP, Key};
use wardrop_network::{Itineraries, VehicleId};

use super::ledger::Averages;
use super::steps::StepSizes;
use crate::{Evidence, Rule, RuleState};

pub(super) struct WorstFirst(pub StepSizes);

impl Rule for WorstFirst {
    fn before_day(&mut self, evidence: Evidence<'_>, itineraries: &mut Itineraries) {
        let Evidence { model, vehicles, best, iteration, .. } = evidence;
        let seed = Key::new(model.settings.seed).with_text("worst first");
        let loss = |id: VehicleId| best.vehicles[id].cost - best.vehicles[id].least;
        let could_gain = |&id: &VehicleId| {
            loss(id) > 0.0 && best.vehicles[id].best != Found::InUse(itineraries.chosen[id])
        };
        let whole_step = || {
            let losers = |group| vehicles.members(group).iter().copied().filter(could_gain).count();
            vehicles.groups.iter().map(|group| losers(group).pow(2) as f64).sum::<f64>().sqrt()
        };
        let step = self.0.after(iteration, whole_step);
        let movers: Vec<VehicleId> = (vehicles.groups.par_iter().enumerate())
            .flat_map_iter(|(position, group)| {
                let members = vehicles.members(group).iter().copied();
                let mut losers: Vec<VehicleId> = members.filter(could_gain).collect();
                losers.sort_by(|&a, &b| loss(b).total_cmp(&loss(a)));
                // A small group's turn comes as often as its fraction of a vehicle says.
                let draw =
                    seed.with(position as u64).uniform() + f64::from(iteration) * GOLDEN_STEP;
                losers.truncate((step * losers.len() as f64 + draw.fract()) as usize);
                losers
            })
            .collect();
        for vehicle in movers {
            itineraries.chosen[vehicle] = best.for_vehicle(vehicle, itineraries);
        }
    }

    fn state(&self) -> RuleState {
        RuleState::Flows(Averages { regulation: self.0.regulation, ..Averages::default() })
    }

    fn restore(&mut self, state: RuleState) {
        self.0.regulation = if let RuleState::Flows(own) = state { own.regulation } else { None };
    }
}
