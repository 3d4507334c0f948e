//! `wardrop audit`.

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

use clap::value_parser;
use wardrop::audit::{Audit, DEFAULT_SAMPLE, audit};

use super::progress::{counted, grouped, percent};
use crate::Status;
use crate::messages::to_stdout;

#[derive(clap::Args)]
pub struct Arguments {
    /// The results folder of a run
    results: PathBuf,
    /// The drivers to sample. Up to one loading each; four times as many halve the interval
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SAMPLE as u32)]
    #[arg(value_parser = value_parser!(u32).range(2..))]
    sample: u32,
    /// Print the figures as JSON
    #[arg(long)]
    json: bool,
    /// The figures do not depend on it [default: all cores]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1_024))]
    pub threads: Option<u16>,
}

impl Arguments {
    pub fn execute(&self) -> anyhow::Result<Status> {
        let results = wardrop_results::read(&self.results)?;
        if !self.json {
            eprintln!(
                "Loading the day again for each driver who moves. A smaller --sample is quicker."
            );
        }
        let found = audit(&results, self.sample as usize, &AtomicBool::new(false))?;
        to_stdout(match self.json {
            true => format!("{:#}\n", serde_json::json!(found)),
            false => in_words(&found),
        })?;
        Ok(Status::Done)
    }
}

fn in_words(found: &Audit) -> String {
    if found.sampled == 0 {
        return "No vehicle chooses its route, so no one can gain.\n".into();
    }
    let verdict = match found.gap {
        gap if gap < found.ci_low => "The gap understates what drivers can gain.",
        gap if gap > found.ci_high => "Drivers can gain less than the gap says.",
        _ => "The gap is within that interval.",
    };
    let mut lines = format!(
        "Of {} sampled, {} tried another path.\n\
         The real gain is {} (95% interval: {} to {}), and the vehicle gap {}. {verdict}\n",
        counted(found.sampled as u64, "driver"),
        grouped(found.moved as u64),
        percent(found.real_gain),
        percent(found.ci_low),
        percent(found.ci_high),
        percent(found.gap),
    );
    if !found.same_loading {
        lines += "This release drives these paths otherwise than the one that wrote them. Both \
                  figures are of its own loading.\n";
    }
    lines
}
