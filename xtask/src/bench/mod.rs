//! `cargo xtask bench`: measures the release binary beside its peers, and writes the figures of
//! `docs/performance.md`. Each section owns one block of that page.

mod answers;
mod audit;
mod cities;
mod files;
mod growth;
mod ladder;
mod loading;
mod machine;
mod metropolis;
mod problem;
mod python;
mod race;
mod region;
mod responses;
mod rig;
mod seeds;
mod small;
mod small_town;
mod stability;
mod towns;

use std::time::Instant;

use anyhow::{Result, ensure};
use clap::ValueEnum;

use crate::common::markdown::replace_block;
use rig::{Effort, Rig};

#[derive(clap::Subcommand)]
pub enum Task {
    /// Measure speed and convergence beside the peers, and write docs/performance.md
    Bench(Options),
}

#[derive(clap::Args)]
pub struct Options {
    /// The sections to measure [default: all]
    sections: Vec<Section>,
    #[command(flatten)]
    effort: Effort,
}

#[derive(Clone, Copy, ValueEnum)]
enum Section {
    /// One loading of Anaheim, beside the peers and the bare agenda
    Loading,
    /// The time to a 5% gap on Anaheim, beside the peers
    Race,
    /// Gaps on the public networks, over seeds
    Cities,
    /// Default runs of Bad Hersfeld with its schemes, and of the SUMO districts
    Towns,
    /// Bad Hersfeld with demand that responds, and what that costs on Anaheim
    Responses,
    /// Gaps under growing demand
    Ladder,
    /// The same on two networks that no constant was fitted on
    HeldOut,
    /// The same on DTALite's Chicago
    Overload,
    /// How far the flows move for a hair more demand, or a restart
    Stability,
    /// 200 random small networks, beside worst-first
    Small,
    /// The examples whose equilibrium is known exactly
    Answers,
    /// What drivers really gain at the default stop, beside the gap
    Audit,
    /// Chicago-Regional, beside release 0.1
    Metropolis,
    /// Its searches with tolls, and under three times its demand
    Searches,
    /// The time until Anaheim's worst interval is under 1%, beside release 0.1
    Anaheim,
    /// Two threads against one
    Threads,
    /// A grid against one of ten times its size
    Scaling,
    /// A grid of 100,000 links and 5 million trips
    Large,
    /// The share of reading and writing in a run
    Files,
    /// The report page of a large run
    Report,
    /// The report page of Chicago-Regional, against its limits
    Region,
    /// The notebooks' MSA and estimator, beside the built-in ones
    Python,
}

impl Section {
    fn measure(self, rig: &mut Rig) -> Result<String> {
        match self {
            Section::Loading => loading::measure(rig),
            Section::Race => race::measure(rig),
            Section::Cities => cities::measure(rig),
            Section::Towns => towns::measure(rig),
            Section::Responses => responses::measure(rig),
            Section::Ladder => ladder::fitted(rig),
            Section::HeldOut => ladder::held_out(rig),
            Section::Overload => ladder::chicago(rig),
            Section::Stability => stability::measure(rig),
            Section::Small => small::measure(rig),
            Section::Answers => answers::measure(rig),
            Section::Audit => audit::measure(rig),
            Section::Metropolis => metropolis::beside_release(rig),
            Section::Searches => metropolis::searches(rig),
            Section::Anaheim => metropolis::anaheim(rig),
            Section::Threads => growth::threads(rig),
            Section::Scaling => growth::scaling(rig),
            Section::Large => growth::large(rig),
            Section::Files => files::share(rig),
            Section::Report => files::report(rig),
            Section::Region => region::measure(rig),
            Section::Python => python::measure(rig),
        }
    }
}

impl Task {
    pub fn execute(self) -> Result<()> {
        let Task::Bench(options) = self;
        let sections = match &options.sections[..] {
            [] => Section::value_variants().to_vec(),
            named => named.to_vec(),
        };
        let (mut rig, mut failed) = (Rig::new(options.effort)?, Vec::new());
        for section in sections {
            let name = section.to_possible_value().expect("none is skipped").get_name().to_owned();
            let started = Instant::now();
            // One section's failure must not cost the minutes spent on the others.
            if let Err(error) = publish(section, &name, &mut rig) {
                eprintln!("error in {name}: {error:#}");
                failed.push(name.clone());
            }
            eprintln!("{name} took {:.0} s", started.elapsed().as_secs_f64());
        }
        ensure!(failed.is_empty(), "these sections failed: {}", failed.join(", "));
        Ok(())
    }
}

fn publish(section: Section, name: &str, rig: &mut Rig) -> Result<()> {
    let figures = section.measure(rig)?;
    let block = format!("{}\n\nMeasured on {}.", figures.trim_end(), machine::description());
    println!("## {name}\n\n{block}\n");
    if rig.effort.quick { Ok(()) } else { replace_block("docs/performance.md", name, &block) }
}
