//! Differential evolution (Storn and Price, 1997) in the unit cube, on a cost that is a sum over
//! replications. Each member moves towards one of the best, and takes a run of neighbouring genes
//! from that mutant. The draws are keyed, so the threads do not matter.

use rayon::prelude::*;
use wardrop_network::keyed::Key;

/// A child that is this much worse than its parent so far is not run any further.
const HOPELESS: f64 = 1.05;

#[derive(Clone, Debug)]
pub struct Member {
    pub genes: Vec<f64>,
    /// By replication.
    costs: Vec<f64>,
}

impl Member {
    pub fn cost(&self) -> f64 {
        self.costs.iter().sum::<f64>() / self.costs.len() as f64
    }
}

/// `costs(genes)` gives the cost in each replication, and works each out only when asked.
pub struct Evolution<F> {
    /// Best first.
    pub members: Vec<Member>,
    costs: F,
    key: Key,
}

impl<F, Costs> Evolution<F>
where
    F: Fn(&[f64]) -> Costs + Sync,
    Costs: Iterator<Item = f64>,
{
    /// Starts with the best `size` of the seeds.
    pub fn new(seeds: Vec<Vec<f64>>, size: usize, key: Key, costs: F) -> Self {
        let member = |genes: Vec<f64>| Member { costs: costs(&genes).collect(), genes };
        let mut evolution =
            Evolution { members: seeds.into_par_iter().map(member).collect(), costs, key };
        evolution.sort();
        evolution.members.truncate(size);
        evolution
    }

    pub fn breed(&mut self) {
        self.key = self.key.with(0);
        let successor = |at: usize| {
            let parent = &self.members[at];
            self.improvement(self.child(at), parent).unwrap_or_else(|| parent.clone())
        };
        self.members = (0..self.members.len()).into_par_iter().map(successor).collect();
        self.sort();
    }

    /// The genes as a member, if they are no worse than `parent`.
    pub fn improvement(&self, genes: Vec<f64>, parent: &Member) -> Option<Member> {
        let (mut costs, mut own, mut theirs) = (Vec::new(), 0.0, 0.0);
        for (cost, parents) in (self.costs)(&genes).zip(&parent.costs) {
            (own, theirs) = (own + cost, theirs + parents);
            if own > theirs * HOPELESS {
                return None;
            }
            costs.push(cost);
        }
        (own <= theirs).then_some(Member { genes, costs })
    }

    fn child(&self, at: usize) -> Vec<f64> {
        let key = self.key.with(at as u64 + 1);
        let mut draws = (0..).map(|draw| key.with(draw).uniform());
        let mut draw = |below: usize| draws.next().expect("draws do not end") * below as f64;
        let (size, mut genes) = (self.members.len(), self.members[at].genes.clone());
        let one = draw(size) as usize;
        let other = (one + 1 + draw(size - 1) as usize) % size;
        let [leader, one, other] =
            [draw(size.div_ceil(5)) as usize, one, other].map(|at| &self.members[at].genes);
        let (pull, scale) = (draw(1), 0.3 + 0.6 * draw(1));
        let (first, length) = (draw(genes.len()) as usize, 1 + draw(genes.len()) as usize);
        for at in (first..first + length).map(|at| at % one.len()) {
            let change = pull * (leader[at] - genes[at]) + scale * (one[at] - other[at]);
            genes[at] = (genes[at] + change).clamp(0.0, 1.0);
        }
        genes
    }

    fn sort(&mut self) {
        self.members.sort_by(|a, b| a.cost().total_cmp(&b.cost()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_the_bottom_of_a_tilted_bowl_and_stops_at_a_bound() {
        let costs = |genes: &[f64]| {
            let [x, y, z] = genes.try_into().unwrap();
            [(x + y - 0.9).powi(2), 10.0 * (x - y - 0.3).powi(2), z].into_iter().map(|it| it + 1.0)
        };
        let seed = |at: u64| (0..3).map(|gene| Key::new(at).with(gene).uniform()).collect();
        let mut evolution = Evolution::new((0..30).map(seed).collect(), 20, Key::new(1), costs);
        (0..80).for_each(|_| evolution.breed());
        for (gene, expected) in evolution.members[0].genes.iter().zip([0.6, 0.3, 0.0]) {
            assert!((gene - expected).abs() < 1e-3, "{:?}", evolution.members[0]);
        }
    }
}
