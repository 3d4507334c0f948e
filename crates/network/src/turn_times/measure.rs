//! Makes the table from a loading's trajectories.

use rayon::prelude::*;

use super::TurnTimes;
use super::tiles::{TILE, Tally, Tiles};
use crate::{
    ClassCosts, ClassId, Graph, Intervals, RouteFlows, Scenario, Time, Trajectories, TurnId,
    Vehicles, ZoneId,
};

/// What a loader hands to `TurnTimes::measure`.
#[derive(Clone, Copy)]
pub struct Measured<'a> {
    pub scenario: &'a Scenario,
    pub graph: &'a Graph,
    pub vehicles: &'a Vehicles,
    pub routes: &'a RouteFlows,
    pub trajectories: &'a Trajectories,
}

/// When a loading stops, whoever is still under way.
pub fn loading_end(scenario: &Scenario, vehicles: &Vehicles) -> Time {
    let last = vehicles.all.last().map_or(Time::ZERO, |vehicle| vehicle.departure);
    (last + Time::from_seconds(scenario.settings.loading.max_overrun)).min(Time::HORIZON)
}

impl TurnTimes {
    /// `lone_delay(turn, bins, row)` adds to each bin of `row` the seconds that a vehicle alone
    /// on the road would lose if it entered then: at a signal, say, or a closure.
    pub fn measure(
        &mut self,
        measured: Measured<'_>,
        lone_delay: impl Fn(TurnId, Intervals, &mut [f32]) + Sync,
    ) {
        let end = self.lay_out(measured);
        self.tally(measured, end);
        let (Measured { scenario, graph, .. }, bins) = (measured, self.bins);
        let Tiles { times, tallies, used, .. } = &mut self.turns;
        let tile_of = |tile: usize| &tallies[tile * bins.count..][..bins.count];
        let scratch = || (vec![0.0; bins.count], Vec::new());
        times.par_chunks_mut(bins.count).enumerate().for_each_init(
            scratch,
            |(lone, shared), (tile, times)| {
                let turns = || (0..TILE).zip(TurnId::all(graph.turns.len()).skip(tile * TILE));
                shared.clear();
                shared.resize(bins.count, [Tally::default(); TILE]);
                for (slot, id) in turns() {
                    for other in sharing_lanes(scenario, graph, id).filter(|&other| used[other]) {
                        for (sums, bin) in shared.iter_mut().zip(tile_of(other.index() / TILE)) {
                            sums[slot].merge(bin[other.index() % TILE]);
                        }
                    }
                }
                times.fill([0.0; TILE]);
                fill_delays(times, shared, bins);
                let mut free_times = [0.0; TILE];
                for (slot, id) in turns() {
                    free_times[slot] = graph.turns[id].free_time as f32;
                    lone.fill(0.0);
                    lone_delay(id, bins, lone);
                    if lone.iter().fold(false, |any, &delay| any | (delay > 0.0)) {
                        for (bin, &delay) in times.iter_mut().zip(&*lone) {
                            bin[slot] = larger(bin[slot], delay);
                        }
                    }
                }
                fill_delays(times, tile_of(tile), bins);
                for bin in times {
                    bin.iter_mut().zip(free_times).for_each(|(time, free)| *time += free);
                }
            },
        );
        let waits = self.origins.times.par_chunks_mut(bins.count);
        waits.zip(self.origins.tallies.par_chunks(bins.count)).for_each(|(waits, tallies)| {
            waits.fill([0.0; TILE]);
            fill_delays(waits, tallies, bins);
        });
    }

    /// Sizes the table, and returns when the loading ended.
    fn lay_out(&mut self, measured: Measured<'_>) -> Time {
        let Measured { scenario, graph, vehicles, trajectories, .. } = measured;
        let first = vehicles.all.first().map_or(Time::ZERO, |vehicle| vehicle.departure);
        let cut_off = loading_end(scenario, vehicles);
        let arrivals = vehicles.ids().map(|id| trajectories.arrival(id).unwrap_or(cut_off));
        let end = arrivals.max().unwrap_or(first);
        let width = Time::from_seconds(scenario.settings.loading.cost_bin);
        // The bin after the last arrival holds the empty network, and serves all later times.
        self.bins = Intervals::covering(first, end + width, width);

        self.origin_rows.clear();
        self.origin_rows.resize(graph.link_count(), None);
        let mut rows = 0;
        for &link in ZoneId::all(graph.zone_count()).flat_map(|zone| graph.start_links(zone)) {
            if !scenario.network.links[link].is_connector() && self.origin_rows[link].is_none() {
                self.origin_rows[link] = Some(rows);
                rows += 1;
            }
        }
        self.turns.reset(graph.turns.len(), self.bins.count);
        self.origins.reset(rows as usize, self.bins.count);
        end
    }

    /// A vehicle still under way at `end` counts with the time that it has spent so far.
    fn tally(&mut self, measured: Measured<'_>, end: Time) {
        let Measured { scenario, graph, vehicles, routes, trajectories } = measured;
        let bins = self.bins;
        let free_times: Vec<Vec<f32>> = ClassId::all(scenario.settings.classes.len())
            .map(|class| {
                let slower = ClassCosts::new(scenario, graph, class).slower_by;
                graph.turns.iter().zip(slower).map(|(t, by)| t.free_time as f32 + by).collect()
            })
            .collect();
        let seconds = |span: Time| span.0 as f32 * (1.0 / Time::TICKS_PER_SECOND as f32);
        let per_tick = 1.0 / f64::from(bins.width.0);
        let bin_of = |time: Time| ((f64::from((time - bins.start).0) + 0.5) * per_tick) as usize;
        for (id, vehicle) in vehicles.ids().zip(&vehicles.all) {
            let (path, marks) = (routes.path_of(id), trajectories.marks_of(id));
            if let Some(row) = self.origin_rows[graph.turns[path[0]].from] {
                let wait = marks[0].min(end) - vehicle.departure;
                self.origins
                    .tally(row as usize, bin_of(vehicle.departure))
                    .add(seconds(vehicle.departure - bins.start), seconds(wait));
            }
            // A bus's time at its stops says nothing about the road.
            let dwells = vehicle.trip.map_or(&[][..], |trip| &scenario.demand.trips[trip].dwells);
            let stops_on = |turn: TurnId| {
                dwells.iter().any(|d| scenario.network.stops[d.stop].link == graph.turns[turn].from)
            };
            let free_times = &free_times[vehicle.class];
            for (&turn, pair) in path.iter().zip(marks.windows(2)) {
                if pair[0] > end {
                    break;
                }
                if dwells.is_empty() || !stops_on(turn) {
                    let delay = seconds(pair[1].min(end) - pair[0]) - free_times[turn];
                    self.turns
                        .tally(turn.index(), bin_of(pair[0]))
                        .add(seconds(pair[0] - bins.start), delay);
                }
            }
        }
    }
}

/// The other turns whose lanes include all of this one's. A connector queues each turn on its own.
fn sharing_lanes<'a>(
    scenario: &Scenario,
    graph: &'a Graph,
    id: TurnId,
) -> impl Iterator<Item = TurnId> + 'a {
    let turn = &graph.turns[id];
    let shares = !scenario.network.links[turn.from].is_connector();
    graph.turns_from(turn.from).filter(move |&other| {
        shares && other != id && graph.turns[other].from_lanes & turn.from_lanes == turn.from_lanes
    })
}

/// Unlike `f32::max`, one instruction.
#[inline(always)]
fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// Turns a tile from the least delay of an empty bin into the delay of every bin.
fn fill_delays(tile: &mut [[f32; TILE]], tallies: &[[Tally; TILE]], bins: Intervals) {
    let width = bins.width.seconds() as f32;
    let (mut clear, mut before) = ([0.0; TILE], [0.0; TILE]);
    for (bin, (delays, tallies)) in tile.iter_mut().zip(tallies).enumerate() {
        let centre = (bin as f32 + 0.5) * width;
        for slot in 0..TILE {
            let Tally { count, delay, clear: own_clear } = tallies[slot];
            let (mean, inherited) = (delay / count, larger(delays[slot], clear[slot] - centre));
            let own = if count > 0.0 { mean } else { inherited };
            before[slot] = larger(larger(own, before[slot] - width), 0.0);
            clear[slot] = larger(clear[slot], own_clear);
        }
        *delays = before;
    }
}
