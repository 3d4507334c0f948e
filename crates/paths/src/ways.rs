//! The network as one class may drive it, and its free-flow costs to each destination.

use std::borrow::Cow;
use std::sync::OnceLock;

use wardrop_network::{ClassCosts, Graph, LinkId, ZoneId};

use crate::backward::{Arrivals, Backward};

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
    arrivals: Arrivals,
    /// By turn.
    free_costs: Vec<f32>,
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
        let leads_on = |link| graph.turns_from(link).any(|turn| steps[turn].next != Step::END);
        let mut times: Vec<f64> = graph.turns.iter().map(|turn| turn.free_time).collect();
        times.retain(|&time| time > 0.0);
        times.sort_unstable_by(f64::total_cmp);
        let bucket_width = times.get(times.len() / 2).map_or(1.0, |&t| (t / 3.0).max(0.5) as f32);
        Ways {
            graph,
            has_tolls: costs.has_tolls(),
            leads_on: links.map(leads_on).collect(),
            bucket_width,
            arrivals: Arrivals::new(graph, bucket_width),
            free_costs: steps.iter().map(|step| step.free_cost).collect(),
            potentials: vec![OnceLock::new(); kept_zones.min(graph.zone_count())],
            costs,
            steps,
        }
    }

    pub fn keeps_potentials_of(&self, destination: ZoneId) -> bool {
        destination.index() < self.potentials.len()
    }

    /// By link: the free-flow cost from entering it to the destination.
    pub fn potentials(&self, destination: ZoneId) -> Cow<'_, [f32]> {
        let search = || self.backward(Cow::Borrowed(&self.free_costs)).costs_to(destination);
        match self.potentials.get(destination.index()) {
            Some(kept) => Cow::Borrowed(kept.get_or_init(search)),
            None => Cow::Owned(search()),
        }
    }

    /// A search with so many seconds more on each turn.
    pub fn with_delays(&self, delays: &[f32]) -> Backward<'_> {
        self.backward(
            self.free_costs.iter().zip(delays).map(|(cost, delay)| cost + delay).collect(),
        )
    }

    fn backward<'s>(&'s self, costs: Cow<'s, [f32]>) -> Backward<'s> {
        Backward { graph: self.graph, arrivals: &self.arrivals, costs }
    }
}
