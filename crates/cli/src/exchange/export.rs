//! `export parquet`, `geojson`, `omx`, `skims` and `assignment-matrix`.

use std::path::PathBuf;

use anyhow::ensure;
use wardrop_exchange::export::{self, LinkFeatures, Skims};
use wardrop_results::{Results, Summary};
use wardrop_tables::output::{FileClaim, NewFolder};

use crate::Status;

/// An OMX file is put together in memory, at 4 bytes a value.
const MAX_OMX_VALUES: f64 = 2e9;

#[derive(clap::Subcommand)]
pub enum Export {
    /// Every table of the results, as a folder of Parquet files
    #[command(after_help = "Example:\n  wardrop export parquet results -o tables")]
    Parquet(Files),
    /// The links with their results, for a GIS
    #[command(after_help = "Example:\n  wardrop export geojson results -o links.geojson")]
    Geojson {
        #[command(flatten)]
        files: Files,
        /// The system of the network's coordinates, such as EPSG:32619; `none` leaves them as they
        /// are [default: crs in config.csv]
        #[arg(long)]
        crs: Option<String>,
        /// A feature for each link and report interval, in place of one for each link
        #[arg(long)]
        by_interval: bool,
    },
    /// Skims of time, distance and toll between all zones, as Open Matrix
    #[command(after_help = "Example:\n  wardrop export omx results -o skims.omx")]
    Omx(SkimFlags),
    /// The same skims, as CSV
    #[command(after_help = "Example:\n  wardrop export skims results --interval 3600 -o skims.csv")]
    Skims(SkimFlags),
    /// The share of each OD pair's departures that passes each link or turn, by interval
    #[command(after_help = "Examples:
  wardrop export assignment-matrix results -o shares.parquet
  wardrop export assignment-matrix results --detectors counts.csv --interval 900 -o shares.mtx")]
    AssignmentMatrix(crate::estimate::MatrixFlags),
}

#[derive(clap::Args)]
pub struct Files {
    /// The results folder of a run
    results: PathBuf,
    /// Where to write
    #[arg(short, long, value_name = "PATH")]
    output: PathBuf,
}

#[derive(clap::Args)]
pub struct SkimFlags {
    #[command(flatten)]
    files: Files,
    /// The width of a departure interval [default: demand.interval]
    #[arg(long, value_name = "SECONDS", value_parser = clap::value_parser!(u32).range(10..=259_200))]
    interval: Option<u32>,
}

impl Export {
    pub fn execute(self) -> anyhow::Result<Status> {
        match self {
            Export::Parquet(Files { results: folder, output }) => {
                let draft = NewFolder::begin(&output, export::PARQUET_TABLES)?;
                let tables =
                    export::write_parquet(&wardrop_results::read(&folder)?, &folder, draft)?;
                eprintln!("Wrote {tables} tables to {}.", output.display());
            }
            Export::Geojson { files, crs, by_interval } => {
                let claim = FileClaim::new([&files.output], LinkFeatures::KIND)?;
                let results = wardrop_results::read(&files.results)?;
                let features = LinkFeatures::new(&results, crs.as_deref())?;
                eprint!("{}", features.warnings.listing());
                claim.fill(|| features.value.write(&files.output, by_interval))?;
                eprintln!("Wrote {}.", files.output.display());
                tell_losses(&results);
            }
            Export::Omx(flags) => {
                let is_csv = flags
                    .files
                    .output
                    .extension()
                    .is_some_and(|end| end.eq_ignore_ascii_case("csv"));
                flags.execute(!is_csv)?;
            }
            Export::Skims(flags) => flags.execute(false)?,
            Export::AssignmentMatrix(flags) => flags.execute()?,
        }
        Ok(Status::Done)
    }
}

impl SkimFlags {
    fn execute(self, as_omx: bool) -> anyhow::Result<()> {
        let output = &self.files.output;
        let claim = FileClaim::new([output], if as_omx { Skims::OMX } else { Skims::TABLE })?;
        let results = wardrop_results::read(&self.files.results)?;
        let (listed, skims) = wardrop_estimate::skims(&results, self.interval)?;
        let (model, zones, matrices) = (&results.model, listed.len(), 3 * skims.len());
        if as_omx {
            ensure!(
                (matrices * zones * zones) as f64 <= MAX_OMX_VALUES,
                "{matrices} matrices of {zones} zones are over the limit of {MAX_OMX_VALUES} \
                 values: raise --interval, or use `export skims`"
            );
            claim.fill(|| export::write_omx(output, model, &listed, skims))?;
        } else {
            claim.fill(|| export::write_skim_table(output, model, &listed, skims))?;
        }
        eprintln!("Wrote {matrices} matrices of {zones} zones to {}.", output.display());
        tell_losses(&results);
        Ok(())
    }
}

fn tell_losses(Results { model, outcome, .. }: &Results) {
    if let Some(lost) = wardrop_report::lost_trips(&Summary::of(model, outcome).demand) {
        eprintln!("These times are those of a run with {lost}.");
    }
}
