//! Adds each vehicle's delays to the bins in which it entered its links.
//!
//! Each thread takes a stretch of time. A bin's sums run in the order of the vehicles however time
//! is shared out, and so are the same on any number of threads.

use std::ops::Range;

use rayon::prelude::*;
use wardrop_network::{
    ClassId, Graph, Intervals, Itineraries, Model, Time, Trajectories, TurnId, Vehicles,
};

use super::table::TurnTimes;
use super::tallies::{Entry, PERIOD, Period, add_all};
use crate::ClassCosts;
use crate::barred::{Barred, held};

/// So many entries are added together, so that their waits on memory overlap.
const AT_ONCE: usize = 512;

/// What a loader hands to `TurnTimes::measure`.
#[derive(Clone, Copy)]
pub struct Measured<'a> {
    pub model: &'a Model,
    pub graph: &'a Graph,
    pub vehicles: &'a Vehicles,
    pub itineraries: &'a Itineraries,
    pub trajectories: &'a Trajectories,
}

impl TurnTimes {
    /// A vehicle still under way at `end` counts with the time that it has spent so far.
    pub(super) fn tally(&self, measured: Measured<'_>, tiles: usize, end: Time) -> Vec<Period> {
        let Measured { model, graph, vehicles, .. } = measured;
        let (free_times, barred): (Vec<Vec<f32>>, _) = ClassId::all(model.settings.classes.len())
            .map(|class| {
                let ClassCosts { slower_by, barred, .. } = ClassCosts::new(model, graph, class);
                let turns = graph.turns.iter().zip(slower_by);
                (turns.map(|(t, by)| t.free_time as f32 + by).collect(), barred)
            })
            .unzip();
        let TurnTimes { bins, ref origin_rows, .. } = *self;
        let mut periods = vec![Period::new(tiles); bins.count.div_ceil(PERIOD)];
        let is_lead_in = graph.turns.iter().map(|turn| turn.is_lead_in).collect();
        let tallier = Tallier { measured, bins, origin_rows, free_times, barred, is_lead_in, end };

        let (threads, mut rest, mut first) = (rayon::current_num_threads(), &mut periods[..], 0);
        let mut stretches = Vec::new();
        for thread in 1..=threads {
            // Up to the moment at which this share of the vehicles has set out, and a little more.
            let next = vehicles.all.get(thread * vehicles.len() / threads);
            let count = next.map_or(rest.len(), |v| bins.of(v.departure) / PERIOD + 1 - first);
            stretches.push((first, rest.split_off_mut(..count).expect("the bins hold all")));
            first += count;
        }
        stretches.into_par_iter().for_each(|(first, periods)| {
            tallier.add(first * PERIOD..(first + periods.len()) * PERIOD, periods);
        });
        periods
    }
}

struct Tallier<'a> {
    measured: Measured<'a>,
    bins: Intervals,
    origin_rows: &'a [Option<u32>],
    /// By class, then turn.
    free_times: Vec<Vec<f32>>,
    /// By class.
    barred: Vec<Option<Box<Barred>>>,
    /// By turn.
    is_lead_in: Vec<bool>,
    end: Time,
}

impl Tallier<'_> {
    fn add(&self, own_bins: Range<usize>, periods: &mut [Period]) {
        let Measured { model, graph, vehicles, itineraries, trajectories } = self.measured;
        let (bins, end) = (self.bins, self.end);
        let from = bins.bounds(own_bins.start).0;
        let until = bins.bounds(own_bins.end).0.min(end + Time(1));
        let seconds = |span: Time| span.0 as f32 * (1.0 / Time::TICKS_PER_SECOND as f32);
        // Exact for all 32-bit times, and faster than dividing.
        let per_tick = u128::from(u64::MAX / u64::from(bins.width.0)) + 1;
        let mut pending = Vec::with_capacity(2 * AT_ONCE);
        let departing = vehicles.ids().zip(&vehicles.all).take_while(|(_, v)| v.departure < until);
        for (id, vehicle) in departing {
            let marks = trajectories.marks_of(id);
            if marks[marks.len() - 1] < from {
                continue;
            }
            if pending.len() >= AT_ONCE {
                add_all(periods, &mut pending);
            }
            let mut add = |row: usize, entry: Time, delay: f32| {
                let bin = ((u128::from(entry.0 - from.0) * per_tick) >> 64) as u32;
                pending.push(Entry {
                    row: row as u32,
                    bin,
                    time: seconds(entry - bins.start),
                    delay,
                });
            };
            itineraries.prefetch_after(id);
            let (path, mut skipped) = (trajectories.path_of(id, itineraries), 0);
            // The wait for a ban's end is one class's own, and stays out of the table.
            let (barred, first) = (self.barred[vehicle.class].as_ref(), graph.turns[path[0]].from);
            if vehicle.departure < from {
                skipped = marks.partition_point(|&mark| mark < from);
                skipped -=
                    path[..skipped].iter().rev().take_while(|&&it| self.is_lead_in[it]).count();
            } else if let Some(row) = self.origin_rows[first]
                && !barred.is_some_and(|it| held(it.on_link(first), vehicle.departure, marks[0]))
            {
                add(
                    row as usize,
                    vehicle.departure,
                    seconds(marks[0].min(end) - vehicle.departure),
                );
            }
            // A bus's time at its stops says nothing about the road.
            let dwells = vehicle.trip().map_or(&[][..], |trip| &model.demand.trips[trip].dwells);
            let stops_on = |turn: TurnId| {
                dwells.iter().any(|d| model.network.stops[d.stop].link == graph.turns[turn].from)
            };
            let free_times = &self.free_times[vehicle.class][..];
            // A driver counts as crossing lead-ins at once, and as losing all that time after them.
            let (mut unhindered, mut has_dwelt) = (None, false);
            for (&turn, &[entry, exit]) in
                path[skipped..].iter().zip(marks[skipped..].array_windows())
            {
                let entry = unhindered.take().unwrap_or(entry);
                if entry >= until {
                    break;
                }
                has_dwelt |= !dwells.is_empty() && stops_on(turn);
                has_dwelt |= barred.is_some_and(|it| held(it.on_turn(turn), entry, exit));
                let mut delay = seconds(exit.min(end) - entry) - free_times[turn];
                if self.is_lead_in[turn] {
                    (unhindered, delay) =
                        (Some(entry + Time::from_seconds(free_times[turn].into())), 0.0);
                }
                if entry >= from && !has_dwelt {
                    add(turn.index(), entry, delay);
                }
                has_dwelt &= unhindered.is_some();
            }
        }
        add_all(periods, &mut pending);
    }
}
