//! Runs the source papers' experiments, and writes the figures into the manual.

mod anaheim;
mod control;
mod crossroads;
mod freeway;
mod loaded;
mod manual;
mod packet;
mod whole_link;

use anyhow::Result;
use clap::ValueEnum;

#[derive(clap::Subcommand)]
pub enum Task {
    /// Renew the figures in docs/flow-models.md and docs/control.md
    Papers {
        /// [default: all]
        experiments: Vec<Experiment>,
    },
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Experiment {
    Packet,
    WholeLink,
    Freeway,
    Crossroads,
    Anaheim,
    Control,
}

impl Task {
    pub fn execute(self) -> Result<()> {
        let Task::Papers { experiments } = self;
        let chosen =
            if experiments.is_empty() { Experiment::value_variants() } else { &experiments };
        chosen.iter().try_for_each(|experiment| match experiment {
            Experiment::Packet => packet::measure(),
            Experiment::WholeLink => whole_link::measure(),
            Experiment::Freeway => freeway::measure(),
            Experiment::Crossroads => crossroads::measure(),
            Experiment::Anaheim => anaheim::measure(),
            Experiment::Control => control::measure(),
        })
    }
}
