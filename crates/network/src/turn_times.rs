//! The table that paths are priced on: each turn's time by the moment of entering its link.
//!
//! A bin holds the mean delay of those who entered in it, and stands for its centre; between
//! centres the table is linear. A bin that no one entered inherits the queue ahead of it, the
//! delay of the turns that share its lanes, and whatever would hold up a lone vehicle. Leaving
//! later never means arriving earlier.

use rayon::prelude::*;

use crate::{
    ClassId, Graph, Intervals, LinkId, RouteFlows, Scenario, Time, Trajectories, TurnId, Vehicles,
};

#[derive(Clone, Debug, Default)]
pub struct TurnTimes {
    pub bins: Intervals,
    /// By turn, then bin: seconds from entering the link to entering the next, at the link's
    /// speed. A slower class adds its `ClassCosts::slower_by`.
    times: Vec<f32>,
    /// By turn, then bin.
    tallies: Vec<Tally>,
    /// By link: its row in `origin_waits`, if trips may start on it.
    origin_rows: Vec<Option<u32>>,
    origin_waits: Vec<f32>,
    origin_tallies: Vec<Tally>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    count: u32,
    delay: f32,
    /// The latest that anyone of this bin was clear of the queue, less the free time.
    clear: f32,
}

impl Tally {
    #[inline]
    fn add(&mut self, entry: f32, delay: f32) {
        self.count += 1;
        self.delay += delay;
        self.clear = self.clear.max(entry + delay);
    }
}

/// What a loader hands to `TurnTimes::measure`.
#[derive(Clone, Copy)]
pub struct Measured<'a> {
    pub scenario: &'a Scenario,
    pub graph: &'a Graph,
    pub vehicles: &'a Vehicles,
    pub routes: &'a RouteFlows,
    pub trajectories: &'a Trajectories,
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
        let Measured { scenario, graph, .. } = measured;
        let bins = self.bins;
        let tallies = &self.tallies;
        let tallies_of = |turn: TurnId| &tallies[turn.index() * bins.count..][..bins.count];
        self.times.par_chunks_mut(bins.count).enumerate().for_each_init(
            || (Vec::new(), Vec::new()),
            |(shared, queue), (index, row)| {
                let (id, turn) = (TurnId::new(index), &graph.turns[index]);
                row.fill(0.0);
                lone_delay(id, bins, row);
                // A connector queues each turn on its own.
                if !scenario.network.links[turn.from].is_connector() {
                    let covers = |&other: &TurnId| {
                        other != id
                            && graph.turns[other].from_lanes & turn.from_lanes == turn.from_lanes
                    };
                    pool(graph.turns_from(turn.from).filter(covers).map(tallies_of), shared);
                    queue.clear();
                    queue.resize(shared.len(), 0.0);
                    fill_delays(queue, shared, bins);
                    row.iter_mut().zip(&*queue).for_each(|(own, queue)| *own = own.max(*queue));
                }
                fill_delays(row, tallies_of(id), bins);
                row.iter_mut().for_each(|delay| *delay += turn.free_time as f32);
            },
        );
        let origins = self.origin_waits.par_chunks_mut(bins.count);
        origins.zip(self.origin_tallies.par_chunks(bins.count)).for_each(|(row, tallies)| {
            row.fill(0.0);
            fill_delays(row, tallies, bins);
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
        for &link in crate::ZoneId::all(graph.zone_count()).flat_map(|zone| graph.start_links(zone))
        {
            if !scenario.network.links[link].is_connector() && self.origin_rows[link].is_none() {
                self.origin_rows[link] = Some(rows);
                rows += 1;
            }
        }
        let (cells, origin_cells) =
            (graph.turns.len() * self.bins.count, rows as usize * self.bins.count);
        self.times.resize(cells, 0.0);
        self.origin_waits.resize(origin_cells, 0.0);
        for (tallies, cells) in
            [(&mut self.tallies, cells), (&mut self.origin_tallies, origin_cells)]
        {
            tallies.clear();
            tallies.par_extend(rayon::iter::repeat_n(Tally::default(), cells));
        }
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
                let cell = row as usize * bins.count + bin_of(vehicle.departure);
                let wait = marks[0].min(end) - vehicle.departure;
                self.origin_tallies[cell]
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
                    self.tallies[turn.index() * bins.count + bin_of(pair[0])]
                        .add(seconds(pair[0] - bins.start), delay);
                }
            }
        }
    }

    /// A turn's time in each bin.
    #[inline]
    pub fn row(&self, turn: TurnId) -> &[f32] {
        &self.times[turn.index() * self.bins.count..][..self.bins.count]
    }

    /// All rows, one after another, for reading a stored table back.
    pub fn rows_mut(&mut self) -> &mut [f32] {
        &mut self.times
    }

    /// The wait to enter a link from its origin, in each bin of the wished departure.
    #[inline]
    pub fn origin_row(&self, link: LinkId) -> Option<&[f32]> {
        let row = self.origin_rows[link]? as usize;
        Some(&self.origin_waits[row * self.bins.count..][..self.bins.count])
    }

    /// The vehicles that entered for a turn in a bin.
    #[inline]
    pub fn volume(&self, turn: TurnId, bin: usize) -> u32 {
        self.tallies[turn.index() * self.bins.count + bin].count
    }

    /// The vehicles that wished to start on a link in a bin, if it has an `origin_row`.
    #[inline]
    pub fn origin_volume(&self, link: LinkId, bin: usize) -> u32 {
        let cell = self.origin_rows[link].map(|row| row as usize * self.bins.count + bin);
        cell.map_or(0, |cell| self.origin_tallies[cell].count)
    }

    /// Seconds after the first bin's centre: the clock that `place` reads.
    #[inline]
    pub fn clock(&self, time: Time) -> f32 {
        (time.seconds() - self.bins.start.seconds() - self.bins.width.seconds() / 2.0) as f32
    }

    #[inline]
    pub fn ruler(&self) -> Ruler {
        Ruler {
            per_second: 1.0 / self.bins.width.seconds() as f32,
            last: (self.bins.count - 1) as f32,
            last_pair: self.bins.count - 2,
        }
    }

    /// The cost of a path for a class that wishes to leave at `departure`, the wait to enter
    /// included.
    pub fn path_cost(
        &self,
        graph: &Graph,
        costs: &ClassCosts,
        path: &[TurnId],
        departure: Time,
    ) -> f32 {
        let (ruler, start) = (self.ruler(), self.clock(departure));
        let origin = self.origin_row(graph.turns[path[0]].from);
        let mut elapsed = origin.map_or(0.0, |row| ruler.place(start).read(row));
        let mut charges = 0.0;
        for &turn in path {
            elapsed += ruler.place(start + elapsed).read(self.row(turn)) + costs.slower_by[turn];
            charges += costs.charge[turn];
        }
        elapsed + charges
    }
}

/// Finds a clock's place between the bin centres.
#[derive(Clone, Copy, Debug)]
pub struct Ruler {
    pub per_second: f32,
    last: f32,
    last_pair: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub bin: usize,
    /// How far it is towards the next bin's centre.
    pub share: f32,
}

impl Ruler {
    #[inline]
    pub fn place(&self, clock: f32) -> Place {
        let position = (clock * self.per_second).clamp(0.0, self.last);
        let bin = (position as i32 as usize).min(self.last_pair);
        Place { bin, share: position - bin as i32 as f32 }
    }
}

impl Place {
    #[inline]
    pub fn read(self, row: &[f32]) -> f32 {
        let pair = &row[self.bin..self.bin + 2];
        pair[0] + (pair[1] - pair[0]) * self.share
    }
}

/// What a class pays on each turn beyond the table's time.
#[derive(Clone, Debug, PartialEq)]
pub struct ClassCosts {
    /// Seconds lost to the class's top speed.
    pub slower_by: Vec<f32>,
    /// Tolls in seconds; infinite on a turn that is closed to the class.
    pub charge: Vec<f32>,
}

impl ClassCosts {
    pub fn new(scenario: &Scenario, graph: &Graph, class: ClassId) -> ClassCosts {
        let figures = &scenario.settings.classes[class];
        let (slower_by, charge) = (graph.turns.iter())
            .map(|turn| {
                let link = &scenario.network.links[turn.from];
                let slower_by = (link.length / figures.top_speed() - link.free_time()).max(0.0);
                let toll = figures.value_of_time.map_or(0.0, |value| link.toll / value * 3_600.0);
                let open = turn.classes.contains(class.index());
                (
                    if link.is_connector() { 0.0 } else { slower_by as f32 },
                    if open { toll as f32 } else { f32::INFINITY },
                )
            })
            .unzip();
        ClassCosts { slower_by, charge }
    }

    pub fn has_tolls(&self) -> bool {
        self.charge.iter().any(|&charge| charge > 0.0 && charge.is_finite())
    }
}

/// When a loading stops, whoever is still under way.
pub fn loading_end(scenario: &Scenario, vehicles: &Vehicles) -> Time {
    let last = vehicles.all.last().map_or(Time::ZERO, |vehicle| vehicle.departure);
    (last + Time::from_seconds(scenario.settings.loading.max_overrun)).min(Time::HORIZON)
}

fn pool<'a>(rows: impl Iterator<Item = &'a [Tally]>, pooled: &mut Vec<Tally>) {
    pooled.clear();
    for row in rows {
        pooled.resize(row.len(), Tally::default());
        for (sum, tally) in pooled.iter_mut().zip(row) {
            sum.count += tally.count;
            sum.delay += tally.delay;
            sum.clear = sum.clear.max(tally.clear);
        }
    }
}

/// Turns `row` from the least delay of an empty bin into the delay of every bin.
fn fill_delays(row: &mut [f32], tallies: &[Tally], bins: Intervals) {
    let width = bins.width.seconds() as f32;
    let (mut clear, mut before) = (0.0f32, 0.0f32);
    for (bin, (delay, tally)) in row.iter_mut().zip(tallies).enumerate() {
        let own = match tally.count {
            0 => delay.max(clear - (bin as f32 + 0.5) * width),
            count => tally.delay / count as f32,
        };
        *delay = own.max(before - width).max(0.0);
        (clear, before) = (clear.max(tally.clear), *delay);
    }
}
