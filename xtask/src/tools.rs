//! The other programs that the chores call, and the Python and Node packages that they need.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

use anyhow::{Context, Result, ensure};

use crate::common::repository;

/// A program that runs in the repository.
pub fn program(name: impl AsRef<std::ffi::OsStr>) -> Command {
    let mut command = Command::new(name);
    command.current_dir(repository());
    command
}

pub fn cargo() -> Command {
    let mut cargo = program(env::var_os("CARGO").unwrap_or("cargo".into()));
    // `cargo run` sets these for xtask. Build scripts that watch them would run again.
    let inherited = env::vars_os().filter_map(|(name, _)| name.into_string().ok());
    for name in
        inherited.filter(|n| n.starts_with("CARGO_PKG_") || n.starts_with("CARGO_MANIFEST_"))
    {
        cargo.env_remove(name);
    }
    cargo
}

/// Shows the command and its time, and fails if it does.
pub fn run(command: &mut Command) -> Result<()> {
    let name = Path::new(command.get_program()).file_name().unwrap_or_default();
    let words: Vec<_> = [name].into_iter().chain(command.get_args()).collect();
    let (shown, started) = (words.join(" ".as_ref()).display().to_string(), Instant::now());
    eprintln!("==> {shown}");
    let status = command.status().with_context(|| format!("cannot start `{shown}`"))?;
    ensure!(status.success(), "`{shown}` ended with {status}");
    eprintln!("    {:.0} s", started.elapsed().as_secs_f64());
    Ok(())
}

/// Fails with all the steps that did, so that one pass shows them all.
pub fn all_of(steps: impl IntoIterator<Item = Result<()>>) -> Result<()> {
    let failed: Vec<String> =
        steps.into_iter().filter_map(|step| Some(format!("{:#}", step.err()?))).collect();
    ensure!(failed.is_empty(), "{}", failed.join("\n"));
    Ok(())
}

/// What `cargo metadata` says of the workspace.
pub fn workspace() -> Result<serde_json::Value> {
    let output = cargo().args(["metadata", "--no-deps", "--format-version=1"]).output()?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Ok(serde_json::from_slice(&output.stdout)?)
}

pub fn target() -> Result<PathBuf> {
    Ok(workspace()?["target_directory"].as_str().context("cargo names no target folder")?.into())
}

/// Copies the library that cargo has built into the package, and gives the folder to import from.
pub fn install_module(profile: &str) -> Result<PathBuf> {
    let (built, source) = (target()?.join(profile), repository().join("crates/python"));
    let name = if cfg!(windows) { "_native.pyd" } else { "_native.abi3.so" };
    let module = source.join("wardrop").join(name);
    // Writing over a library would crash a process that has it loaded.
    let _ = fs::remove_file(&module);
    fs::copy(built.join(format!("{DLL_PREFIX}_native{DLL_SUFFIX}")), module)?;
    Ok(source)
}

/// A Python environment.
pub struct Venv(PathBuf);

impl Venv {
    /// From `python3`, or from the interpreter that `PYTHON` names.
    pub fn create(folder: PathBuf) -> Result<Venv> {
        let usual = if cfg!(windows) { "python" } else { "python3" };
        let mut python = program(env::var_os("PYTHON").unwrap_or(usual.into()));
        run(python.args(["-m", "venv", "--clear"]).arg(&folder))
            .context("this needs Python 3.11 or later, as python3 or as $PYTHON")?;
        Ok(Venv(folder))
    }

    /// `target/python`, with all that `pyproject.toml` names but the package itself.
    pub fn for_development() -> Result<Venv> {
        let pyproject: toml::Value =
            toml::from_str(&fs::read_to_string(repository().join("pyproject.toml"))?)?;
        let project = &pyproject["project"];
        let extras =
            project["optional-dependencies"].as_table().into_iter().flat_map(|t| t.values());
        let lists =
            extras.chain([&project["dependencies"], &pyproject["dependency-groups"]["dev"]]);
        let wanted: Vec<&str> = lists
            .filter_map(|list| list.as_array())
            .flatten()
            .filter_map(|name| name.as_str())
            .collect();

        let venv = Venv(target()?.join("python"));
        unless_done(&venv.0.join("installed.txt"), &wanted.join("\n"), || {
            let venv = Venv::create(venv.0.clone())?;
            run(venv.module("pip").args(["install", "--quiet", "--no-compile"]).args(&wanted))
        })?;
        Ok(venv)
    }

    pub fn script(&self, name: &str) -> PathBuf {
        self.0.join(if cfg!(windows) { "Scripts" } else { "bin" }).join(name)
    }

    pub fn module(&self, name: &str) -> Command {
        let mut python = program(self.script("python"));
        python.args(["-m", name]);
        python
    }
}

/// npm in the report's folder, with its packages installed.
pub fn npm() -> Result<Command> {
    let web = repository().join("crates/report/web");
    let npm = || {
        let mut npm = program(if cfg!(windows) { "npm.cmd" } else { "npm" });
        npm.current_dir(&web);
        npm
    };
    let lock = fs::read_to_string(web.join("package-lock.json"))?;
    unless_done(&web.join("node_modules/.installed"), &lock, || {
        run(npm().args(["ci", "--no-audit", "--no-fund"])).context("this needs Node.js 20 or later")
    })?;
    Ok(npm())
}

/// Does the work unless `stamp` says that it was done for the same `input`.
fn unless_done(stamp: &Path, input: &str, work: impl FnOnce() -> Result<()>) -> Result<()> {
    if fs::read_to_string(stamp).is_ok_and(|then| then == input) {
        return Ok(());
    }
    work()?;
    Ok(fs::write(stamp, input)?)
}
