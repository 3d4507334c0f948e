//! Works out the times of one tile, from the tallies and from what holds up a lone vehicle.

use std::ops::Range;

use wardrop_network::{Graph, Intervals, Model, Time, Turn, TurnId};

use super::ruler::at_least;
use super::table::{TurnTimes, hull};
use super::tallies::{PERIOD, Page, Period, Tally};
use super::tally::Measured;
use super::tiles::{Line, TILE, Tile};

pub struct Filler<'a, F> {
    measured: Measured<'a>,
    /// With its bins, but not yet its times.
    table: &'a TurnTimes,
    periods: &'a [Period],
    lone_delay: &'a F,
    /// By bin; all zero between two turns.
    lone: Vec<f32>,
    /// Of each slot that has any.
    lone_delays: Vec<(usize, Vec<f32>)>,
    /// The tallies of the turns that share lanes with each of the tile's.
    shared: Vec<Page>,
    lines: Vec<Line>,
}

impl<'a, F: Fn(TurnId, Intervals, &mut [f32])> Filler<'a, F> {
    pub fn new(
        measured: Measured<'a>,
        table: &'a TurnTimes,
        periods: &'a [Period],
        lone_delay: &'a F,
    ) -> Self {
        let (lone, (lone_delays, shared, lines)) =
            (vec![0.0; table.bins.count], Default::default());
        Filler { measured, table, periods, lone_delay, lone, lone_delays, shared, lines }
    }

    pub fn fill<G: FnMut(Time) -> Time>(
        &mut self,
        number: usize,
        tile: &mut Tile,
        next_chance: impl Fn(TurnId) -> Option<G>,
    ) {
        let (Measured { model, graph, .. }, TurnTimes { bins, .. }) = (self.measured, self.table);
        let turns = || (0..TILE).zip((number * TILE..graph.turns.len()).map(TurnId::new));
        let mut free_times = [0.0; TILE];
        for (slot, id) in turns() {
            free_times[slot] = graph.turns[id].free_time as f32;
            add_lone_delays(graph, id, *bins, &mut self.lone, self.lone_delay);
            if self.lone.iter().fold(0, |any, delay| any | delay.to_bits()) != 0 {
                let delays = std::mem::replace(&mut self.lone, vec![0.0; bins.count]);
                self.lone_delays.push((slot, delays));
            }
        }
        let own = match self.lone_delays.is_empty() {
            true => self.bins_with_traffic(number),
            false => 0..bins.count,
        };
        let periods = &self.periods[own.start / PERIOD..own.end.div_ceil(PERIOD)];
        let Filler { shared, lines, lone_delays, .. } = self;
        shared.clear();
        shared.resize(periods.len(), Page::default());
        for (slot, id) in turns() {
            for other in sharing_lanes(model, graph, id).map(TurnId::index) {
                let pages = periods.iter().map(|period| period.page(other / TILE));
                for (sums, page) in shared.iter_mut().zip(pages) {
                    for (sums, bin) in sums.iter_mut().zip(page.into_iter().flatten()) {
                        sums[slot].merge(bin[other % TILE]);
                    }
                }
            }
        }
        lines.clear();
        lines.resize(own.len(), Line::default());
        fill_delays(lines, shared.iter(), own.start, *bins);
        let pages = periods.iter().map(|period| period.page_or_empty(number));
        for (slot, id) in turns() {
            let Some(next_chance) = next_chance(id) else { continue };
            let tallies = pages.clone().flatten().map(|bin| bin[slot]);
            let delays = lines.iter_mut().map(|line| &mut line.0[slot]);
            let row = (own.start..).zip(delays.zip(tallies));
            add_own_wait(&graph.turns[id], *bins, row, next_chance);
        }
        for (slot, delays) in lone_delays.drain(..) {
            for (line, delay) in lines.iter_mut().zip(delays) {
                line.0[slot] = at_least(line.0[slot], delay);
            }
        }
        fill_delays(lines, pages, own.start, *bins);
        for line in lines.iter_mut() {
            line.0.iter_mut().zip(free_times).for_each(|(time, free)| *time += free);
        }
        tile.set(own.start, lines);
    }

    /// From the start of an empty period before the first vehicle, to an empty bin after the last
    /// queue. The turns off one link share their traffic, and may lie in other tiles.
    fn bins_with_traffic(&self, number: usize) -> Range<usize> {
        let (graph, TurnTimes { bins, entered, .. }) = (self.measured.graph, self.table);
        let links = graph.turns.iter().skip(number * TILE).take(TILE).map(|turn| turn.from);
        let rows = links.map(|link| graph.turn_range(link));
        let rows = rows.fold(number * TILE..(number + 1) * TILE, hull);
        let tiles = rows.start / TILE..rows.end.div_ceil(TILE);
        let used = entered[tiles.clone()].iter().filter(|own| !Range::is_empty(own));
        let Some(used) = used.cloned().reduce(hull) else { return 0..1 };
        let periods = &self.periods[used.start / PERIOD..used.end / PERIOD];
        let pages = periods.iter().flat_map(|own| tiles.clone().filter_map(|tile| own.page(tile)));
        let clear = pages.flatten().flatten().fold(0.0, |last, own| at_least(last, own.clear));
        let cleared = (f64::from(clear) / bins.width.seconds()) as usize;
        used.start.saturating_sub(PERIOD)..(used.end.max(cleared) + 3).min(bins.count)
    }
}

/// A turn bears those of its lead-ins too, in the order in which they are met.
fn add_lone_delays(
    graph: &Graph,
    id: TurnId,
    bins: Intervals,
    row: &mut [f32],
    lone_delay: &impl Fn(TurnId, Intervals, &mut [f32]),
) {
    if graph.turns[id].is_lead_in {
        return;
    }
    let mut start = bins.start;
    let lead_ins = graph.lead_ins(graph.turns[id].from).map(|turn| {
        start = start - Time::from_seconds(graph.turns[turn].free_time);
        (turn, Intervals { start, ..bins })
    });
    for (turn, bins) in lead_ins.collect::<Vec<_>>().into_iter().rev().chain([(id, bins)]) {
        lone_delay(turn, bins, row);
    }
}

/// Behind a queue at a junction, one more driver needs a gap or a green too, which can take minutes.
/// Without it the turn would look cheap whenever its queue is about to clear.
fn add_own_wait<'a>(
    turn: &Turn,
    bins: Intervals,
    row: impl Iterator<Item = (usize, (&'a mut f32, Tally))>,
    mut next_chance: impl FnMut(Time) -> Time,
) {
    let (width, mut clear) = (bins.width.seconds() as f32, 0.0);
    for (bin, (delay, tally)) in row {
        let centre = (bin as f32 + 0.5) * width;
        let queue = at_least(*delay, clear - centre);
        if queue > 0.0 && tally.count == 0.0 {
            let to_line = turn.free_time - turn.penalty;
            let left = bins.start + Time::from_seconds(f64::from(centre + queue) + to_line);
            // Those late in the bin may find the queue gone, and any may find another lane.
            let behind = (queue / width + 0.5).min(1.0) / turn.from_lanes.len() as f32;
            *delay = queue + behind * next_chance(left).seconds() as f32;
        }
        clear = at_least(clear, tally.clear);
    }
}

/// The other turns whose lanes include all of this one's. A connector queues each turn on its own.
fn sharing_lanes<'a>(
    model: &Model,
    graph: &'a Graph,
    id: TurnId,
) -> impl Iterator<Item = TurnId> + 'a {
    let turn = &graph.turns[id];
    let shares = !model.network.links[turn.from].is_connector();
    graph.turns_from(turn.from).filter(move |&other| {
        shares && other != id && graph.turns[other].from_lanes & turn.from_lanes == turn.from_lanes
    })
}

/// Turns the lines from the bin `first` on from the least delay of an empty bin into the delay of
/// every bin.
fn fill_delays<'a>(
    lines: &mut [Line],
    pages: impl Iterator<Item = &'a Page>,
    first: usize,
    bins: Intervals,
) {
    let width = bins.width.seconds() as f32;
    let (mut clear, mut before) = ([0.0; TILE], [0.0; TILE]);
    for (bin, (Line(delays), tallies)) in (first..).zip(lines.iter_mut().zip(pages.flatten())) {
        let centre = (bin as f32 + 0.5) * width;
        for slot in 0..TILE {
            let Tally { count, delay, clear: own_clear } = tallies[slot];
            let (mean, inherited) = (delay / count, at_least(delays[slot], clear[slot] - centre));
            let own = if count > 0.0 { mean } else { inherited };
            before[slot] = at_least(at_least(own, before[slot] - width), 0.0);
            clear[slot] = at_least(clear[slot], own_clear);
        }
        *delays = before;
    }
}
