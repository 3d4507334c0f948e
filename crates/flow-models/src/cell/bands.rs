//! `stochastic-cell`: the mean of several replications, and the bands that they span.

use rayon::prelude::*;
use wardrop_network::conditions::RoadConditions;
use wardrop_network::{ExtraTable, ExtraValue, Intervals, Time};

use super::cells::Cells;
use crate::layout::Layout;
use crate::nodes::{self, Moved};
use crate::packets::Packets;

const PERCENTILES: [f64; 3] = [0.05, 0.5, 0.95];

/// Those who left one link in one interval of one replication.
#[derive(Clone, Copy, Default)]
struct Outflow {
    vehicles: f32,
    seconds: f32,
}

/// Drivers choose on expected times, so each mark is its mean over the replications. A mark that
/// any replication did not reach is not reached.
pub fn replicate(
    layout: &Layout<'_>,
    conditions: &RoadConditions,
    packets: &Packets,
    tables: &mut Vec<ExtraTable>,
) -> Moved {
    let settings = &layout.model.settings;
    let count = settings.flow_model.replications;
    let first = packets.all.first().map_or(Time::ZERO, |packet| packet.departure);
    let width = Time::from_seconds(settings.loading.report_interval);
    let intervals = Intervals::covering(first, packets.end, width);
    let mut sums = vec![0u64; packets.legs.len()];
    let (mut gridlocks, mut outflows) = (Vec::new(), Vec::new());
    // A batch at a time, so that memory follows the threads and not the replications.
    for batch in Vec::from_iter(0..count).chunks(rayon::current_num_threads()) {
        let load = |&replication: &u32| {
            let cells = &mut Cells::stochastic(layout, replication);
            let moved = nodes::run(layout, conditions, packets, cells);
            (tally(layout, packets, &moved, intervals), moved)
        };
        for (outflow, moved) in batch.par_iter().map(load).collect::<Vec<_>>() {
            for (sum, mark) in sums.iter_mut().zip(moved.marks) {
                *sum = sum.saturating_add(if mark == Time::MAX { u64::MAX } else { mark.0.into() });
            }
            moved.gridlocks.into_iter().for_each(|ring| nodes::record(&mut gridlocks, ring));
            outflows.push(outflow);
        }
    }
    tables.push(bands(layout, intervals, &outflows));
    let mean = |sum: u64| Time(u32::try_from(sum / u64::from(count)).unwrap_or(u32::MAX));
    Moved { marks: sums.into_iter().map(mean).collect(), gridlocks }
}

/// By link, then interval, up to the link's last exit.
fn tally(
    layout: &Layout<'_>,
    packets: &Packets,
    moved: &Moved,
    intervals: Intervals,
) -> Vec<Vec<Outflow>> {
    let mut links = vec![Vec::<Outflow>::new(); layout.roads.len()];
    for (packet, leg, enter, exit) in packets.crossings(&moved.marks) {
        let (link, interval) = (&mut links[layout.graph.turns[leg.turn].from], intervals.of(exit));
        link.resize(link.len().max(interval + 1), Outflow::default());
        link[interval].vehicles += packet.vehicles;
        link[interval].seconds += (exit - enter).seconds() as f32;
    }
    links
}

fn bands(layout: &Layout<'_>, intervals: Intervals, outflows: &[Vec<Vec<Outflow>>]) -> ExtraTable {
    let mut rows = Vec::new();
    for (at, link) in layout.model.network.links.iter().enumerate() {
        for interval in 0..outflows.iter().map(|links| links[at].len()).max().unwrap_or(0) {
            let cells = outflows.iter().map(|links| links[at].get(interval).copied());
            let cells = cells.map(Option::unwrap_or_default);
            let used = cells.clone().filter(|cell| cell.vehicles > 0.0);
            let times: Vec<f32> = used.map(|cell| cell.seconds / cell.vehicles).collect();
            if times.is_empty() {
                continue;
            }
            let (start, end) = intervals.bounds(interval);
            let numbers = [start.seconds(), end.seconds()].into_iter();
            let numbers = numbers
                .chain(percentiles(cells.map(|cell| cell.vehicles).collect()))
                .chain(percentiles(times));
            let id = [ExtraValue::Text(link.id.clone())];
            rows.push(id.into_iter().chain(numbers.map(ExtraValue::Number)).collect());
        }
    }
    let columns = "link_id start end outflow_p5 outflow_p50 outflow_p95 \
                   travel_time_p5 travel_time_p50 travel_time_p95";
    ExtraTable { name: "link_bands", columns: columns.split(' ').collect(), rows }
}

/// Interpolated between the sorted values, and rounded to hundredths.
fn percentiles(mut values: Vec<f32>) -> [f64; 3] {
    values.sort_by(f32::total_cmp);
    PERCENTILES.map(|share| {
        let place = share * (values.len() - 1) as f64;
        let [below, above] = [place.floor(), place.ceil()].map(|at| f64::from(values[at as usize]));
        ((below + (above - below) * place.fract()) * 100.0).round() / 100.0
    })
}
