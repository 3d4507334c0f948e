//! One group's paths and flows, and the moves that the rules are made of.

use wardrop_costs::{Found, priced_members};
use wardrop_network::{Group, GroupId, Itineraries, TurnId};

use super::ledger::Entry;
use crate::Evidence;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Alternative {
    pub path: Found,
    /// Vehicles.
    pub flow: f64,
}

pub(super) struct Choice<'a> {
    pub evidence: Evidence<'a>,
    /// The oldest first.
    pub alternatives: Vec<Alternative>,
    itineraries: &'a Itineraries,
    group: GroupId,
}

/// Where the best path of the whole network stands among a group's paths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Best {
    Known(usize),
    /// It has just been added, as the last and with no flow.
    Added(usize),
    /// It is new, and the group is at its cap.
    Refused,
}

/// For `Choice::admit_best`, as in `assignment.max_paths`.
pub(super) const NO_CAP: u32 = 0;

impl<'a> Choice<'a> {
    pub fn new(evidence: Evidence<'a>, itineraries: &'a Itineraries) -> Self {
        Choice { evidence, alternatives: Vec::new(), itineraries, group: GroupId(0) }
    }

    pub fn turn_to(&mut self, group: GroupId, entries: &[Entry]) {
        self.group = group;
        self.alternatives.clear();
        let known =
            |entry: &Entry| Alternative { path: Found::InUse(entry.path), flow: entry.flow };
        self.alternatives.extend(entries.iter().map(known));
    }

    pub fn group(&self) -> &'a Group {
        &self.evidence.vehicles.groups[self.group]
    }

    pub fn demand(&self) -> f64 {
        self.evidence.vehicles.members(self.group()).len() as f64
    }

    pub fn turns(&self, path: Found) -> &'a [TurnId] {
        self.evidence.best.turns(path, &self.itineraries.paths)
    }

    /// Each alternative's one cost for the group.
    pub fn costs(&self) -> Vec<f64> {
        self.alternatives.iter().map(|alternative| self.cost(alternative.path).into()).collect()
    }

    fn cost(&self, path: Found) -> f32 {
        let Evidence { vehicles, best, .. } = self.evidence;
        if self.is_best(path) {
            return best.groups[self.group].least;
        }
        let members = vehicles.members(self.group());
        if let Some(&id) =
            members.iter().find(|&&id| Found::InUse(self.itineraries.chosen[id]) == path)
        {
            return best.vehicles[id].group_cost;
        }
        // A flow of less than one vehicle often has no driver, so the search did not price it.
        let (turns, priced) = (self.turns(path), priced_members(members));
        let samples = priced.len() as f32;
        let each = priced.map(|id| self.evidence.pricer(&vehicles.all[id]).path(turns).total());
        each.sum::<f32>() / samples
    }

    fn is_best(&self, path: Found) -> bool {
        match self.evidence.best.groups[self.group].best {
            best @ Found::InUse(_) => path == best,
            best @ Found::New { .. } => self.turns(path) == self.turns(best),
        }
    }

    pub fn admit_best(&mut self, cap: u32) -> Best {
        let best = self.evidence.best.groups[self.group].best;
        let count = self.alternatives.len();
        match self.alternatives.iter().position(|known| self.is_best(known.path)) {
            Some(position) => Best::Known(position),
            None if cap != NO_CAP && count >= cap as usize => Best::Refused,
            None => {
                self.alternatives.push(Alternative { path: best, flow: 0.0 });
                Best::Added(count)
            }
        }
    }

    /// The position of the path to move to: the best, or else the cheapest of the group's own.
    pub fn target(&self, best: Best) -> usize {
        match best {
            Best::Known(position) | Best::Added(position) => position,
            Best::Refused => least_of(&self.costs()),
        }
    }

    /// Drops the least used path if it has under a share of the demand. Its flow is to be shared out.
    pub fn make_room(&mut self, share: f64) {
        let flows: Vec<f64> = self.alternatives.iter().map(|one| one.flow).collect();
        let least = least_of(&flows);
        if flows[least] < share * self.demand() {
            self.alternatives.remove(least);
        }
    }

    /// Takes `step` of every flow and gives it to one path.
    pub fn shift_to(&mut self, target: usize, step: f64) {
        self.alternatives.iter_mut().for_each(|alternative| alternative.flow *= 1.0 - step);
        self.alternatives[target].flow += step * self.demand();
    }

    /// Shares the whole demand among the oldest paths in proportion to `weights`.
    pub fn share(&mut self, weights: &[f64]) {
        let per_weight = self.demand() / weights.iter().sum::<f64>();
        for (alternative, weight) in self.alternatives.iter_mut().zip(weights) {
            alternative.flow = weight * per_weight;
        }
    }

    /// Drops the paths under a share of the demand, but never `kept`. The rest take their flow.
    pub fn forget_below(&mut self, share: f64, kept: usize) {
        let (least, kept) = (share * self.demand(), self.alternatives[kept].path);
        let before = self.alternatives.len();
        let others_stay = self.alternatives.iter().any(|alternative| alternative.flow > least);
        self.alternatives.retain(|one| !others_stay || one.flow > least || one.path == kept);
        if self.alternatives.len() < before {
            self.share(&self.alternatives.iter().map(|one| one.flow).collect::<Vec<_>>());
        }
    }
}

/// The position of the first of the least values.
pub(super) fn least_of(values: &[f64]) -> usize {
    (0..values.len()).min_by(|&a, &b| values[a].total_cmp(&values[b])).unwrap_or(0)
}

/// Turns utilities into weights exp(utility), the largest being 1 so that none overflows.
/// `libm` gives the same bits on every platform.
pub(super) fn exponentiate(utilities: &mut [f64]) {
    let most = utilities.iter().copied().fold(f64::MIN, f64::max);
    utilities.iter_mut().for_each(|utility| *utility = libm::exp(*utility - most));
}
