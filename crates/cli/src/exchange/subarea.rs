//! `subarea`.

use std::path::PathBuf;

use wardrop_exchange::subarea;
use wardrop_tables::output::spare_input;

use crate::Status;
use crate::inputs::save_import;

#[derive(clap::Args)]
pub struct Subarea {
    /// The results folder of a run
    results: PathBuf,
    /// The area as GeoJSON, in longitude and latitude or in the network's coordinates
    #[arg(long, value_name = "FILE")]
    polygon: PathBuf,
    /// The scenario folder to write
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// The width of the periods in which trips are counted [default: demand.interval]
    #[arg(long, value_name = "SECONDS", value_parser = clap::value_parser!(u32).range(10..=259_200))]
    interval: Option<u32>,
}

impl Subarea {
    pub fn execute(self) -> anyhow::Result<Status> {
        spare_input(&self.results, &self.output)?;
        spare_input(&self.polygon, &self.output)?;
        let results = wardrop_results::read(&self.results)?;
        let part = subarea::cut(&results, &self.polygon, self.interval.map(f64::from))?;
        save_import(part, &self.output)
    }
}
