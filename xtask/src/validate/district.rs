//! A district's files and SUMO's runs of it. Runs are kept in `~/.cache/wardrop`, because each
//! takes far longer than ours.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};
use wardrop_exchange::sumo::{self, Routes};
use wardrop_network::Model;
use wardrop_tables::input::read_bytes;

use crate::common::{output_of, peers, public_data};

const NAMES: [&str; 4] = ["bologna-acosta", "bologna-joined", "cologne8", "ingolstadt21"];
pub const MICRO: &[&str] = &["--vehroute-output.internal"];
pub const MESO: &[&str] = &["--mesosim", "--meso-junction-control", "--meso-lane-queue"];
/// The district with a route for every vehicle.
pub const FIXED: &str = "fixed.cfg";

pub struct District {
    pub name: &'static str,
    pub folder: PathBuf,
    /// The name of the published configuration.
    pub configuration: String,
    pub sumo: PathBuf,
}

impl District {
    pub fn all() -> Result<Vec<District>> {
        NAMES.into_iter().map(District::published).collect()
    }

    /// With a folder of that name, in which the caller puts its files.
    pub fn empty(name: &'static str, folder: &str) -> Result<District> {
        let cache = std::env::home_dir().context("there is no home folder for SUMO's runs")?;
        let folder = cache.join(format!(".cache/wardrop/sumo-{}/{folder}", peers::SUMO));
        fs::create_dir_all(&folder)?;
        Ok(District {
            name,
            folder,
            configuration: FIXED.into(),
            sumo: peers::install()?.join("sumo"),
        })
    }

    fn published(name: &'static str) -> Result<District> {
        let District { folder, sumo, .. } = District::empty(name, name)?;
        let mut configuration = None;
        for entry in fs::read_dir(public_data(&format!("sumo/{name}"))?)? {
            let entry = entry?;
            let file = entry.file_name().to_string_lossy().trim_end_matches(".gz").to_string();
            if !folder.join(&file).exists() {
                fs::write(folder.join(&file), read_bytes(&entry.path())?)?;
            }
            configuration = configuration.or(file.ends_with(".sumocfg").then_some(file));
        }
        let configuration = configuration.with_context(|| format!("{name} has no .sumocfg"))?;
        let district = District { name, folder, configuration, sumo };
        district.fix_routes()?;
        Ok(district)
    }

    /// Where the demand is trips, the routes are those that SUMO's drivers chose on their own.
    fn fix_routes(&self) -> Result<()> {
        if self.folder.join(FIXED).exists() {
            return Ok(());
        }
        let mut configuration = fs::read_to_string(self.folder.join(&self.configuration))?;
        let trips = format!("{}.rou.xml", self.name);
        if configuration.contains(&trips) {
            let options = ["last-route", "sorted", "intended-depart"]
                .map(|o| format!("--vehroute-output.{o}"));
            self.simulate(
                "fixed.rou.xml",
                &self.configuration,
                &options.each_ref().map(String::as_str),
            )?;
            let demand = fs::read_to_string(self.folder.join(&trips))?;
            let types: String = demand.lines().filter(|line| line.contains("<vType ")).collect();
            fs::write(self.folder.join("types.rou.xml"), format!("<routes>{types}</routes>"))?;
            let lines = configuration.lines().filter(|line| !line.contains("<end "));
            configuration =
                lines.collect::<String>().replace(&trips, "types.rou.xml,fixed.rou.xml");
        }
        Ok(fs::write(self.folder.join(FIXED), configuration)?)
    }

    pub fn import(&self, configuration: &str, routes: Routes) -> Result<Model> {
        Ok(sumo::import(&self.folder.join(configuration), routes)?.value)
    }

    /// The file with each vehicle's exit times, once all have arrived.
    pub fn drive(&self, label: &str, seed: u64, options: &[&str]) -> Result<PathBuf> {
        let seed = seed.to_string();
        let all = [&["--seed", &seed, "--vehroute-output.exit-times"], options].concat();
        self.simulate(&format!("{label}{seed}.xml"), FIXED, &all)
    }

    fn simulate(&self, output: &str, configuration: &str, options: &[&str]) -> Result<PathBuf> {
        let (path, draft) = (self.folder.join(output), format!("draft-{output}"));
        if !path.exists() {
            eprintln!("SUMO: {} {output}", self.name);
            let mut sumo = Command::new(&self.sumo);
            sumo.current_dir(&self.folder).args([
                "-c",
                configuration,
                "--end",
                "-1",
                "--no-step-log",
            ]);
            output_of(sumo.args(["--vehroute-output", &draft]).args(options))?;
            fs::rename(self.folder.join(draft), &path)?;
        }
        Ok(path)
    }
}
