//! Traces every queue to its head, and ranks the heads by the time lost behind them.
//!
//! In each interval, a link's queue belongs to the queue of a next link that is backed up to its
//! entry. Every second lost goes to exactly one head.

use std::collections::BTreeMap;

use wardrop_network::{LinkId, Time};
use wardrop_results::{LinkPerformance, Results};

use super::delays::Delays;
use super::diagram::Diagram;
use super::queue_origins::{self, QueuedOrigin};

/// The share of a link that its queue must cover, on average, to hold up the links before it.
const BACKED_UP: f64 = 0.7;
/// The share of a link's vehicles that a turn must carry to hold up the whole link.
const BLOCKING_SHARE: f64 = 0.1;
/// A queue lasts while it holds a vehicle, and this share of the most that it ever holds.
const LASTING_SHARE: f64 = 0.1;
const MOST_RANKED: usize = 50;

#[derive(Clone, Debug)]
pub(crate) struct Bottleneck {
    /// The queue starts at this link's downstream end.
    pub head: LinkId,
    /// The queue's links and its longest branch, at its peak.
    pub links: Vec<LinkId>,
    pub length: f64,
    /// The start of the interval in which it held most vehicles. Its estimated length would
    /// mislead, since that leaps when the queue starts to clear.
    pub peak: Time,
    pub most_vehicles: f64,
    pub start: Time,
    pub end: Time,
    /// Less than `end - start` if the queue cleared in between.
    pub duration: f64,
    pub hours_lost: f64,
    /// The whole queue's vehicles, by interval.
    pub course: Vec<f64>,
    pub origins: Vec<QueuedOrigin>,
}

/// The vehicles behind one head in one interval.
#[derive(Clone, Debug, Default)]
struct Queue {
    interval: usize,
    vehicles: f64,
    length: f64,
    links: Vec<LinkId>,
}

/// `end` is when the loading ended.
pub(super) fn rank(
    results: &Results,
    performance: &LinkPerformance<'_>,
    delays: &Delays,
    end: Time,
) -> Vec<Bottleneck> {
    let tracer = Tracer { results, performance, delays, exits: main_exits(results, delays) };
    let mut by_head: BTreeMap<LinkId, Vec<Queue>> = BTreeMap::new();
    let links = results.model.network.links.len();
    let mut heads = vec![vec![None; links]; performance.intervals.count];
    for (interval, heads) in heads.iter_mut().enumerate() {
        for (head, queue) in tracer.queues(interval, heads) {
            by_head.entry(head).or_default().push(queue);
        }
    }
    let mut ranked: Vec<Bottleneck> =
        by_head.into_iter().filter_map(|(head, queues)| tracer.summarise(head, &queues)).collect();
    ranked.sort_by(|a, b| b.hours_lost.total_cmp(&a.hours_lost));
    ranked.truncate(MOST_RANKED);

    let mut ranks = vec![None; links];
    ranked.iter().enumerate().for_each(|(rank, found)| ranks[found.head] = Some(rank));
    let queue_of = |link: LinkId, interval: usize| ranks[heads[interval][link]?];
    let day = (performance.intervals, end);
    let origins = queue_origins::measure(results, day, ranked.len(), queue_of);
    ranked.iter_mut().zip(origins).for_each(|(found, origins)| found.origins = origins);
    ranked
}

/// By link, the next links that could hold it up, busiest first.
fn main_exits(results: &Results, delays: &Delays) -> Vec<Vec<LinkId>> {
    let graph = &results.outcome.graph;
    let exits_of = |link| {
        let volume = |turn: usize| delays.turns[turn].iter().map(|tally| tally.vehicles).sum();
        let mut exits: Vec<(u32, Option<LinkId>)> =
            graph.turn_range(link).map(|turn| (volume(turn), graph.turns[turn].to)).collect();
        let least = BLOCKING_SHARE * f64::from(exits.iter().map(|exit| exit.0).sum::<u32>());
        exits.retain(|&(volume, _)| f64::from(volume) >= least);
        exits.sort_by_key(|&(volume, _)| std::cmp::Reverse(volume));
        exits.into_iter().filter_map(|(_, next)| next).collect()
    };
    LinkId::all(graph.link_count()).map(exits_of).collect()
}

struct Tracer<'a> {
    results: &'a Results,
    performance: &'a LinkPerformance<'a>,
    delays: &'a Delays,
    exits: Vec<Vec<LinkId>>,
}

impl Tracer<'_> {
    /// Also notes the head of each link that has a queue.
    fn queues(&self, interval: usize, heads: &mut [Option<LinkId>]) -> BTreeMap<LinkId, Queue> {
        let links = &self.results.model.network.links;
        let own: Vec<(f64, f64)> =
            LinkId::all(links.len()).map(|link| self.own_queue(link, interval)).collect();
        let is_backed_up = |next: &LinkId| own[*next].1 > BACKED_UP * links[*next].length;
        let held_by = |link: LinkId| self.exits[link].iter().copied().find(is_backed_up);

        let mut queues: BTreeMap<LinkId, Queue> = BTreeMap::new();
        for link in LinkId::all(links.len()).filter(|&link| own[link].0 > 0.0) {
            let ahead = chain(link, held_by);
            let head = ahead[ahead.len() - 1];
            heads[link.index()] = Some(head);
            let queue = queues.entry(head).or_default();
            let (vehicles, length) = own[link];
            queue.interval = interval;
            queue.vehicles += vehicles;
            // A few seconds' delay on a side street does not make it part of the queue.
            if ahead.len() == 1 || vehicles >= 1.0 || is_backed_up(&link) {
                let distance: f64 = ahead[1..].iter().map(|&next| links[next].length).sum();
                queue.length = queue.length.max(distance + length);
                queue.links.push(link);
            }
        }
        queues
    }

    /// The mean number of delayed vehicles on a link or waiting to enter the network by it, and
    /// the metres of the link that they cover.
    fn own_queue(&self, id: LinkId, interval: usize) -> (f64, f64) {
        let (model, width) = (&self.results.model, self.performance.intervals.width.seconds());
        let (link, state) = (&model.network.links[id], self.performance.get(id, interval));
        let lanes = link.through_lanes().len() as f64;
        let length = Diagram::of(link, &model.settings.classes[0]).map_or(0.0, |diagram| {
            state.queue / lanes * diagram.room_in_queue(f64::from(state.outflow) / width / lanes)
        });
        let waiting = self.delays.waits[id].get(interval).map_or(0.0, |seconds| seconds / width);
        (state.queue + waiting, length.min(link.length))
    }

    /// `None` if the queue never held a whole vehicle.
    fn summarise(&self, head: LinkId, queues: &[Queue]) -> Option<Bottleneck> {
        let intervals = self.performance.intervals;
        let fullest = queues.iter().max_by(|a, b| a.vehicles.total_cmp(&b.vehicles))?;
        let least = (LASTING_SHARE * fullest.vehicles).max(1.0);
        let lasting: Vec<&Queue> = queues.iter().filter(|queue| queue.vehicles >= least).collect();
        let vehicles: f64 = queues.iter().map(|queue| queue.vehicles).sum();
        let mut course = vec![0.0; intervals.count];
        queues.iter().for_each(|queue| course[queue.interval] = queue.vehicles);
        Some(Bottleneck {
            head,
            links: fullest.links.clone(),
            length: fullest.length,
            peak: intervals.bounds(fullest.interval).0,
            most_vehicles: fullest.vehicles,
            start: intervals.bounds(lasting.first()?.interval).0,
            end: intervals.bounds(lasting.last()?.interval).1,
            duration: lasting.len() as f64 * intervals.width.seconds(),
            hours_lost: vehicles * intervals.width.seconds() / 3_600.0,
            course,
            origins: Vec::new(),
        })
    }
}

/// From a link to the head of its queue. A ring has no head, so its first link stands for one.
fn chain(link: LinkId, held_by: impl Fn(LinkId) -> Option<LinkId>) -> Vec<LinkId> {
    let mut chain = vec![link];
    while let Some(next) = held_by(chain[chain.len() - 1]) {
        if let Some(ring) = chain.iter().position(|&seen| seen == next) {
            let head = (ring..chain.len()).min_by_key(|&at| chain[at]).unwrap_or(ring);
            chain.truncate(head + 1);
            break;
        }
        chain.push(next);
    }
    chain
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_links_of_a_ring_and_its_approach_have_one_head() {
        // 0 feeds the ring 3, 1, 2.
        let held_by = |link: LinkId| Some(LinkId([3, 2, 3, 1][link.index()]));
        let chains = [0, 1, 2, 3].map(|link| chain(LinkId(link), held_by));
        assert_eq!(chains[0], [0, 3, 1].map(LinkId));
        assert!(chains.iter().all(|chain| chain.last() == Some(&LinkId(1))), "{chains:?}");
    }
}
