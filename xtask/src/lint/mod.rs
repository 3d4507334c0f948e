//! `cargo xtask lint`: the formatters, linters and type checkers of all three languages.

use anyhow::Result;

use crate::tools::{Venv, all_of, cargo, npm, run};

#[derive(clap::Subcommand)]
pub enum Task {
    /// Check the code with rustfmt, clippy, ruff, mypy, eslint and tsc
    Lint,
}

impl Task {
    pub fn execute(self) -> Result<()> {
        all_of([
            run(cargo().args(["fmt", "--all", "--check"])),
            run(cargo().args(["clippy", "--workspace", "--all-targets", "--", "-D", "warnings"])),
            Venv::for_development().and_then(|venv| lint_python(&venv)),
            npm().and_then(|mut npm| run(npm.args(["run", "lint"]))),
        ])
    }
}

fn lint_python(venv: &Venv) -> Result<()> {
    all_of([
        run(venv.module("ruff").args(["format", "--check"])),
        run(venv.module("ruff").arg("check")),
        run(&mut venv.module("mypy")),
    ])
}
