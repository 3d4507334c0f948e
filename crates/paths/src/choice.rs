//! Picks the search that does less work on a sample. It counts work and not time, so that every
//! run chooses alike.

use rayon::prelude::*;
use wardrop_network::VehicleId;

use crate::Search;
use crate::star::Star;
use crate::sweep::Sweep;
use crate::task::Task;

const SAMPLES: usize = 4;
/// Measured: a label of A* takes as long as this much of a sweep's work.
const LABEL_WORK: u64 = 14;

pub fn cheaper_search(task: Task<'_>, by_origin: &[VehicleId]) -> Search {
    let windows: [_; SAMPLES] = std::array::from_fn(|sample| {
        let rest = &by_origin[(2 * sample + 1) * by_origin.len() / (2 * SAMPLES)..];
        let origin = |&id: &VehicleId| task.vehicles.all[id].origin;
        task.window(&rest[..rest.partition_point(|id| origin(id) == origin(&rest[0]))])
    });
    let (by_sweeps, by_stars) =
        rayon::join(|| sweep_work(task, &windows), || star_work(task, &windows));
    if by_stars < by_sweeps { Search::AStar } else { Search::LabelCorrecting }
}

/// For each vehicle.
fn sweep_work(task: Task<'_>, windows: &[&[VehicleId]]) -> f64 {
    let (mut sweep, mut count) = (Sweep::new(task.ways), 0);
    for window in windows {
        task.sweep(&mut sweep, window);
        count += window.len();
    }
    sweep.work as f64 / count as f64
}

/// For each vehicle; infinite if the potentials would have to be found anew each time.
fn star_work(task: Task<'_>, windows: &[&[VehicleId]]) -> f64 {
    let sample = windows.iter().flat_map(|own| own.iter().step_by(own.len().div_ceil(16)));
    let sample: Vec<VehicleId> = sample.copied().collect();
    if !sample.iter().all(|&id| task.ways.keeps_potentials_of(task.vehicles.all[id].destination)) {
        return f64::INFINITY;
    }
    let labels = |ids: &[VehicleId]| {
        let mut star = Star::new(task.ways.graph.link_count());
        ids.iter().for_each(|&id| drop(task.star(&mut star, &[id])));
        star.work
    };
    let labels: u64 = sample.par_chunks(8).map(labels).sum();
    (labels * LABEL_WORK) as f64 / sample.len() as f64
}
