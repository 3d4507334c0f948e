//! Chicago-Regional and Anaheim beside release 0.1, and how a region's searches bear tolls and jams.

use std::path::Path;

use anyhow::{Context, Result};
use wardrop_scenario::Overrides;

use super::rig::{ANAHEIM, BERLIN_DISTRICTS, Rig, Run, best_of};
use crate::common::markdown::{figure, percent, table, whole};

/// Of the earlier release, which then has a gap of about 4%.
const ITERATIONS: u32 = 9;

pub fn beside_release(rig: &mut Rig) -> Result<String> {
    if rig.effort.quick {
        return Ok("Chicago-Regional takes too long for --quick.".into());
    }
    let release = rig.of_release()?;
    // That release leaves out the tolls of a class without a value of time.
    let old = release.run(&release.chicago_regional(&[])?, ITERATIONS, &[])?;
    let new = rig.settle(&without_tolls(rig)?, 1, &["--compact"])?;
    let old_gap = old.summary.gap.vehicle;
    let row = |name: &str, run: &Run| -> Result<Vec<String>> {
        let (ends, stages) = (run.iteration_ends(), &run.timing.stages);
        let time_to = |gap: f64| {
            let first = run.gaps.iter().position(|row| row.vehicle_gap <= gap);
            first.map_or("never".into(), |at| figure(ends[at]))
        };
        let mut row = vec![name.into(), ends.len().to_string(), percent(run.summary.gap.vehicle)];
        let each = [stages.loading_s, stages.routing_s, stages.reassignment_s];
        row.push(figure((run.assignment_seconds() - stages.setup_s) / ends.len() as f64));
        row.extend(each.map(|seconds| figure(seconds / ends.len() as f64)));
        row.extend([run.spent.seconds, run.spent.seconds / stages.loading_s].map(figure));
        row.extend([time_to(old_gap), time_to(0.01)]);
        row.extend([run.megabytes(), megabytes_in(&run.results())?].map(whole));
        Ok(row)
    };
    let header = format!(
        "Build | Iterations | Gap | An iteration (s) | Loading | Searching | Reassigning | Whole run \
         (s) | Over its loadings | Time to {} (s) | To 1% (s) | Memory (MB) | Disk (MB)",
        percent(old_gap)
    );
    Ok(table(&header, [row("Release 0.1", &old)?, row("This one, `--compact`", &new)?]))
}

pub fn searches(rig: &mut Rig) -> Result<String> {
    if rig.effort.quick {
        return Ok("Chicago-Regional takes too long for --quick.".into());
    }
    let (free, tolled) = (without_tolls(rig)?, rig.chicago_regional(Rig::CHICAGO_TOLLS)?);
    let cases =
        [("As it is", &free, 1), ("With its tolls", &tolled, 1), ("3 times the demand", &free, 3)];
    let (mut rows, mut first) = (Vec::new(), None);
    for (name, scenario, scale) in cases {
        let scale = format!("demand.scale={scale}");
        let run = rig.run(scenario, 2, &["--set", &scale, "--tables", "none"])?;
        let stages = &run.timing.stages;
        // The exact search comes after the last iteration.
        let others = stages.setup_s + stages.loading_s + stages.reassignment_s;
        let seconds = [(run.assignment_seconds() - others) / 2.0, stages.routing_s];
        let mut row = vec![name.into(), whole(run.summary.demand.unfinished as f64)];
        for (own, first) in seconds.into_iter().zip(*first.get_or_insert(seconds)) {
            row.extend([own, own / first].map(figure));
        }
        rows.push(row);
    }
    let header =
        "Case | Stuck | A sampled search and its gaps (s) | Ratio | All searches (s) | Ratio";
    Ok(table(header, rows))
}

pub fn anaheim(rig: &mut Rig) -> Result<String> {
    let (release, city) = (rig.of_release()?, rig.pick(BERLIN_DISTRICTS, ANAHEIM));
    let (mut rows, mut first) = (Vec::new(), None);
    for (name, rig) in [("Release 0.1", &release), ("This one", rig)] {
        let scenario = rig.import(city)?;
        let attempt = || {
            let run = rig.settle(&scenario, 1, &[])?;
            let at = run.gaps.iter().position(|row| row.vehicle_gap_worst_interval <= 0.01);
            at.map(|at| (at + 1, run.iteration_ends()[at])).context("the gap stays over 1%")
        };
        let (iteration, seconds) = best_of(rig.pick(1, 3), attempt, |found| found.1)?;
        let ratio = *first.get_or_insert(seconds) / seconds;
        rows.push(vec![name.into(), iteration.to_string(), figure(seconds), figure(ratio)]);
    }
    Ok(table("Build | Iterations | Time (s) | Times as soon", rows))
}

fn without_tolls(rig: &Rig) -> Result<std::path::PathBuf> {
    let tolled = rig.chicago_regional(Rig::CHICAGO_TOLLS)?;
    let mut model = wardrop_scenario::read(&tolled, &Overrides::default())?.value;
    model.network.links.iter_mut().for_each(|link| link.toll = 0.0);
    rig.save("Chicago-Regional without tolls", &model)
}

/// A checkpoint is no result, and may be deleted.
fn megabytes_in(folder: &Path) -> Result<f64> {
    let mut bytes = 0;
    for entry in std::fs::read_dir(folder).context("reading the results")? {
        let entry = entry?;
        bytes += if entry.file_name() == "checkpoint.bin" { 0 } else { entry.metadata()?.len() };
    }
    Ok(bytes as f64 / 1e6)
}
