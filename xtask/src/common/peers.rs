//! The other simulators, at pinned versions, in a Python environment outside the repository.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use super::output_of;

pub const SUMO: &str = "1.29.0";
pub const UXSIM: &str = "1.15.1";
pub const PATH4GMNS: &str = "0.10.0";

/// Installs what is missing, and returns the folder with `python`, `sumo` and `netconvert`.
pub fn install() -> Result<PathBuf> {
    let home = std::env::home_dir().context("there is no home folder for the peers")?;
    let environment = home.join(".cache/wardrop/peers");
    let programs = environment.join(if cfg!(windows) { "Scripts" } else { "bin" });
    if !programs.join("pip").with_extension(std::env::consts::EXE_EXTENSION).exists() {
        eprintln!("installing the peers in {}", environment.display());
        output_of(Command::new("python3").args(["-m", "venv"]).arg(&environment))?;
    }
    let pins = [("eclipse-sumo", SUMO), ("uxsim", UXSIM), ("path4gmns", PATH4GMNS)];
    let pins = pins.map(|(package, version)| format!("{package}=={version}"));
    let pip = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"];
    // Path4GMNS imports requests without asking for it.
    output_of(Command::new(programs.join("python")).args(pip).args(pins).arg("requests"))?;
    Ok(programs)
}
