//! What it costs to reach one destination from every link, in all periods at once: label
//! correcting backwards, as Linares does by time bin, with a link's labels side by side so that a
//! few vector instructions serve them all.

use wardrop_costs::at_most;
use wardrop_network::{LinkId, Time, ZoneId, prefetch};

use crate::buckets::Buckets;
use crate::class_graph::ClassGraph;
use crate::mean_costs::{ByPeriod, MeanCosts, NO_WAY, PERIODS};
use crate::potential::Potential;

/// Mean costs are rough, so a label that falls by less than this share is not passed on.
const NEGLIGIBLE: f32 = 0.002;
/// Nor is one passed on more than so many times, or in a jam the corrections would go on and on.
const MOST_SCANS: u8 = 3;
/// The scan of a link waits on memory, which is asked for so many links ahead.
const AHEAD: usize = 4;

pub struct CostToGo<'a> {
    roads: &'a ClassGraph<'a>,
    means: &'a MeanCosts,
    /// Periods.
    per_second: f32,
    /// By link, from entering it.
    labels: Vec<ByPeriod>,
    is_queued: Vec<bool>,
    scans: Vec<u8>,
    queue: Buckets,
}

impl<'a> CostToGo<'a> {
    pub fn new(roads: &'a ClassGraph<'a>, means: &'a MeanCosts) -> Self {
        CostToGo {
            roads,
            means,
            per_second: 1.0 / means.middles.width.seconds() as f32,
            labels: Vec::new(),
            is_queued: vec![false; roads.graph.link_count()],
            scans: vec![0; roads.graph.link_count()],
            queue: Buckets::new(roads.bucket_width),
        }
    }

    /// It goes on from no link that costs more than the `limit` in every period.
    pub fn search(&mut self, destination: ZoneId, limit: f32) {
        let ClassGraph { graph, arrivals, .. } = self.roads;
        self.scans.fill(0);
        self.labels.clear();
        self.labels.resize(graph.link_count(), ByPeriod([NO_WAY; PERIODS]));
        for &turn in graph.end_turns(destination) {
            let link = graph.turns[turn].from;
            self.labels[link] = self.means.costs[arrivals.position_of_end(turn)];
            self.is_queued[link] = true;
            self.queue.push(link.0, 0.0);
        }
        correct_labels(self, limit);
    }

    pub fn leaving_at(&self, departure: Time) -> Expected<'_> {
        let departure = (departure - self.means.middles.start).seconds() as f32;
        Expected { labels: &self.labels, departure, per_second: self.per_second }
    }
}

/// A turn moves a trip on in time by what it costs, and by at most one period.
#[multiversion::multiversion(targets("x86_64+avx512f+avx512bw+avx512dq+avx512vl", "x86_64+avx2"))]
fn correct_labels<'a>(search: &mut CostToGo<'a>, limit: f32) {
    let CostToGo { roads, means, per_second, .. } = *search;
    let CostToGo { labels, is_queued, scans, queue, .. } = search;
    let (arrivals, costs) = (&roads.arrivals, &means.costs[..]);
    while let Some(link) = queue.pop().map(LinkId) {
        if let Some(soon) = queue.peek(AHEAD).map(LinkId) {
            for at in arrivals.leading_into(soon) {
                prefetch(&costs[at]);
                prefetch(&labels[arrivals.turns[at].0]);
            }
        }
        let own = labels[link].0;
        let is_near = own.iter().fold(false, |any, &cost| any | (cost < limit));
        if !(std::mem::take(&mut is_queued[link]) && is_near) {
            continue;
        }
        scans[link] += 1;
        let rises: [_; PERIODS] =
            std::array::from_fn(|at| own[(at + 1).min(PERIODS - 1)] - own[at]);
        let into = arrivals.leading_into(link);
        for (&(before, _), cost) in arrivals.turns[into.clone()].iter().zip(&costs[into]) {
            let (label, mut falls) = (&mut labels[before].0, 0);
            for at in 0..PERIODS {
                let onward = at_most(cost.0[at] * per_second, 1.0);
                let new = cost.0[at] + (own[at] + onward * rises[at]);
                falls |= u32::from(new + NEGLIGIBLE * new < label[at]);
                label[at] = at_most(new, label[at]);
            }
            if falls != 0 && scans[before] < MOST_SCANS {
                is_queued[before] = true;
                queue.push(before.0, label[PERIODS / 4]);
            }
        }
    }
}

/// It is near the true costs, and may be above them: a search on it is quick, and not exact.
pub struct Expected<'a> {
    labels: &'a [ByPeriod],
    /// Seconds after the middle of the first period.
    departure: f32,
    per_second: f32,
}

impl Potential for Expected<'_> {
    #[inline]
    fn remaining(&self, link: LinkId, elapsed: f32) -> f32 {
        let place = at_most((self.departure + elapsed) * self.per_second, (PERIODS - 1) as f32);
        let (period, own) = ((place as u32 as usize).min(PERIODS - 2), &self.labels[link].0);
        own[period] + (place - period as f32) * (own[period + 1] - own[period])
    }
}
