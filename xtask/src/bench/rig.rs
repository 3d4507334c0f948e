//! Makes scenarios and runs the release binary on them, as a user would.

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::rc::Rc;

use anyhow::{Result, ensure};
use tempfile::TempDir;
use wardrop_benches::GridCity;
use wardrop_network::Model;
use wardrop_results::{Summary, TimingFile};
use wardrop_scenario::Scenario;

use super::machine::{Spent, timed};
use crate::common::{earlier_binary, output_of, public_data, wardrop_binary};

const SEEDS: u32 = 3;

#[derive(Clone, clap::Args)]
pub struct Effort {
    /// Smaller cases and short limits, in under two minutes; prints only
    #[arg(long)]
    pub quick: bool,
    /// Seconds for each peer's equilibrium solver [default: 120, or 12 with --quick]
    #[arg(long, value_name = "SECONDS")]
    pub peer_limit: Option<u32>,
    /// Run the large networks with every seed too, not with one
    #[arg(long)]
    pub all_seeds: bool,
}

/// A network of the Transportation Networks for Research.
#[derive(Clone, Copy, PartialEq)]
pub struct City {
    pub name: &'static str,
    /// Its files are `<stem>_net.tntp` and `<stem>_trips.tntp`.
    stem: &'static str,
    nodes: &'static str,
    units: [&'static str; 2],
}

pub const ANAHEIM: City = City {
    name: "Anaheim",
    stem: "Anaheim/Anaheim",
    nodes: "anaheim_nodes.geojson",
    units: ["ft", "min"],
};
pub const FRIEDRICHSHAIN: City = City {
    name: "Berlin-Friedrichshain",
    stem: "Berlin-Friedrichshain/friedrichshain-center",
    nodes: "friedrichshain-center_node.tntp",
    units: ["m", "2s"],
};
pub const BERLIN_DISTRICTS: City = City {
    name: "Berlin, three districts",
    stem: "Berlin-Mitte-Prenzlauerberg-Friedrichshain-Center/\
           berlin-mitte-prenzlauerberg-friedrichshain-center",
    nodes: "berlin-mitte-prenzlauerberg-friedrichshain-center_node.tntp",
    units: ["m", "2s"],
};
pub const BERLIN_CENTER: City = City {
    name: "Berlin-Center",
    stem: "Berlin-Center/berlin-center",
    nodes: "berlin-center_node.tntp",
    units: ["m", "2s"],
};
pub const CHICAGO: City = City {
    name: "Chicago-Sketch",
    stem: "Chicago-Sketch/ChicagoSketch",
    nodes: "ChicagoSketch_node.tntp",
    units: ["mi", "min"],
};

pub fn bad_hersfeld() -> Result<PathBuf> {
    public_data("towns/bad-hersfeld")
}

pub struct Rig {
    pub effort: Effort,
    binary: PathBuf,
    scratch: TempDir,
    /// Several sections look at the same long runs.
    kept: HashMap<(&'static str, u32, u32), Rc<Run>>,
}

pub struct Run {
    pub summary: Summary,
    pub timing: TimingFile,
    /// The whole process.
    pub spent: Spent,
    pub gaps: Vec<GapRow>,
    home: TempDir,
}

/// A row of `convergence.csv`.
#[derive(serde::Deserialize)]
pub struct GapRow {
    pub vehicle_gap: f64,
    pub vehicle_gap_worst_interval: f64,
}

impl Run {
    pub fn results(&self) -> PathBuf {
        self.home.path().join("results")
    }

    /// From the start of the process to each iteration's gap.
    pub fn iteration_ends(&self) -> Vec<f64> {
        let ends = &self.timing.stages.iteration_ends_s;
        let reading = self.spent.seconds - self.timing.writing_s - self.assignment_seconds();
        ends.iter().map(|end| reading + end).collect()
    }

    /// The peak; not a number on a system that does not tell.
    pub fn megabytes(&self) -> f64 {
        self.timing.peak_memory_mb.unwrap_or(f64::NAN)
    }

    /// All but reading and writing files.
    pub fn assignment_seconds(&self) -> f64 {
        self.timing.stages.iteration_ends_s.last().copied().unwrap_or(0.0)
    }
}

impl Rig {
    pub fn new(effort: Effort) -> Result<Rig> {
        let (binary, scratch) = (wardrop_binary()?, TempDir::new()?);
        Ok(Rig { effort, binary, scratch, kept: HashMap::new() })
    }

    /// The same, with the command of release 0.1.
    pub fn of_release(&self) -> Result<Rig> {
        let (effort, binary, scratch) = (self.effort.clone(), earlier_binary()?, TempDir::new()?);
        Ok(Rig { effort, binary, scratch, kept: HashMap::new() })
    }

    pub fn pick<T>(&self, quick: T, full: T) -> T {
        if self.effort.quick { quick } else { full }
    }

    pub fn wardrop(&self) -> Command {
        Command::new(&self.binary)
    }

    /// The seeds of a network that takes seconds to run, or of a `large` one.
    pub fn seeds(&self, large: bool) -> RangeInclusive<u32> {
        1..=if self.effort.quick || large && !self.effort.all_seeds { 1 } else { SEEDS }
    }

    pub fn import(&self, city: City) -> Result<PathBuf> {
        let file = |kind| public_data(&format!("tntp/{}_{kind}.tntp", city.stem));
        let (net, [length, time]) = (file("net")?, city.units);
        let mut import = self.wardrop();
        import.args(["import", "tntp"]).arg(&net).arg(file("trips")?);
        import.arg("--nodes").arg(net.with_file_name(city.nodes));
        self.make(city.name, import.args(["--length-unit", length, "--time-unit", time]))
    }

    /// They are in cents.
    pub const CHICAGO_TOLLS: &[&str] = &["--value-of-time", "1500"];

    pub fn chicago_regional(&self, options: &[&str]) -> Result<PathBuf> {
        let file =
            |kind| public_data(&format!("tntp/Chicago-Regional/ChicagoRegional_{kind}.tntp"));
        let mut import = self.wardrop();
        import.args(["import", "tntp"]).arg(file("net")?).arg(file("trips")?);
        import.arg("--nodes").arg(file("node")?).args([
            "--length-unit",
            "mi",
            "--time-unit",
            "min",
        ]);
        self.make("Chicago-Regional", import.args(["--period", "07:00-09:00"]).args(options))
    }

    /// The scenario that a command writes, which is run only once for each `name`.
    pub fn make(&self, name: &str, command: &mut Command) -> Result<PathBuf> {
        let folder = self.scratch.path().join(name);
        if !folder.exists() {
            output_of(command.arg("-o").arg(&folder))?;
        }
        Ok(folder)
    }

    pub fn save(&self, name: &str, model: &Model) -> Result<PathBuf> {
        let folder = self.scratch.path().join(name);
        Scenario::of(model).write(&folder)?;
        Ok(folder)
    }

    pub fn grid(&self, city: GridCity) -> Result<PathBuf> {
        self.save(&format!("grid of {}", city.links), &city.model())
    }

    /// With default settings and every core.
    pub fn equilibrium(&mut self, city: City, iterations: u32, seed: u32) -> Result<Rc<Run>> {
        let key = (city.name, iterations, seed);
        if !self.kept.contains_key(&key) {
            let run = self.run(&self.import(city)?, iterations, &["--seed", &seed.to_string()])?;
            self.kept.insert(key, Rc::new(run));
        }
        Ok(self.kept[&key].clone())
    }

    /// Exactly so many iterations.
    pub fn run(&self, scenario: &Path, iterations: u32, arguments: &[&str]) -> Result<Run> {
        let name = scenario.file_name().unwrap_or_default().display();
        eprintln!("wardrop: {name}, {iterations} iterations");
        let limit = format!("assignment.max_iterations={iterations}");
        let exactly = ["--set", "assignment.target_gap=0", "--set", &limit];
        self.launch(scenario, &[arguments, &exactly].concat())
    }

    /// Until it stops by itself.
    pub fn settle(&self, scenario: &Path, seed: u32, arguments: &[&str]) -> Result<Run> {
        self.launch(scenario, &[&["--seed", &seed.to_string()], arguments].concat())
    }

    fn launch(&self, scenario: &Path, arguments: &[&str]) -> Result<Run> {
        let home = TempDir::new_in(&self.scratch)?;
        let (results, mut run) = (home.path().join("results"), self.wardrop());
        run.arg("run").arg(scenario).arg("-o").arg(&results).arg("--quiet").args(arguments);
        let (output, spent) = timed(|| run.output());
        let output = output?;
        // A run that left vehicles on the road is a result too, and the tables show it.
        let messages = String::from_utf8_lossy(&output.stderr);
        ensure!(matches!(output.status.code(), Some(0 | 3)), "{run:?} failed:\n{messages}");
        let mut rows = csv::Reader::from_path(results.join("convergence.csv"))?;
        let gaps = rows.deserialize().collect::<Result<_, _>>()?;
        let (summary, timing) = (Summary::read(&results)?, TimingFile::read(&results)?);
        Ok(Run { summary, timing, spent, gaps, home })
    }
}

/// The quickest of several tries, which is the one that other work disturbed least.
pub fn best_of<T>(
    tries: usize,
    mut attempt: impl FnMut() -> Result<T>,
    seconds: impl Fn(&T) -> f64,
) -> Result<T> {
    (1..tries).try_fold(attempt()?, |best, _| {
        let next = attempt()?;
        Ok(if seconds(&next) < seconds(&best) { next } else { best })
    })
}
