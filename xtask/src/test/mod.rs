//! `cargo xtask test`: every test, on one build of the workspace.

use std::{env, thread};

use anyhow::Result;

use crate::tools::{Venv, all_of, cargo, install_module, npm, run, target};

#[derive(clap::Subcommand)]
pub enum Task {
    /// Run the Rust, browser and Python tests, and the examples in the docs
    Test {
        /// Run only this part
        part: Option<Part>,
        /// For that part's runner, cargo test or pytest
        #[arg(last = true, requires = "part")]
        arguments: Vec<String>,
    },
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Part {
    Rust,
    Python,
}

impl Task {
    pub fn execute(self) -> Result<()> {
        let Task::Test { part, arguments } = self;
        let wanted = |one: Part| part.is_none_or(|only| only == one);
        // Downloads wait on the network and the build on the processor, so they overlap.
        let (built, venv) = thread::scope(|scope| {
            let venv = scope.spawn(|| wanted(Part::Python).then(Venv::for_development));
            // With the tests, so that features resolve as in `cargo test` and nothing builds twice.
            let built = run(cargo().args(["build", "--workspace", "--lib", "--bins", "--tests"]));
            (built, venv.join().expect("installing does not panic"))
        });
        built?;
        let rust = wanted(Part::Rust).then(|| test_rust(&arguments));
        let python = venv.map(|venv| test_python(&venv?, &arguments));
        all_of(rust.into_iter().chain(python))
    }
}

fn test_rust(arguments: &[String]) -> Result<()> {
    if let Err(error) = npm() {
        eprintln!("The browser tests cannot run: {error:#}");
    }
    run(cargo().args(["test", "--workspace", "--no-fail-fast"]).args(arguments))
}

/// On the library that cargo has just built, where maturin would build it again.
fn test_python(venv: &Venv, arguments: &[String]) -> Result<()> {
    let (built, source) = (target()?.join("debug"), install_module("debug")?);
    let inherited = env::var_os("PATH").unwrap_or_default();
    let first = [venv.script(""), built];
    let path = env::join_paths(first.into_iter().chain(env::split_paths(&inherited)))?;
    run(venv.module("pytest").args(arguments).env("PYTHONPATH", source).env("PATH", path))
}
