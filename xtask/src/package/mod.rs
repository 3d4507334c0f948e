//! `cargo xtask package`: installs wardrop in each way that a user can, outside the checkout, and
//! runs the embedded district from there.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use wardrop_results::Summary;

use crate::common::repository;
use crate::tools::{Venv, all_of, cargo, program, run, target, workspace};

const PYTHON_JOB: &str = "\
import pathlib, wardrop
assert pathlib.Path(wardrop.__file__).with_name('_native.pyi').exists()
results = wardrop.run(wardrop.Scenario.example())
assert results['trips'] == wardrop.Results.read('results')['trips']
assert results.assignment_matrix().matrix.nnz > 0";

#[derive(clap::Subcommand)]
pub enum Task {
    /// Try the wheel, pip and cargo on a git URL, and the packaged crates. The git URLs give the
    /// last commit
    Package {
        /// All four by default
        ways: Vec<Way>,
        /// Build without optimising, which is quicker
        #[arg(long)]
        debug: bool,
    },
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Way {
    Wheel,
    PipGit,
    CargoGit,
    Crates,
}

impl Task {
    pub fn execute(self) -> Result<()> {
        let Task::Package { ways, debug } = self;
        let ways = if ways.is_empty() { Way::value_variants() } else { &ways };
        let builds = target()?.join("installs");
        all_of(ways.iter().map(|&way| {
            let home = tempfile::tempdir()?;
            let trial = Trial { home: home.path(), builds: &builds, debug };
            trial.install_and_run(way).with_context(|| format!("{way:?} fails"))?;
            println!("{way:?} installs and runs");
            Ok(())
        }))
    }
}

struct Trial<'a> {
    /// An empty folder outside the checkout.
    home: &'a Path,
    /// Shared by all ways, so that the dependencies are built once.
    builds: &'a Path,
    debug: bool,
}

impl Trial<'_> {
    fn install_and_run(&self, way: Way) -> Result<()> {
        let url = format!("file://{}", repository().display());
        match way {
            Way::Wheel => self.with_pip(|venv| self.build_wheel(venv)),
            Way::PipGit => self.with_pip(|_| Ok(format!("git+{url}").into())),
            Way::CargoGit => self.with_cargo(&["--git".into(), url, "wardrop-cli".into()]),
            Way::Crates => self.with_cargo(&self.unpack_crates()?),
        }
    }

    fn with_pip(&self, source: impl FnOnce(&Venv) -> Result<PathBuf>) -> Result<()> {
        let venv = Venv::create(self.home.join("venv"))?;
        self.build(venv.module("pip").args(["install", "--quiet"]).arg(source(&venv)?))?;
        self.run_district(&venv.script("wardrop"))?;
        run(program(venv.script("python")).args(["-I", "-c", PYTHON_JOB]).current_dir(self.home))
    }

    fn build_wheel(&self, venv: &Venv) -> Result<PathBuf> {
        let words = ["wheel", "--quiet", "--no-deps", "--wheel-dir", "wheels"];
        self.build(venv.module("pip").args(words).arg(repository()))?;
        let wheel =
            fs::read_dir(self.home.join("wheels"))?.next().context("there is no wheel")??;
        let name = wheel.file_name().display().to_string();
        ensure!(name.contains("-abi3-"), "{name} serves only one version of Python");
        Ok(wheel.path())
    }

    fn with_cargo(&self, source: &[String]) -> Result<()> {
        let profile = if self.debug { "dev" } else { "release" };
        let words = ["install", "--quiet", "--root", "root", "--profile", profile];
        self.build(cargo().args(words).args(source))?;
        self.run_district(&self.home.join("root/bin/wardrop"))
    }

    /// Packs the crates that would be published, unpacks them, and gives the words that make
    /// `cargo install` take them for the registry's.
    fn unpack_crates(&self) -> Result<Vec<String>> {
        let workspace = workspace()?;
        let members = workspace["packages"].as_array().into_iter().flatten();
        let published: Vec<(&str, &str)> = members
            .filter(|member| member["publish"].is_null())
            .filter_map(|member| member["name"].as_str().zip(member["version"].as_str()))
            .collect();
        let mut pack = cargo();
        pack.args(["package", "--quiet", "--no-verify", "--allow-dirty", "--target-dir"])
            .arg(self.builds);
        run(pack.args(published.iter().flat_map(|&(name, _)| ["--package", name])))?;

        let mut words = Vec::new();
        for (name, version) in published {
            let packed = self.builds.join(format!("package/{name}-{version}.crate"));
            run(program("tar").arg("-xzf").arg(packed).current_dir(self.home))?;
            let folder = self.home.join(format!("{name}-{version}")).display().to_string();
            words.extend(match name {
                "wardrop-cli" => ["--path".into(), folder],
                _ => ["--config".into(), format!("patch.crates-io.{name}.path='{folder}'")],
            });
        }
        Ok(words)
    }

    fn build(&self, command: &mut Command) -> Result<()> {
        if self.debug {
            command.env("MATURIN_PEP517_ARGS", "--profile dev");
        }
        run(command.env("CARGO_TARGET_DIR", self.builds).current_dir(self.home))
    }

    fn run_district(&self, command: &Path) -> Result<()> {
        let words = ["run", "-o", "results", "--report", "--quiet"];
        run(program(command).args(words).current_dir(self.home))?;
        let summary = Summary::read(&self.home.join("results"))?;
        ensure!(summary.converged && summary.demand.arrived > 0, "the district did not converge");
        Ok(())
    }
}
