//! `wardrop report`.

use std::path::{Path, PathBuf};

use wardrop_report::Report;
use wardrop_tables::output::{FileClaim, OutputError};

use crate::Status;

const EXAMPLES: &str = "\
Examples:
  wardrop report results -o report.html
  wardrop report base closed -o comparison.html";

#[derive(clap::Subcommand)]
pub enum Command {
    /// Show results on a map, in one HTML file that needs no server and no network
    #[command(after_help = EXAMPLES)]
    Report(Arguments),
}

#[derive(clap::Args)]
pub struct Arguments {
    /// A folder that `wardrop run` wrote
    results: PathBuf,
    /// A second one, to compare with the first
    other_results: Option<PathBuf>,
    /// The page to write
    #[arg(short, long, value_name = "FILE.html", default_value = "report.html")]
    output: PathBuf,
    /// Counts to show against the model, in place of the scenario's counts.csv
    #[arg(long, value_name = "FILE.csv")]
    counts: Option<PathBuf>,
    /// Lay the roads on map tiles, which the page fetches from an address with {z}, {x} and {y}
    #[arg(long, value_name = "URL")]
    base_map: Option<String>,
    /// The credit that the tiles' provider asks for
    #[arg(long, value_name = "TEXT", requires = "base_map")]
    base_map_credit: Option<String>,
}

impl Command {
    pub fn execute(self) -> anyhow::Result<Status> {
        let Command::Report(arguments) = self;
        claim(&arguments.output)?;
        let mut report = match &arguments.other_results {
            Some(other) => Report::compare(&arguments.results, other)?,
            None => Report::read(&arguments.results)?,
        };
        if let Some(file) = &arguments.counts {
            eprint!("{}", report.use_counts(file)?.listing());
        }
        if let Some(tiles) = &arguments.base_map {
            report.use_base_map(tiles, arguments.base_map_credit.as_deref().unwrap_or(""))?;
        }
        report.write(&arguments.output)?;
        eprintln!("wrote {}: open it in a browser", arguments.output.display());
        Ok(Status::Done)
    }
}

/// Refuses now what writing the page would refuse.
pub(crate) fn claim(file: &Path) -> Result<(), OutputError> {
    FileClaim::new([file], Report::KIND).map(drop)
}

/// Writes the page of one results folder.
pub(crate) fn write_page(results: &Path, file: &Path) -> anyhow::Result<()> {
    Ok(Report::read(results)?.write(file)?)
}
