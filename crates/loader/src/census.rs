//! Counts the traffic before each step of a loading, and compares it with the loading before.

use rayon::prelude::*;
use wardrop_network::{Graph, LinkId, News, Surplus, Time, TurnId};

use crate::gridlock::Wanted;
use crate::layout::{Hop, HopId, Layout};
use crate::regions::Regions;

/// Waits are kept in these units, which reach over four hours.
const GRAIN: Time = Time(Time::TICKS_PER_SECOND / 4);
/// The fewest turns that are worth a thread.
const PER_THREAD: usize = 4_096;

#[derive(Clone, Copy, Default)]
struct Backlog {
    vehicles: u16,
    wait: u16,
}

#[derive(Default)]
pub struct Census {
    /// By step: each turn, and then each link's origin.
    steps: Vec<Vec<Backlog>>,
    surplus: Vec<Surplus>,
}

impl Census {
    /// A loading takes its steps in order. The first loading has nothing to compare with.
    pub fn take(
        &mut self,
        (step, time): (usize, Time),
        (graph, layout, regions): (&Graph, &Layout, &Regions),
    ) -> Option<News<'_>> {
        let (turns, is_first) = (graph.turns.len(), step == self.steps.len());
        if is_first {
            self.steps.push(vec![Backlog::default(); turns + graph.link_count()]);
        }
        let count = |row: usize| match row.checked_sub(turns) {
            None => backlog(layout, regions, layout.hops_of(TurnId::new(row))),
            Some(link) => {
                let first = graph.turns_from(LinkId::new(link)).take(1);
                let queue = first.map(|turn| layout.origin_hops[turn]);
                let queue = queue.filter(|&hop| hop != HopId::NONE).map(|hop| layout.hop(hop));
                backlog(layout, regions, queue)
            }
        };
        let renew = |(row, kept): (usize, &mut Backlog)| {
            let before = std::mem::replace(kept, count(row));
            Surplus {
                vehicles: f32::from(kept.vehicles) - f32::from(before.vehicles),
                wait: (f32::from(kept.wait) - f32::from(before.wait)) * GRAIN.seconds() as f32,
            }
        };
        let rows = self.steps[step].par_iter_mut().enumerate().with_min_len(PER_THREAD);
        rows.map(renew).collect_into_vec(&mut self.surplus);
        let (turns, origins) = self.surplus.split_at(turns);
        (!is_first).then_some(News { time, turns, origins })
    }
}

#[inline]
fn backlog<'a>(layout: &Layout, regions: &Regions, hops: impl Iterator<Item = &'a Hop>) -> Backlog {
    let (now, mut vehicles, mut wait) = (regions.now(), 0, Time::ZERO);
    for hop in hops {
        let (lanes, mut least) = (regions.at_head(layout, hop.section).lanes(), Time::MAX);
        for lane in (Wanted { first_lane: hop.first_lane, lanes: hop.lanes }).iter() {
            let lane = &lanes[lane as usize];
            vehicles += lane.vehicle_count();
            least = least.min(if lane.is_empty() { Time::ZERO } else { now - lane.first().ready });
        }
        wait += least;
    }
    let capped = |number: u32| u16::try_from(number).unwrap_or(u16::MAX);
    Backlog { vehicles: capped(vehicles), wait: capped(wait.0 / GRAIN.0) }
}
