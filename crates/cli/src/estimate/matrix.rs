//! `export assignment-matrix`.

use std::path::PathBuf;

use anyhow::bail;
use wardrop_estimate::AssignmentMatrix;
use wardrop_results::Results;
use wardrop_results::counts::read_detectors;
use wardrop_tables::output::{FileClaim, FileKind};

const KIND: FileKind = FileKind {
    name: "an assignment matrix",
    marks: &["%%MatrixMarket|counted_class|link_id,next_link_id,class,start,end,count\n|\
              count,background\n|o_zone_id,d_zone_id,class,start,end,volume"],
};

#[derive(clap::Args)]
pub struct MatrixFlags {
    /// The results folder of a run
    results: PathBuf,
    /// NAME.csv, NAME.parquet, or NAME.mtx (Matrix Market, with NAME_rows.csv and NAME_columns.csv)
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// A table of link_id, and optionally direction, next_link_id and class; counts will do
    /// [default: all links]
    #[arg(long, value_name = "FILE")]
    detectors: Option<PathBuf>,
    /// All turns, in place of all links
    #[arg(long, conflicts_with = "detectors")]
    turns: bool,
    /// The width of a count interval [default: loading.report_interval]
    #[arg(long, value_name = "SECONDS")]
    interval: Option<f64>,
}

impl MatrixFlags {
    pub fn execute(self) -> anyhow::Result<()> {
        let (path, shown) = (&self.output, self.output.display());
        let mut files = vec![path.clone()];
        let write = match &*path.extension().unwrap_or_default().to_string_lossy().to_lowercase() {
            "csv" => AssignmentMatrix::write_csv,
            "parquet" => AssignmentMatrix::write_parquet,
            "mtx" => {
                files.extend(AssignmentMatrix::key_files(path));
                AssignmentMatrix::write_matrix_market
            }
            _ => bail!("{shown} names no format: end it in .csv, .parquet or .mtx"),
        };
        let claim = FileClaim::new(&files, KIND)?;

        let Results { model, outcome, .. } = &wardrop_results::read(&self.results)?;
        let listed = self.detectors.map(|file| read_detectors(&file, model)).transpose()?;
        listed.iter().for_each(|listed| eprint!("{}", listed.warnings.listing()));
        let turns = self.turns.then(|| AssignmentMatrix::all_turns(outcome));
        let detectors = listed.map(|listed| listed.value).or(turns);
        let interval = self.interval.unwrap_or(model.settings.loading.report_interval);
        let matrix = AssignmentMatrix::new(model, outcome, detectors.as_deref(), interval)?;

        claim.fill(|| write(&matrix, model, path))?;
        if let [_, rows, columns] = &files[..] {
            eprintln!("Wrote the keys to {} and {}.", rows.display(), columns.display());
        }
        let (rows, columns) = (matrix.rows.len(), matrix.columns.len());
        eprintln!(
            "Wrote {shown}: {} shares, {rows} rows by {columns} columns.",
            matrix.entries().len()
        );
        Ok(())
    }
}
