//! `zone_part.csv`: zones whose cells are shared out among other zones, by weight.

use std::collections::HashMap;

use wardrop_network::keyed::{GOLDEN_STEP, Key};
use wardrop_network::{DemandCell, ZoneId};

use super::reader::Reader;

/// A cell may always become this many, however few its trips.
const FEWEST_PIECES: f64 = 4.0;

/// Parts, each with the sum of the weights up to its own.
type Parts = Vec<(ZoneId, f64)>;

fn total(parts: &[(ZoneId, f64)]) -> f64 {
    parts.last().map_or(0.0, |last| last.1)
}

fn shares(parts: &[(ZoneId, f64)]) -> impl Iterator<Item = (ZoneId, f64)> {
    let before = [0.0].into_iter().chain(parts.iter().map(|part| part.1));
    parts.iter().zip(before).map(|(&(zone, sum), before)| (zone, (sum - before) / total(parts)))
}

/// `place` is from 0 to 1.
fn part_at(parts: &[(ZoneId, f64)], place: f64) -> ZoneId {
    let weight = place * total(parts);
    parts[parts.partition_point(|part| part.1 <= weight).min(parts.len() - 1)].0
}

impl Reader<'_> {
    /// Once the cells are read.
    pub(super) fn share_out_cells(&mut self) {
        let Some(table) = self.strict_table("zone_part.csv", &["zone_id", "part_zone_id"]) else {
            return;
        };
        let [whole, part, weights @ ..] =
            table.columns(["zone_id", "part_zone_id", "origin_weight", "destination_weight"]);
        let mut by_end: [HashMap<ZoneId, Parts>; 2] = Default::default();
        self.each_row(&table, |reader, row| {
            row.require(&[whole, part]);
            let zones = reader.zone_in(row, whole).zip(reader.zone_in(row, part));
            for (known, weight) in by_end.iter_mut().zip(weights) {
                let weight = row.within(weight, 0.0..=1e12).filter(|&weight| weight > 0.0);
                if let Some(((whole, part), weight)) = zones.zip(weight) {
                    let parts = known.entry(whole).or_default();
                    parts.push((part, total(parts) + weight));
                }
            }
        });
        // The volumes may be past their limit.
        if self.faults.has_errors() {
            return;
        }
        let (zones, cells) = (&self.model.network.zones, &mut self.model.demand.cells);
        for cell in std::mem::take(cells) {
            let wholes = [[(cell.origin, 1.0)], [(cell.destination, 1.0)]];
            let [origins, destinations] = [0, 1]
                .map(|end| by_end[end].get(&wholes[end][0].0).map_or(&wholes[end][..], |own| own));
            let piece = |origin, destination, share: f64| DemandCell {
                origin,
                destination,
                volume: cell.volume * share,
                ..cell
            };
            let pieces = cell.volume.ceil().max(FEWEST_PIECES);
            if (origins.len() * destinations.len()) as f64 <= pieces {
                cells.extend(shares(origins).flat_map(|(from, of_origin)| {
                    shares(destinations).map(move |(to, share)| piece(from, to, of_origin * share))
                }));
                continue;
            }
            // All pairs of parts would far outnumber the trips, so an even sample stands for them.
            let key = Key::new(cell.start.to_bits()).with_text(&zones[cell.origin].id);
            let key = key.with_text(&zones[cell.destination].id);
            cells.extend((0..pieces as u32).map(f64::from).map(|nth| {
                let from = part_at(origins, (nth + key.with(0).uniform()) / pieces);
                let to = part_at(destinations, (nth * GOLDEN_STEP + key.with(1).uniform()).fract());
                piece(from, to, 1.0 / pieces)
            }));
        }
    }
}
