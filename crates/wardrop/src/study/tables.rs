//! The study's CSV files. All but `timing.csv` are the same wherever the runs were made.

use std::path::Path;

use wardrop_tables::output::{OutputError, Table};

use super::findings::{Finding, Findings, Row};
use super::record::{MEASURES, Record};
use super::statistics::Estimate;

pub const FILES: [&str; 4] = ["runs.csv", "iterations.csv", "timing.csv", "means.csv"];
const DECIMALS: u32 = 8;

pub fn write(findings: &Findings, out: &Path) -> Result<(), OutputError> {
    let table = |own: &[&[&str]]| {
        let factors: Vec<&str> = findings.factors.iter().map(String::as_str).collect();
        Table::new(&[factors, own.concat()].concat())
    };
    let (run, measures) =
        (["seed", "run_id", "release"], MEASURES.each_ref().map(|measure| measure.name));
    let finals: Vec<&str> = finals(&Record::default()).map(|(name, _)| name).collect();
    let mut runs =
        table(&[&run, &["status", "converged", "missed"], &finals, &["error", "stop_reason"]]);
    let mut iterations = table(&[&run, &["iteration"], &measures]);
    let mut timing = table(&[&run, &["iteration", "seconds", "threads"]]);
    let mut means = table(&[&["release", "measure", "runs", "mean", "sd", "ci_low", "ci_high"]]);
    for finding in &findings.variants {
        let mut levels = Table::default();
        finding.levels.iter().fold(&mut levels, |cells, level| cells.text(level));
        for Row { seed, id, record } in &finding.rows {
            let mut head = levels.clone();
            head.text(&seed.map_or(String::new(), |seed| seed.to_string()));
            head.text(id).text(&finding.release);
            add_run(runs.cells(&head), record.as_ref());
            if let Some(record) = record {
                add_iterations(&mut iterations, &mut timing, &head, record);
            }
        }
        add_means(&mut means, levels.text(&finding.release), finding);
    }
    let mut tables = [runs, iterations, timing, means].into_iter().zip(FILES);
    tables.try_for_each(|(table, name)| table.save(&out.join(name)))
}

/// What a run ends with, by column.
fn finals(record: &Record) -> impl Iterator<Item = (&'static str, Option<f64>)> {
    let iterations = Some(record.iterations() as f64).filter(|&count| count > 0.0);
    let measures = MEASURES.iter().map(|measure| (measure.name, record.last(measure)));
    [("iterations", iterations)].into_iter().chain(measures).chain([("paths", record.paths)])
}

fn add_number(table: &mut Table, value: Option<f64>) -> &mut Table {
    table.rounded(value.unwrap_or(f64::NAN), DECIMALS)
}

fn add_run(table: &mut Table, record: Option<&Record>) {
    match record {
        None => table.text("pending").empty().empty(),
        Some(record) if record.error.is_some() => table.text("failed").empty().empty(),
        Some(record) => {
            table.text("done").text(&record.converged.to_string()).text(&record.missed.to_string())
        }
    };
    let blank = Record::default();
    let record = record.unwrap_or(&blank);
    finals(record).map(|(_, value)| value).fold(&mut *table, add_number);
    let error: Vec<&str> = record.error.iter().flat_map(|e| e.lines()).map(str::trim).collect();
    let reason = serde_json::json!(record.stop_reason);
    table.text(&error.join("; ")).text(reason.as_str().unwrap_or_default()).end_row();
}

fn add_iterations(values: &mut Table, timing: &mut Table, head: &Table, record: &Record) {
    for (position, &seconds) in record.seconds.iter().enumerate() {
        let row = values.cells(head).integer(position + 1);
        MEASURES.iter().map(|measure| record.at(measure, position)).fold(row, add_number).end_row();
        let row = timing.cells(head).integer(position + 1);
        row.rounded(seconds, 4).integer(record.threads).end_row();
    }
}

fn add_means(table: &mut Table, levels: &Table, finding: &Finding) {
    for (column, (name, _)) in finals(&Record::default()).enumerate() {
        let values = finding.done().filter_map(|record| finals(record).nth(column)?.1);
        let Estimate { count, mean, deviation, margin } = Estimate::of(values);
        if count > 0 {
            let row = table.cells(levels).text(name).integer(count);
            let figures = [mean, deviation, mean - margin, mean + margin];
            figures.map(Some).into_iter().fold(row, add_number).end_row();
        }
    }
}
