//! Dijkstra's search on the times of entering links, with no estimate of what lies ahead.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::Journey;
use crate::table::Table;

/// The least time from the journey's origin to its destination, at its own departure.
pub fn least_time(table: &Table, journey: &Journey) -> f64 {
    let mut earliest = vec![f64::INFINITY; table.roads.len()];
    // The bits of a time that is not negative are in the same order as the time.
    let mut open = BinaryHeap::new();
    for &link in &table.start_links[journey.origin] {
        let wait = table.read(&table.roads[link].origin_waits, journey.departure);
        earliest[link] = journey.departure + wait;
        open.push(Reverse((earliest[link].to_bits(), link)));
    }
    let mut arrival = f64::INFINITY;
    while let Some(Reverse((entry, link))) = open.pop() {
        let (entry, road) = (f64::from_bits(entry), &table.roads[link]);
        if entry >= arrival {
            break;
        }
        if entry > earliest[link] {
            continue;
        }
        for (next, delays) in &road.turns {
            let exit = entry + road.free_time + table.read(delays, entry);
            match *next {
                Some(next) if exit < earliest[next] => {
                    earliest[next] = exit;
                    open.push(Reverse((exit.to_bits(), next)));
                }
                None if road.ends_at == Some(journey.destination) => arrival = arrival.min(exit),
                _ => {}
            }
        }
    }
    arrival - journey.departure
}
