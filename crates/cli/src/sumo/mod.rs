//! `import sumo` and `export sumo`.

use std::path::PathBuf;

use wardrop_exchange::sumo::{self, Beside, Routes};
use wardrop_scenario::leave_out::LeaveOut;
use wardrop_tables::fault::counted;
use wardrop_tables::output;

use crate::Status;

#[derive(clap::Subcommand)]
pub enum Import {
    /// A SUMO simulation: its network, signal programs and vehicles
    #[command(after_help = "Examples:
  wardrop import sumo run.sumocfg -o bologna
  wardrop import sumo town.net.xml zones.taz.xml trips.od -o town")]
    Sumo {
        /// A .sumocfg; or a network, with any additional files, routes and matrices
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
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
        let Import::Sumo { files, keep_routes, leave_out, out } = self;
        files.iter().try_for_each(|file| output::spare_input(file, &out))?;
        let routes = if keep_routes { Routes::Kept } else { Routes::Free };
        let (imported, tables) = sumo::import_files(&files, routes, &LeaveOut::new(leave_out))?;
        crate::inputs::save_import_with(imported, tables, &out)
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
        /// For SUMO with the network alone, not the configuration that was imported
        #[arg(long)]
        standalone: bool,
        /// The .rou.xml file to write
        #[arg(short, long, value_name = "PATH")]
        out: PathBuf,
    },
}

impl Export {
    pub fn execute(self) -> anyhow::Result<Status> {
        let Export::Sumo { results, standalone, out } = self;
        let marks = &["<routes>\n    <vType id=\"wardrop."];
        let claim = output::FileClaim::new(
            [&out],
            output::FileKind { name: "a file of SUMO routes", marks },
        )?;
        let wardrop_results::Results { model, outcome, .. } = wardrop_results::read(&results)?;
        let beside = if standalone { Beside::Network } else { Beside::Configuration };
        let mut written = 0;
        claim.fill(|| {
            output::write_file(&out, |file| {
                sumo::write_routes_beside(beside, &model, &outcome, file).map(|n| written = n)
            })
        })?;
        eprintln!("wrote {} to {}", counted(written, "vehicle"), out.display());
        if written < outcome.vehicles.len() {
            eprintln!(
                "SUMO loads the other {} from the additional files; --standalone writes them too",
                outcome.vehicles.len() - written
            );
        }
        Ok(Status::Done)
    }
}
