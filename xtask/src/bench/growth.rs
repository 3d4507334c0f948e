//! How time and memory follow the number of threads and the size of the city.

use anyhow::Result;
use wardrop_benches::GridCity;

use super::rig::{BERLIN_CENTER, BERLIN_DISTRICTS, Rig, Run, best_of};
use crate::common::markdown::{figure, percent, table, whole};

const STAGES: &str = "Wall (s) | CPU (s) | Start (s) | Loading (s) | Routing (s) | Reassignment (s) \
                      | Memory (MB)";

fn stages(name: String, run: &Run) -> Vec<String> {
    let (spent, stages) = (run.spent, &run.timing.stages);
    let mut row = vec![name, figure(spent.seconds), figure(spent.cpu_seconds)];
    row.extend(
        [stages.setup_s, stages.loading_s, stages.routing_s, stages.reassignment_s].map(figure),
    );
    row.push(whole(run.megabytes()));
    row
}

pub fn threads(rig: &mut Rig) -> Result<String> {
    const ITERATIONS: u32 = 8;
    let city = rig.pick(BERLIN_DISTRICTS, BERLIN_CENTER);
    let scenario = rig.import(city)?;
    let on = |threads| rig.run(&scenario, ITERATIONS, &["--threads", threads]);
    let gain = |[one, two]: &[Run; 2]| one.spent.seconds / two.spent.seconds;
    // In pairs, so that a slow minute of the machine falls on both alike.
    let pairs = (0..rig.pick(1, 3)).map(|_| Ok([on("1")?, on("2")?]));
    let mut pairs = pairs.collect::<Result<Vec<_>>>()?;
    pairs.sort_by(|a, b| gain(a).total_cmp(&gain(b)));
    let median @ [one, two] = &pairs[pairs.len() / 2];
    // Amdahl's law, solved for the share that the second thread does not speed up.
    let serial = (2.0 / gain(median) - 1.0).max(0.0);
    let on_cores = |cores: f64| figure(1.0 / (serial + (1.0 - serial) / cores));
    Ok(format!(
        "{}\nOver a whole run of {ITERATIONS} iterations of {}, two threads are {} times as fast \
         as one. The pairs of runs range from {} to {}. That is a serial share of {}, which allows \
         {} times on 16 cores and {} on 64.",
        table(&format!("Threads | {STAGES}"), [stages("1".into(), one), stages("2".into(), two)]),
        city.name,
        figure(gain(median)),
        figure(gain(&pairs[0])),
        figure(gain(&pairs[pairs.len() - 1])),
        percent(serial),
        on_cores(16.0),
        on_cores(64.0),
    ))
}

pub fn scaling(rig: &mut Rig) -> Result<String> {
    const ITERATIONS: u32 = 2;
    let measure = |links: usize, tries: usize| -> Result<[f64; 6]> {
        let scenario = rig.grid(GridCity::with_links(links))?;
        let seconds = |run: &Run| run.timing.stages.loading_s / f64::from(ITERATIONS);
        let best = |options| best_of(tries, || rig.run(&scenario, ITERATIONS, options), seconds);
        let (run, alone) = (best(&[])?, best(&["--threads", "1"])?);
        let vehicles = run.summary.demand.generated as f64;
        let length = run.summary.traversals as f64 / vehicles;
        let [on_all, on_one] = [&run, &alone].map(|run| 1e3 * seconds(run) / length);
        Ok([links as f64, vehicles, length, on_all, on_one, run.megabytes()])
    };
    // A long loading evens out the machine's noise by itself.
    let links = rig.pick(400, 2_000);
    let (small, large) = (measure(links, rig.pick(1, 3))?, measure(10 * links, 1)?);
    let ratios: [f64; 6] = std::array::from_fn(|column| large[column] / small[column]);
    let rows = [("Small", small), ("Large", large), ("Ratio", ratios)]
        .map(|(name, numbers)| [name.into()].into_iter().chain(numbers.map(figure)).collect());
    let header = "Grid | Links | Vehicles | Links a trip | A loading per link of trip length (ms) \
                  | The same on one thread | Memory (MB)";
    Ok(table(header, rows))
}

/// The second iteration is the first with every stage.
pub fn large(rig: &mut Rig) -> Result<String> {
    let scenario = rig.grid(GridCity::with_links(rig.pick(2_000, 100_000)))?;
    let release = (!rig.effort.quick).then(|| rig.of_release()).transpose()?;
    let builds = release.iter().map(|it| ("Release 0.1", it)).chain([("This one", &*rig)]);
    let (mut rows, mut first) = (Vec::new(), None);
    for (name, rig) in builds {
        let run = rig.run(&scenario, 2, &[])?;
        let (ends, mut row) = (run.iteration_ends(), stages(name.into(), &run));
        let seconds = ends[1] - ends[0];
        row.extend([seconds, *first.get_or_insert(seconds) / seconds].map(figure));
        row.extend([percent(run.summary.gap.vehicle), whole(run.summary.demand.unfinished as f64)]);
        rows.push(row);
    }
    let header =
        format!("Build | {STAGES} | Second iteration (s) | Times as fast | Gap | Unfinished");
    Ok(table(&header, rows))
}
