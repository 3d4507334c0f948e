//! `cargo xtask validate`: the figures and charts of `docs/validation.md`.

mod comparison;
mod district;
mod equilibrium;
mod linares;
mod traffic;

use std::ops::ControlFlow;

use anyhow::Result;
use wardrop::Assignment;
use wardrop_costs::Outcome;
use wardrop_network::Model;

use crate::common::{markdown, repository};
use district::District;

const PAGE: &str = "docs/validation.md";

#[derive(clap::Subcommand)]
pub enum Task {
    /// Compare with SUMO and with Linares's experiments, and write docs/validation.md
    Validate {
        /// The parts to run; all if none is named
        parts: Vec<Part>,
        /// How often SUMO drives each set of routes in the equilibrium part
        #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u64).range(1..))]
        seeds: u64,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Part {
    /// The fundamental diagram and the shock wave
    Linares,
    /// The same vehicles and routes in SUMO's two models and in ours
    Loading,
    /// Free routes, and SUMO driving them
    Equilibrium,
}

impl Task {
    pub fn execute(self) -> Result<()> {
        let Task::Validate { parts, seeds } = self;
        let wants = |part| parts.is_empty() || parts.contains(&part);
        if wants(Part::Linares) {
            linares::fundamental_diagram()?;
            linares::shock_wave()?;
        }
        if wants(Part::Loading) {
            comparison::write(&District::all()?)?;
        }
        if wants(Part::Equilibrium) {
            equilibrium::write(&District::all()?, seeds)?;
        }
        Ok(())
    }
}

fn assign(model: &Model) -> Result<Outcome> {
    Ok(Assignment::new(model)?.run(|_| ControlFlow::Continue(())))
}

fn publish_table(name: &str, header: &str, rows: Vec<Vec<String>>) -> Result<()> {
    let table = markdown::table(header, rows);
    println!("{table}");
    markdown::replace_block(PAGE, name, &table)
}

fn publish_chart(name: &str, svg: String) -> Result<()> {
    let folder = repository().join("docs/validation");
    std::fs::create_dir_all(&folder)?;
    Ok(std::fs::write(folder.join(format!("{name}.svg")), svg)?)
}

fn percent(share: f64) -> String {
    format!("{:.1}%", 100.0 * share)
}

/// By how much `value` is above `reference`, with its sign.
fn excess(value: f64, reference: f64) -> String {
    format!("{:+.1}%", 100.0 * (value / reference - 1.0))
}
