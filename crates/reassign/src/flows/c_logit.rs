//! A stochastic equilibrium: flows are averaged towards the shares of a C-logit model (Cascetta,
//! Nuzzolo, Russo and Vitetta, 1996), in which paths that overlap count as less than two.
//!
//! A group's paths are its first ones and each later best path, up to the cap. None is dropped.

use wardrop_network::LinkId;
use wardrop_network::settings::AssignmentSettings;

use super::choice::{Choice, exponentiate};
use super::split::Split;

pub(super) struct CLogit(pub AssignmentSettings);

impl Split for CLogit {
    const SEEKS_FIXED_POINT: bool = true;

    fn split(&self, choice: &mut Choice<'_>, step: f64) {
        choice.admit_best(self.0.max_paths);
        if choice.alternatives.len() == 1 {
            return;
        }
        let AssignmentSettings { dispersion, commonality, .. } = self.0;
        let mut weights: Vec<f64> = (choice.costs().into_iter().zip(likeness(choice)))
            .map(|(cost, likeness)| -dispersion * cost - commonality * libm::log(likeness))
            .collect();
        exponentiate(&mut weights);
        let per_weight = choice.demand() / weights.iter().sum::<f64>();
        for (alternative, weight) in choice.alternatives.iter_mut().zip(weights) {
            alternative.flow += step * (weight * per_weight - alternative.flow);
        }
    }
}

/// For each path, the sum over all paths of the shared length over the geometric mean of the two
/// lengths: 1 for a path on its own, 2 for one with a twin. Connectors do not count.
fn likeness(choice: &Choice<'_>) -> Vec<f64> {
    let links = &choice.evidence.model.network.links;
    let paths: Vec<(Vec<LinkId>, f64)> = (choice.alternatives.iter())
        .map(|alternative| {
            let all = choice.evidence.graph.links_of(choice.turns(alternative.path));
            let mut roads: Vec<LinkId> = all.filter(|&id| !links[id].is_connector()).collect();
            roads.sort_unstable();
            let length = roads.iter().map(|&id| links[id].length).sum();
            (roads, length)
        })
        .collect();
    let mut sums = vec![1.0; paths.len()];
    for (one, (roads, length)) in paths.iter().enumerate() {
        for (other, (other_roads, other_length)) in paths[..one].iter().enumerate() {
            let common = roads.iter().filter(|id| other_roads.binary_search(id).is_ok());
            let shared: f64 = common.map(|&id| links[id].length).sum();
            if shared > 0.0 {
                let overlap = shared / (length * other_length).sqrt();
                sums[one] += overlap;
                sums[other] += overlap;
            }
        }
    }
    sums
}
