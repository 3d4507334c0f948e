//! `import sumo` and `export sumo`.

use std::path::PathBuf;

use wardrop_exchange::sumo::{self, Routes};
use wardrop_scenario::leave_out::LeaveOut;
use wardrop_tables::fault::counted;
use wardrop_tables::output;

use crate::Status;

#[derive(clap::Subcommand)]
pub enum Import {
    /// A SUMO simulation: its network, signal programs and vehicles
    #[command(after_help = "Example:\n  wardrop import sumo run.sumocfg -o bologna")]
    Sumo {
        /// The .sumocfg; the files that it names may be gzipped
        file: PathBuf,
        /// Vehicles that come with a route stay on it; otherwise only buses do
        #[arg(long)]
        keep_routes: bool,
        /// Go on without something that the model cannot hold, as a refusal names it; may be repeated
        #[arg(long, value_name = "NAME")]
        leave_out: Vec<String>,
        /// The scenario folder to write
        #[arg(short, long, value_name = "DIR")]
        out: PathBuf,
    },
}

impl Import {
    pub fn execute(self) -> anyhow::Result<Status> {
        let Import::Sumo { file, keep_routes, leave_out, out } = self;
        output::spare_input(&file, &out)?;
        let routes = if keep_routes { Routes::Kept } else { Routes::Free };
        let imported = sumo::import_without(&file, routes, &LeaveOut::new(leave_out))?;
        crate::inputs::save_import(imported, &out)
    }
}

#[derive(clap::Subcommand)]
pub enum Export {
    /// Every vehicle with its route, for the SUMO network that was imported
    #[command(after_help = "Example:\n  wardrop export sumo results -o settled.rou.xml\n  \
                            sumo -c run.sumocfg -r settled.rou.xml")]
    Sumo {
        /// The results folder of a run
        results: PathBuf,
        /// The .rou.xml file to write
        #[arg(short, long, value_name = "PATH")]
        out: PathBuf,
    },
}

impl Export {
    pub fn execute(self) -> anyhow::Result<Status> {
        let Export::Sumo { results, out } = self;
        let marks = &["<routes>\n    <vType id=\"wardrop."];
        let claim = output::FileClaim::new(
            [&out],
            output::FileKind { name: "a file of SUMO routes", marks },
        )?;
        let wardrop_results::Results { model, outcome, .. } = wardrop_results::read(&results)?;
        claim
            .fill(|| output::write_file(&out, |file| sumo::write_routes(&model, &outcome, file)))?;
        eprintln!("wrote {} to {}", counted(outcome.vehicles.len(), "vehicle"), out.display());
        Ok(Status::Done)
    }
}
