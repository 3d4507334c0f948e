//! Single replications of the stochastic cell model on fixed routes, for tools that try many
//! plans on the same traffic.

use std::collections::BTreeMap;
use std::ops::Range;

use wardrop_network::conditions::RoadConditions;
use wardrop_network::{Graph, Itineraries, LinkId, Model, Time, Trajectories, Vehicles};

use super::cells::Cells;
use crate::layout::Layout;
use crate::nodes::{self, At, Dynamics, Queues};
use crate::packets::{Grouping, Packets};

/// No one waits longer for a packet to fill.
const WINDOW: Time = Time(300 * Time::TICKS_PER_SECOND);

pub struct Replications<'a> {
    layout: Layout<'a>,
    itineraries: &'a Itineraries,
    packets: Packets,
}

/// The mean speed on a stretch of a link over a while.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CellSpeed {
    pub link: LinkId,
    /// From the link's upstream end.
    pub metres: Range<f64>,
    pub seconds: Range<f64>,
    /// Metres a second.
    pub speed: f64,
}

impl<'a> Replications<'a> {
    /// Moves up to `packet_size` vehicles of a path as one, which is as many times faster and
    /// coarser. With 1, a replication is one of `stochastic-cell`.
    pub fn new(
        model: &'a Model,
        graph: &Graph,
        vehicles: &Vehicles,
        itineraries: &'a Itineraries,
        packet_size: u32,
    ) -> Self {
        let layout = Layout::new(model, graph);
        let grouping = Grouping { window: WINDOW, most: packet_size };
        Replications {
            packets: Packets::new(&layout, vehicles, itineraries, grouping),
            layout,
            itineraries,
        }
    }

    /// A replication's draws are the same under any conditions.
    pub fn load(&self, conditions: &RoadConditions, replication: u32) -> Trajectories {
        let cells = &mut Cells::stochastic(&self.layout, replication);
        let moved = nodes::run(&self.layout, conditions, &self.packets, cells);
        let mut trajectories = Trajectories::default();
        trajectories.reset(self.itineraries);
        self.packets.unpack(&moved.marks, &mut trajectories);
        trajectories
    }

    /// The speed in each cell of `links` in each `interval` in which its link was in use.
    pub fn speeds(
        &self,
        conditions: &RoadConditions,
        replication: u32,
        links: &[LinkId],
        interval: Time,
    ) -> Vec<CellSpeed> {
        let cells = Cells::stochastic(&self.layout, replication);
        let mut watched = Watched { cells, links, interval, samples: BTreeMap::new() };
        nodes::run(&self.layout, conditions, &self.packets, &mut watched);
        let mut speeds = Vec::new();
        for ((link, period), sample) in watched.samples {
            let (road, start) = (&self.layout.roads[link], f64::from(period) * interval.seconds());
            let cell_length = road.free_speed * self.layout.time_step.seconds();
            for (cell, fullness) in sample.fullness.iter().enumerate() {
                let from = cell as f64 * cell_length;
                let is_last = cell + 1 == sample.fullness.len();
                // Aljuaydi 4.20.
                let queued = road.wave_speed() * (sample.steps / fullness - 1.0).max(0.0);
                speeds.push(CellSpeed {
                    link,
                    metres: from..if is_last { road.length } else { from + cell_length },
                    seconds: start..start + interval.seconds(),
                    speed: queued.min(sample.top_speed / sample.steps),
                });
            }
        }
        speeds
    }
}

/// Cells that note their densities on the way.
struct Watched<'a> {
    cells: Cells<'a>,
    links: &'a [LinkId],
    interval: Time,
    samples: BTreeMap<(LinkId, u32), Sample>,
}

/// Sums over the steps of an interval.
#[derive(Default)]
struct Sample {
    steps: f64,
    top_speed: f64,
    fullness: Vec<f64>,
}

impl Dynamics for Watched<'_> {
    const QUEUES: Queues = Cells::QUEUES;

    fn begin_step(&mut self, now: Time) {
        self.cells.begin_step(now);
    }

    fn advance(&mut self, at: At<'_>) {
        if self.links.contains(&at.link) {
            let mut fullness: Vec<f64> = self.cells.fullness(at.link).collect();
            if fullness.is_empty() {
                fullness.push(at.held / at.road.storage);
            }
            let sample = self.samples.entry((at.link, at.now.0 / self.interval.0)).or_default();
            sample.fullness.resize(fullness.len(), 0.0);
            sample.fullness.iter_mut().zip(fullness).for_each(|(sum, now)| *sum += now);
            let drawn = at.road.free_speed * self.cells.speed_factor(at.link);
            sample.top_speed += drawn.min(at.conditions.spell(at.link, at.now).speed);
            sample.steps += 1.0;
        }
        self.cells.advance(at);
    }

    fn has_room(&self, at: At<'_>) -> bool {
        self.cells.has_room(at)
    }

    fn capacity_factor(&self, link: LinkId) -> f64 {
        self.cells.capacity_factor(link)
    }

    fn enter(&mut self, at: At<'_>, pcu: f64) -> Time {
        self.cells.enter(at, pcu)
    }

    fn first_due(&self, link: LinkId, ready: Time) -> Option<Time> {
        self.cells.first_due(link, ready)
    }

    fn leave(&mut self, link: LinkId, pcu: f64) {
        self.cells.leave(link, pcu);
    }
}
