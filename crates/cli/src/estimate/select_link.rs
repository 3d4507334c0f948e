//! `select-link`.

use std::path::PathBuf;

use clap::Parser;
use wardrop_estimate::Selection;
use wardrop_results::Results;
use wardrop_scenario::Period;
use wardrop_tables::fault::counted;
use wardrop_tables::output::{FileClaim, FileKind};

use crate::Status;

const KIND: FileKind =
    FileKind { name: "a select-link table", marks: &["passage_time,selected_links"] };

#[derive(clap::Args)]
pub struct Flags {
    /// The results folder of a run
    results: PathBuf,
    #[arg(required = true, value_name = "LINK_ID", allow_hyphen_values = true)]
    links: Vec<String>,
    #[command(flatten)]
    named: Named,
}

#[derive(Parser)]
#[command(name = "wardrop select-link RESULTS LINK_ID...", no_binary_name = true, about = None)]
struct Named {
    /// The table to write [default: select_link.csv]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Only the vehicles that use all the links, not any one of them
    #[arg(long)]
    all: bool,
    /// Only the vehicles that enter the links in this period
    #[arg(long, value_name = "START-END")]
    period: Option<Period>,
}

impl Flags {
    /// Ids may start with a minus, as SUMO's do, so clap takes all that follows the first for ids.
    /// This hands the options among them back.
    fn sort_words(&mut self) -> Result<(), clap::Error> {
        let (mut words, mut options) = (std::mem::take(&mut self.links).into_iter(), Vec::new());
        while let Some(word) = words.next() {
            match &*word {
                "--" => self.links.extend(&mut words),
                "-o" | "--output" | "--period" => {
                    options.extend([word].into_iter().chain(words.next()))
                }
                _ if word.starts_with("--") || word == "-h" => options.push(word),
                _ => self.links.push(word),
            }
        }
        let Named { output, all, period } = Named::try_parse_from(options)?;
        let earlier = &mut self.named;
        *earlier = Named {
            output: output.or(earlier.output.take()),
            all: all || earlier.all,
            period: period.or(earlier.period),
        };
        Ok(())
    }

    pub fn execute(mut self) -> anyhow::Result<Status> {
        if let Err(usage) = self.sort_words() {
            usage.print()?;
            return Ok(if usage.use_stderr() { Status::WrongUsage } else { Status::Done });
        }
        let output = self.named.output.unwrap_or("select_link.csv".into());
        let claim = FileClaim::new([&output], KIND)?;
        let Results { model, outcome, .. } = &wardrop_results::read(&self.results)?;
        let mut selection = Selection::of(&self.links, model)?;
        (selection.needs_all, selection.period) = (self.named.all, self.named.period);
        let selected = selection.select(model, outcome);
        claim.fill(|| selected.table.save(&output))?;
        eprintln!("Wrote {}: {}.", output.display(), counted(selected.vehicles, "vehicle"));
        eprint!("{}", selection.limits(model, outcome).listing());
        Ok(Status::Done)
    }
}
