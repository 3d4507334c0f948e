//! The memory that a run will need, worked out before any of it is taken.

use std::collections::{BTreeSet, VecDeque};
use std::fmt;
use std::sync::OnceLock;

use wardrop_costs::bin_width;
use wardrop_network::{Graph, LinkId, Model, ModelError, NodeControl, ZoneId};

/// Bytes, from the peaks of the benchmark's cities. A cell is a turn in a bin with traffic.
const FOR_ANY_RUN: f64 = 2e7;
const A_VEHICLE: f64 = 170.0;
const A_CROSSING: f64 = 16.0;
const A_TURN: f64 = 3_000.0;
const A_CELL: f64 = 28.0;
/// The table holds the wait at a signal or a sign for every bin, with traffic or without.
const AN_IDLE_CELL: f64 = 6.0;
/// The cells that one vehicle on one link can make the table keep.
const CELLS_A_CROSSING: f64 = 64.0;
/// The estimate is rough, so a run is refused only if this share of it does not fit.
const SURELY: f64 = 0.8;
/// Trips whose links are counted.
const PROBES: usize = 32;
const QUARTER: f64 = 900.0;

/// In bytes, by what takes them.
#[derive(Clone, Copy, Debug)]
pub struct MemoryNeeds {
    trips: f64,
    roads: f64,
    table: f64,
    vehicles: f64,
    bin: f64,
    last_departure: f64,
}

impl MemoryNeeds {
    pub fn of(model: &Model, graph: &Graph) -> MemoryNeeds {
        let Model { settings, network, demand } = model;
        let cells = demand.cells.iter().map(|it| (it.origin, it.destination, it.volume));
        let pairs = cells.chain(demand.trips.iter().map(|it| (it.origin, it.destination, 1.0)));
        let vehicles = pairs.clone().map(|pair| pair.2).sum::<f64>() * settings.demand.scale;
        let crossings = vehicles * links_a_trip(graph, pairs);

        let cells = demand.cells.iter().map(|cell| (cell.start, cell.end));
        let periods = cells.chain(demand.trips.iter().map(|trip| (trip.departure, trip.departure)));
        let quarter = |time: f64| (time.min(1e6) / QUARTER) as u32;
        let periods = BTreeSet::from_iter(periods.map(|it| (quarter(it.0), quarter(it.1))));
        let busy = BTreeSet::from_iter(periods.into_iter().flat_map(|(first, last)| first..=last));
        let [first, last] = [busy.first(), busy.last()].map(|it| f64::from(*it.unwrap_or(&0)));

        let (bin, turns) = (bin_width(model).seconds(), graph.turns.len() as f64);
        let control = |link: LinkId| network.nodes[network.links[link].to].control;
        let held =
            graph.turns.iter().filter(|turn| control(turn.from) != NodeControl::None).count();
        let cells = (turns * busy.len() as f64 * QUARTER / bin).min(crossings * CELLS_A_CROSSING);
        let idle_cells = held as f64 * (last + 1.0 - first) * QUARTER / bin;
        MemoryNeeds {
            trips: vehicles * A_VEHICLE + crossings * A_CROSSING,
            roads: FOR_ANY_RUN + turns * A_TURN,
            table: cells * A_CELL + idle_cells * AN_IDLE_CELL,
            vehicles,
            bin,
            last_departure: last * QUARTER,
        }
    }

    pub fn bytes(&self) -> f64 {
        self.trips + self.roads + self.table
    }

    /// Refuses a run that this process has no room for.
    pub fn check(&self) -> Result<(), ModelError> {
        static ROOM: OnceLock<f64> = OnceLock::new();
        self.check_within(*ROOM.get_or_init(room))
    }

    fn check_within(&self, room: f64) -> Result<(), ModelError> {
        if SURELY * self.bytes() <= room {
            return Ok(());
        }
        let advice = if self.table > self.trips.max(self.roads) {
            format!(
                "the table of turn times, in bins of {} s until {:.0}:00: raise loading.cost_bin, \
                 take out any stray late trips",
                self.bin,
                self.last_departure / 3_600.0
            )
        } else if self.trips > self.roads {
            format!("its {:.0} vehicles: check the volumes and demand.scale", self.vehicles)
        } else {
            "the network: cut out a smaller area".into()
        };
        Err(ModelError(format!(
            "the run needs about {self} of memory, and has {}. Most is for {advice}, or use a \
             larger machine",
            size(room)
        )))
    }
}

impl fmt::Display for MemoryNeeds {
    fn fmt(&self, to: &mut fmt::Formatter<'_>) -> fmt::Result {
        to.write_str(&size(self.bytes()))
    }
}

fn size(bytes: f64) -> String {
    match bytes {
        ..1e9 => format!("{:.0} MB", (bytes / 1e7).ceil() * 10.0),
        _ => format!("{:.1} GB", bytes / 1e9),
    }
}

/// The least of the machine's memory and the limits of the container and the process.
fn room() -> f64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let machine = Some(system.total_memory() + system.total_swap());
    let container = system.cgroup_limits().map(|limits| limits.total_memory + limits.free_swap);
    #[cfg(unix)]
    let process = rlimit::Resource::AS.get_soft().ok();
    #[cfg(not(unix))]
    let process = None;
    let known = [machine, container, process].into_iter().flatten().filter(|&bytes| bytes > 0);
    known.min().map_or(f64::INFINITY, |bytes| bytes as f64)
}

/// The mean of the fewest links, over trips spread evenly through the pairs and their volumes.
fn links_a_trip(graph: &Graph, pairs: impl Iterator<Item = (ZoneId, ZoneId, f64)> + Clone) -> f64 {
    let step = pairs.clone().map(|pair| pair.2).sum::<f64>() / PROBES as f64;
    let (mut due, mut links) = (step / 2.0, 0.0);
    for (origin, destination, volume) in pairs {
        due -= volume;
        if due < 0.0 {
            let probes = (-due / step).ceil();
            links += probes * fewest_links(graph, origin, destination) as f64;
            due += probes * step;
        }
    }
    links / PROBES as f64
}

/// 0 if there is no path.
fn fewest_links(graph: &Graph, origin: ZoneId, destination: ZoneId) -> usize {
    let mut is_reached = vec![false; graph.link_count()];
    let mut open: VecDeque<_> = graph.start_links(origin).iter().map(|&link| (link, 1)).collect();
    while let Some((link, count)) = open.pop_front() {
        for turn in graph.turns_from(link) {
            match graph.turns[turn].to {
                None if graph.end_turns(destination).contains(&turn) => return count,
                Some(next) if !std::mem::replace(&mut is_reached[next], true) => {
                    open.push_back((next, count + 1));
                }
                _ => {}
            }
        }
    }
    0
}
