//! The cells of every link, and the flows between them.

use std::ops::Range;

use wardrop_network::keyed::Key;
use wardrop_network::settings::FlowModelSettings;
use wardrop_network::{LinkId, ModelError, Time};

use crate::layout::Layout;
use crate::nodes::{At, Dynamics, Queues};

/// Less fluid than this is rounding.
const TRACE: f64 = 1e-6;
const MAX_CELLS: f64 = 2e7;

pub struct Cells<'a> {
    links: Vec<Chain>,
    /// By boundary: the units that have passed it since its link was last empty.
    passed: Vec<f64>,
    /// By boundary, for the link in hand.
    flows: Vec<f64>,
    step: f64,
    figures: &'a FlowModelSettings,
    /// The key of this replication, and the period of the draws in force.
    draws: Option<(Key, Option<u32>)>,
}

#[derive(Clone)]
struct Chain {
    /// From the entrance to the exit; empty on a link without cells.
    boundaries: Range<usize>,
    /// The units that a cell holds at a standstill; the last holds `last_jam`.
    jam: f64,
    last_jam: f64,
    /// How far the counts at the entrance and the exit may go in this step.
    entry_limit: f64,
    exit_limit: f64,
    speed_factor: f64,
    capacity_factor: f64,
}

pub fn check_size(layout: &Layout<'_>) -> Result<(), ModelError> {
    let roads = layout.roads.iter().filter(|road| !road.is_connector());
    let cells = roads.map(|road| road.free_time).sum::<f64>() / layout.time_step.seconds();
    if cells <= MAX_CELLS {
        return Ok(());
    }
    Err(ModelError(format!(
        "the network would have {cells:.0} cells, and the limit is {MAX_CELLS}: \
         raise flow_model.time_step, or check the links' lengths and speeds"
    )))
}

impl<'a> Cells<'a> {
    pub fn new(layout: &Layout<'a>) -> Cells<'a> {
        let (step, mut boundaries) = (layout.time_step.seconds(), 0..0);
        let links = layout.roads.iter().map(|road| {
            let steps = road.free_time / step;
            let cells = if road.is_connector() { 0 } else { (steps + 1e-9) as usize };
            boundaries = boundaries.end..boundaries.end + if cells > 0 { cells + 1 } else { 0 };
            let (jam, wave) = (road.storage / steps, road.wave_speed() / road.free_speed);
            Chain {
                boundaries: boundaries.clone(),
                jam,
                last_jam: road.storage - jam * (cells as f64 - 1.0),
                entry_limit: wave * jam,
                exit_limit: 0.0,
                speed_factor: 1.0,
                capacity_factor: 1.0,
            }
        });
        let links = links.collect();
        let figures = &layout.model.settings.flow_model;
        let passed = vec![0.0; boundaries.end];
        Cells { links, flows: passed.clone(), passed, step, figures, draws: None }
    }

    /// The stochastic form, whose draws depend on the seed, the replication, the link and the time.
    pub fn stochastic(layout: &Layout<'a>, replication: u32) -> Cells<'a> {
        let key = Key::new(layout.model.settings.seed).with_text("cell").with(replication.into());
        Cells { draws: Some((key, None)), ..Cells::new(layout) }
    }

    /// The share of the link's free speed that the draw in force leaves.
    pub(super) fn speed_factor(&self, link: LinkId) -> f64 {
        self.links[link].speed_factor
    }

    /// How full each of a link's cells is, as a share of its jam density.
    pub(super) fn fullness(&self, link: LinkId) -> impl Iterator<Item = f64> {
        let chain = &self.links[link];
        let cells = self.passed[chain.boundaries.clone()].windows(2);
        let last = cells.len();
        (1..).zip(cells).map(move |(number, ends)| {
            (ends[0] - ends[1]).max(0.0) / if number == last { chain.last_jam } else { chain.jam }
        })
    }
}

impl Dynamics for Cells<'_> {
    const QUEUES: Queues = Queues::InOrder;

    fn begin_step(&mut self, now: Time) {
        let Some((key, drawn_for)) = &mut self.draws else { return };
        let period = now.0 / Time::from_seconds(self.figures.draw_interval).0;
        if drawn_for.replace(period) == Some(period) {
            return;
        }
        let FlowModelSettings { speed_spread, capacity_spread, .. } = *self.figures;
        let key = key.with(period.into());
        for (link, chain) in (0..).zip(&mut self.links) {
            let key = key.with(link);
            chain.speed_factor = 1.0 - speed_spread * key.uniform();
            chain.capacity_factor = 1.0 + capacity_spread * (2.0 * key.with(1).uniform() - 1.0);
        }
    }

    /// Each flow is the least of what the cell before sends, the capacity, and what the cell after
    /// receives (Aljuaydi 4.13).
    fn advance(&mut self, at: At<'_>) {
        let chain = &mut self.links[at.link];
        let passed = &mut self.passed[chain.boundaries.clone()];
        let Some(cells) = passed.len().checked_sub(1) else { return };
        if at.held == 0.0 {
            passed.fill(0.0);
        }
        let spell = at.conditions.spell(at.link, at.now);
        let speed = (spell.speed / at.road.free_speed).min(chain.speed_factor);
        let capacity = at.road.lanes / spell.headway * self.step * chain.capacity_factor;
        // The wave is as fast as it must be for the triangle's peak to be this step's capacity.
        let wave = capacity / (chain.jam - capacity / speed).max(capacity);
        // It takes longer over the last cell, which is longer.
        let (usual, last) =
            ((wave, chain.jam), (wave * chain.jam / chain.last_jam, chain.last_jam));
        let receiving = |(wave, jam): (f64, f64), held: f64| wave * (jam - held);
        let first = if cells == 1 { last } else { usual };
        let entry_limit = passed[0] + receiving(first, passed[0] - passed[1]);

        let flow = |before: f64, own: f64, after: f64, cell: (f64, f64)| {
            let least = |a: f64, b: f64| if a < b { a } else { b };
            let flow = least(least(speed * (before - own), capacity), receiving(cell, own - after));
            if flow > 0.0 { flow } else { 0.0 }
        };
        (chain.entry_limit, chain.exit_limit) = (entry_limit, passed[cells - 1]);
        let flows = &mut self.flows[..cells - 1];
        let neighbours = passed.iter().zip(&passed[1..]).zip(&passed[2..]);
        for (into, ((&before, &own), &after)) in flows.iter_mut().zip(neighbours) {
            *into = flow(before, own, after, usual);
        }
        if let [.., before, own, after] = *passed {
            flows[cells - 2] = flow(before, own, after, last);
        }
        passed[1..].iter_mut().zip(flows).for_each(|(passed, flow)| *passed += *flow);
    }

    #[inline]
    fn has_room(&self, at: At<'_>) -> bool {
        match &self.links[at.link] {
            chain if chain.boundaries.is_empty() => at.held < at.road.storage,
            chain => self.passed[chain.boundaries.start] + TRACE < chain.entry_limit,
        }
    }

    #[inline]
    fn capacity_factor(&self, link: LinkId) -> f64 {
        self.links[link].capacity_factor
    }

    #[inline]
    fn enter(&mut self, at: At<'_>, pcu: f64) -> Time {
        let chain = &self.links[at.link];
        if let Some(entrance) = chain.boundaries.clone().next() {
            self.passed[entrance] += pcu;
        }
        at.free_exit(at.road.free_speed * chain.speed_factor)
    }

    /// A vehicle may leave once the first of its fluid is in the last cell.
    #[inline]
    fn first_due(&self, link: LinkId, ready: Time) -> Option<Time> {
        let chain = &self.links[link];
        let exit = chain.boundaries.clone().next_back();
        exit.is_none_or(|exit| self.passed[exit] + TRACE < chain.exit_limit).then_some(ready)
    }

    #[inline]
    fn leave(&mut self, link: LinkId, pcu: f64) {
        if let Some(exit) = self.links[link].boundaries.clone().next_back() {
            self.passed[exit] += pcu;
        }
    }
}
