//! Makes the table from a loading's trajectories.

use std::ops::Range;

use rayon::prelude::*;
use wardrop_network::{Graph, Intervals, Model, Time, TurnId, ZoneId, loading_end};

use super::bin_width::bin_width;
use super::fill::Filler;
use super::table::{TurnTimes, hull};
use super::tallies::{PERIOD, Period};
use super::tally::Measured;
use super::tiles::{TILE, Tile};

impl TurnTimes {
    /// `lone_delay(turn, bins, row)` adds to each bin of `row` the seconds that a vehicle alone
    /// on the road would lose if it entered then: at a signal, say, or a closure.
    pub fn measure(
        &mut self,
        measured: Measured<'_>,
        lone_delay: impl Fn(TurnId, Intervals, &mut [f32]) + Sync,
    ) {
        self.measure_with_junctions(measured, lone_delay, |_| None::<fn(Time) -> Time>);
    }

    /// `next_chance(turn)` tells, for a turn with a sign or a light, how long after the vehicle
    /// ahead has left the link the next one could.
    pub fn measure_with_junctions<G: FnMut(Time) -> Time>(
        &mut self,
        measured: Measured<'_>,
        lone_delay: impl Fn(TurnId, Intervals, &mut [f32]) + Sync,
        next_chance: impl Fn(TurnId) -> Option<G> + Sync,
    ) {
        let (tiles, end) = self.lay_out(measured);
        self.volumes.clear();
        let periods = self.tally(measured, tiles, end);
        self.entered = vec![0..0; tiles];
        for (first, period) in (0..).step_by(PERIOD).zip(&periods) {
            for tile in period.entered() {
                let (known, bins) = (&mut self.entered[tile], first..first + PERIOD);
                *known = if Range::is_empty(known) { bins } else { hull(known.clone(), bins) };
            }
        }
        let mut tiles = std::mem::take(&mut self.tiles);
        let filler = || Filler::new(measured, self, &periods, &lone_delay);
        let each = tiles.par_iter_mut().enumerate();
        each.for_each_init(filler, |filler, (number, tile)| {
            filler.fill(number, tile, &next_chance)
        });
        self.tiles = tiles;
        self.volumes = periods.into_par_iter().map(Period::into_volumes).collect();
    }

    /// Of roads with no traffic and no signals.
    pub fn empty(model: &Model, graph: &Graph) -> TurnTimes {
        let (vehicles, itineraries, trajectories) = &Default::default();
        let mut table = TurnTimes::default();
        table.measure(Measured { model, graph, vehicles, itineraries, trajectories }, |_, _, _| {});
        table
    }

    /// Sizes the table, and returns its tiles and when the loading ended.
    fn lay_out(&mut self, measured: Measured<'_>) -> (usize, Time) {
        let Measured { model, graph, vehicles, trajectories, .. } = measured;
        let first = vehicles.all.first().map_or(Time::ZERO, |vehicle| vehicle.departure);
        let cut_off = loading_end(model, vehicles);
        let arrivals = vehicles.ids().map(|id| trajectories.arrival(id).unwrap_or(cut_off));
        let end = arrivals.max().unwrap_or(first);
        let width = *self.width.get_or_insert_with(|| bin_width(model));
        // The bin after the last arrival holds the empty network, and serves all later times.
        self.bins = Intervals::covering(first, end + width, width);

        self.origin_rows.clear();
        self.origin_rows.resize(graph.link_count(), None);
        let mut rows = graph.turns.len() as u32;
        for &link in ZoneId::all(graph.zone_count()).flat_map(|zone| graph.start_links(zone)) {
            if !model.network.links[link].is_connector() && self.origin_rows[link].is_none() {
                self.origin_rows[link] = Some(rows);
                rows += 1;
            }
        }
        let tiles = (rows as usize).div_ceil(TILE);
        self.tiles.resize_with(tiles, Tile::default);
        (tiles, end)
    }
}
