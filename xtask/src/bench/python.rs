//! The MSA and the estimator of the notebooks, beside the built-in ones.

use std::process::Stdio;

use anyhow::Result;

use super::rig::{ANAHEIM, FRIEDRICHSHAIN, Rig};
use crate::common::output_of;
use crate::tools::{Venv, cargo, install_module, run};

pub fn measure(rig: &mut Rig) -> Result<String> {
    run(cargo().args(["build", "--release", "-p", "wardrop-python"]))?;
    let mut python = Venv::for_development()?.module("notebooks");
    python.env(
        "PYTHONPATH",
        std::env::join_paths([install_module("release")?, "xtask/src/bench".into()])?,
    );
    python.arg(rig.import(ANAHEIM)?).arg(rig.import(FRIEDRICHSHAIN)?);
    output_of(python.arg(rig.pick("1", "3")).stderr(Stdio::inherit()))
}
