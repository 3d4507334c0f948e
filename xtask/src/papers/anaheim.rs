//! The study in `configs/flow-models.toml`, on Anaheim.

use std::collections::HashMap;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::manual::{FLOW_MODELS, row};
use crate::common::markdown::{figure, percent, replace_block, table};
use crate::common::{output_of, public_data, repository, wardrop_binary};

type Row = HashMap<String, String>;

fn rows(file: &Path) -> Result<Vec<Row>> {
    Ok(csv::Reader::from_path(file)?.deserialize().collect::<Result<_, _>>()?)
}

pub fn measure() -> Result<()> {
    let (wardrop, data) = (wardrop_binary()?, public_data("tntp/Anaheim")?);
    let scratch = tempfile::tempdir()?;
    let (scenario, out) = (scratch.path().join("anaheim"), scratch.path().join("study"));
    output_of(
        Command::new(&wardrop)
            .args(["import", "tntp", "--length-unit", "ft", "--time-unit", "min"])
            .args(["Anaheim_net.tntp", "Anaheim_trips.tntp"].map(|name| data.join(name)))
            .arg("-o")
            .arg(&scenario),
    )?;
    let mut study = Command::new(&wardrop);
    study.arg("study").arg(repository().join("configs/flow-models.toml"));
    study.args(["--threads", "1", "--scenario"]).arg(&scenario).arg("-o").arg(&out);
    // A missed target is a figure to report.
    ensure!(matches!(study.status()?.code(), Some(0 | 3)), "the study failed");

    let timing = rows(&out.join("timing.csv"))?;
    let line = |run: &Row| {
        let number =
            |row: &Row, column: &str| row[column].parse::<f64>().context(column.to_owned());
        let last = timing.iter().rfind(|row| row["run_id"] == run["run_id"]).context("no times")?;
        let cells = [
            run["iterations"].clone(),
            percent(number(run, "path_gap")?),
            percent(number(run, "path_gap_worst_interval")?),
            percent(number(run, "vehicle_gap")?),
            figure(number(run, "mean_travel_time")? / 60.0),
            run["interventions"].clone(),
            figure(number(last, "seconds")?),
        ];
        Ok(row(&format!("`{}`", run["loading.model"]), cells))
    };
    let lines: Vec<_> = rows(&out.join("runs.csv"))?.iter().map(line).collect::<Result<_>>()?;
    let header = "Model | Iterations | Path gap | In the worst interval | Vehicle gap \
                  | Mean trip, minutes | Interventions | Seconds";
    replace_block(FLOW_MODELS, "anaheim", &table(header, lines))
}
