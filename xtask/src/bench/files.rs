//! What the files around an assignment cost: the scenario, the results and the report page.

use anyhow::Result;

use super::machine::timed;
use super::rig::{ANAHEIM, BERLIN_CENTER, BERLIN_DISTRICTS, Rig};
use crate::common::markdown::{figure, table};
use crate::common::output_of;

const ITERATIONS: u32 = 20;

pub fn share(rig: &mut Rig) -> Result<String> {
    let mut rows = Vec::new();
    for city in [ANAHEIM, rig.pick(BERLIN_DISTRICTS, BERLIN_CENTER)] {
        let run = rig.equilibrium(city, ITERATIONS, 1)?;
        let (all, writing) = (run.spent.seconds, run.timing.writing_s);
        let outside = all - run.assignment_seconds();
        let mut row = vec![city.name.to_owned()];
        row.extend([all, run.spent.cpu_seconds, outside - writing, writing].map(figure));
        row.push(format!("{:.0}%", 100.0 * outside / all));
        rows.push(row);
    }
    let header = "Network | Wall (s) | CPU (s) | Reading (s) | Writing (s) | Share";
    Ok(format!("Runs of {ITERATIONS} iterations:\n\n{}", table(header, rows)))
}

pub fn report(rig: &mut Rig) -> Result<String> {
    let city = rig.pick(BERLIN_DISTRICTS, BERLIN_CENTER);
    let results = rig.equilibrium(city, ITERATIONS, 1)?.results();
    let page = results.with_file_name("report.html");
    let (written, spent) =
        timed(|| output_of(rig.wardrop().arg("report").arg(&results).arg("-o").arg(&page)));
    written?;
    let shown = crate::picture::measure(&page)?;
    let megabytes = shown.bytes as f64 / 1e6;
    let mut row = vec![city.name.to_owned()];
    row.extend([spent.seconds, megabytes, shown.open_s].map(figure));
    row.extend([shown.frame_ms_median, shown.frame_ms_p95, shown.redraw_ms].map(figure));
    let header = "Network | Written in (s) | Size (MB) | Opens in (s) | Frame while panning (ms) \
                  | Its 95th percentile (ms) | Full redraw (ms)";
    Ok(table(header, [row]))
}
