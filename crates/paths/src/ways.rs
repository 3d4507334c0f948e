//! The network as one class may drive it, and its free-flow costs to each destination.

use std::borrow::Cow;
use std::sync::OnceLock;

use wardrop_network::{ClassCosts, Graph, LinkId, TurnId, ZoneId};

use crate::buckets::Buckets;

/// What a search reads of a turn.
#[derive(Clone, Copy)]
pub struct Step {
    /// `Step::END` where the trip ends.
    pub next: u32,
    pub slower_by: f32,
    pub charge: f32,
    /// Its cost on an empty road, which no loading undercuts.
    pub free_cost: f32,
}

impl Step {
    pub const END: u32 = u32::MAX;
}

pub struct Ways<'a> {
    pub graph: &'a Graph,
    pub costs: ClassCosts,
    /// By turn.
    pub steps: Vec<Step>,
    /// By link: whether any turn leads on from it.
    pub leads_on: Vec<bool>,
    pub has_tolls: bool,
    /// Seconds: a fraction of a usual turn's time.
    pub bucket_width: f32,
    /// The turns into each link, as the link before and the free-flow cost.
    arrivals: Vec<(u32, f32)>,
    first_arrival: Vec<u32>,
    /// By zone, for as many zones as are kept.
    potentials: Vec<OnceLock<Vec<f32>>>,
}

impl<'a> Ways<'a> {
    /// Keeps the potentials of the first `kept_zones` destinations once they are known.
    pub fn new(graph: &'a Graph, costs: ClassCosts, kept_zones: usize) -> Self {
        let steps: Vec<Step> = (graph.turns.iter().zip(&costs.slower_by).zip(&costs.charge))
            .map(|((turn, &slower_by), &charge)| Step {
                next: turn.to.map_or(Step::END, |link| link.0),
                slower_by,
                charge,
                free_cost: turn.free_time as f32 + slower_by + charge,
            })
            .collect();
        let links = LinkId::all(graph.link_count());
        let (mut arrivals, mut first_arrival) = (Vec::new(), vec![0]);
        for link in links.clone() {
            let arrival = |&turn: &TurnId| (graph.turns[turn].from.0, steps[turn].free_cost);
            arrivals.extend(graph.turns_into(link).iter().map(arrival));
            first_arrival.push(arrivals.len() as u32);
        }
        let leads_on = |link| graph.turns_from(link).any(|turn| steps[turn].next != Step::END);
        let mut times: Vec<f64> = graph.turns.iter().map(|turn| turn.free_time).collect();
        times.retain(|&time| time > 0.0);
        times.sort_unstable_by(f64::total_cmp);
        Ways {
            graph,
            has_tolls: costs.has_tolls(),
            leads_on: links.map(leads_on).collect(),
            bucket_width: times.get(times.len() / 2).map_or(1.0, |&t| (t / 3.0).max(0.5) as f32),
            potentials: vec![OnceLock::new(); kept_zones.min(graph.zone_count())],
            costs,
            steps,
            arrivals,
            first_arrival,
        }
    }

    pub fn keeps_potentials_of(&self, destination: ZoneId) -> bool {
        destination.index() < self.potentials.len()
    }

    /// By link: the free-flow cost from entering it to the destination.
    pub fn potentials(&self, destination: ZoneId) -> Cow<'_, [f32]> {
        match self.potentials.get(destination.index()) {
            Some(kept) => Cow::Borrowed(kept.get_or_init(|| self.search_back(destination))),
            None => Cow::Owned(self.search_back(destination)),
        }
    }

    fn search_back(&self, destination: ZoneId) -> Vec<f32> {
        let mut costs = vec![f32::INFINITY; self.graph.link_count()];
        let mut pending = vec![false; costs.len()];
        let mut queue = Buckets::new(self.bucket_width);
        for &turn in self.graph.end_turns(destination) {
            let link = self.graph.turns[turn].from;
            (costs[link], pending[link]) = (self.steps[turn].free_cost, true);
            queue.push(link.0, costs[link]);
        }
        while let Some(link) = queue.pop().map(|link| link as usize) {
            if !std::mem::take(&mut pending[link]) {
                continue;
            }
            let into = self.first_arrival[link] as usize..self.first_arrival[link + 1] as usize;
            for &(before, step) in &self.arrivals[into] {
                let cost = costs[link] + step;
                if cost < costs[before as usize] {
                    (costs[before as usize], pending[before as usize]) = (cost, true);
                    queue.push(before, cost);
                }
            }
        }
        costs
    }
}
