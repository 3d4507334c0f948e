//! Whose vehicles stand in each bottleneck's queue.

use wardrop_costs::ClassCosts;
use wardrop_network::{ClassId, Intervals, LinkId, Time, ZoneId};
use wardrop_results::Results;

/// A vehicle that loses fewer seconds in a queue is not counted as held up by it.
const LEAST_DELAY: f64 = 1.0;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct QueuedOrigin {
    pub zone: ZoneId,
    pub vehicles: u32,
    pub hours_lost: f64,
}

/// For each of `count` queues, the origins that lose most first. `queue_of` says to which queue a
/// link's delay belongs in an interval, and `end` is when the loading ended.
pub(super) fn measure(
    Results { model, outcome, .. }: &Results,
    (intervals, end): (Intervals, Time),
    count: usize,
    queue_of: impl Fn(LinkId, usize) -> Option<usize>,
) -> Vec<Vec<QueuedOrigin>> {
    let (graph, vehicles) = (&outcome.graph, &outcome.vehicles);
    let slower_by: Vec<Vec<f32>> = ClassId::all(model.settings.classes.len())
        .map(|class| ClassCosts::new(model, graph, class).slower_by)
        .collect();
    let nobody = |zone| QueuedOrigin { zone, ..QueuedOrigin::default() };
    let mut all = vec![Vec::from_iter(ZoneId::all(model.network.zones.len()).map(nobody)); count];
    // The seconds that one vehicle loses, by queue.
    let mut lost: Vec<(usize, f64)> = Vec::new();
    for (id, vehicle) in vehicles.ids().zip(&vehicles.all) {
        let mut wait = |link: LinkId, from: Time, until: Time| {
            let until = until.min(end);
            if from >= until {
                return;
            }
            for interval in intervals.of(from)..=intervals.of(until) {
                let Some(queue) = queue_of(link, interval) else { continue };
                let (start, end) = intervals.bounds(interval);
                let seconds = (until.min(end) - from.max(start)).seconds();
                match lost.iter_mut().find(|own| own.0 == queue) {
                    Some(own) => own.1 += seconds,
                    None => lost.push((queue, seconds)),
                }
            }
        };
        let (path, marks) =
            (outcome.itineraries.path_of(id), outcome.loading.trajectories.marks_of(id));
        let Some(&first) = path.first() else { continue };
        wait(graph.turns[first].from, vehicle.departure, marks[0]);
        let stays = path.iter().zip(marks.array_windows());
        for (&turn, &[enter, exit]) in stays.take_while(|(_, [enter, _])| *enter <= end) {
            let free = graph.turns[turn].free_time + f64::from(slower_by[vehicle.class][turn]);
            wait(graph.turns[turn].from, enter + Time::from_seconds(free), exit);
        }
        for (queue, seconds) in lost.drain(..) {
            let origin = &mut all[queue][vehicle.origin];
            origin.vehicles += u32::from(seconds >= LEAST_DELAY);
            origin.hours_lost += seconds / 3_600.0;
        }
    }
    for origins in &mut all {
        origins.retain(|origin| origin.vehicles > 0);
        origins.sort_by(|a, b| b.hours_lost.total_cmp(&a.hours_lost));
    }
    all
}
