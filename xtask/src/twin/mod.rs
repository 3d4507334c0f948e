//! The twin experiments of `docs/estimation.md`.

use std::path::PathBuf;
use std::time::Instant;

use wardrop::run::{Next, Overrides, Run};
use wardrop_estimate::twin::{Score, Twin};
use wardrop_estimate::{Estimate, Method, Options, Summary, estimate};
use wardrop_network::Model;

#[derive(clap::Subcommand)]
pub enum Task {
    /// Estimate a known demand from a spoilt copy and counts, by least squares and by SPSA
    Twin {
        /// A scenario folder [default: the embedded district]
        scenario: Option<PathBuf>,
        /// An experiment for each; they choose the counted links and the prior's errors
        #[arg(long, value_delimiter = ',', default_value = "1,2,3")]
        seeds: Vec<u64>,
        #[arg(long, value_name = "KEY=VALUE")]
        set: Vec<String>,
        /// Leave out the baseline
        #[arg(long)]
        no_spsa: bool,
    },
}

impl Task {
    pub fn execute(self) -> anyhow::Result<()> {
        let Task::Twin { scenario, seeds, set, no_spsa } = self;
        let overrides = set.iter().fold(Overrides::default(), |all, one| all.set(one));
        let run = match scenario {
            Some(folder) => Run::open(&folder, &overrides),
            None => Run::example(wardrop::examples::DEFAULT, &overrides),
        }?;
        println!(
            "| Seed | Demand | GEH < 5 | RMSE, counted | RMSE, not counted | Error, cells | Error, pairs | Loadings | Time, in cold runs |"
        );
        println!("|---|---|---|---|---|---|---|---|---|");
        let model = run.value.scenario().model()?.value;
        seeds.into_iter().try_for_each(|seed| experiment(&model, seed, !no_spsa))
    }
}

fn experiment(model: &Model, seed: u64, with_spsa: bool) -> anyhow::Result<()> {
    let twin = Twin::new(model, seed)?;
    let started = Instant::now();
    let cold = Run::of(twin.prior.clone()).execute(|_| Next::Go)?.results.outcome;
    let cold_seconds = started.elapsed().as_secs_f64();
    print_row(seed, "prior", twin.score_of(&twin.prior, &cold)?, Some((cold.last().number, 1.0)));

    let estimated = |name: &str, options: &Options| -> anyhow::Result<Estimate> {
        let started = Instant::now();
        let found = estimate(&twin.prior, &twin.counts, options, |_| {})?;
        let cost = (found.summary.loadings, started.elapsed().as_secs_f64() / cold_seconds);
        print_row(seed, name, twin.score_of(&found.model, &found.outcome)?, Some(cost));
        Ok(found)
    };
    let mut options = Options::default();
    let ours = estimated("least squares", &options)?;
    // Another seed shows how much of a fit, or of a miss, is the noise of one run.
    for (name, model) in [("least squares", &ours.model), ("truth", &twin.truth)] {
        let mut reseeded = model.clone();
        reseeded.settings.seed = model.settings.seed.wrapping_add(1);
        print_row(seed, &format!("{name}, reseeded"), twin.score(&reseeded)?, None);
    }
    if with_spsa {
        let Summary { loadings, before, after, .. } = ours.summary;
        options.method = Method::Spsa;
        options.loadings = Some(loadings - before.loadings - after.loadings);
        estimated("SPSA", &options)?;
    }
    Ok(())
}

/// `cost` is in loadings, and in the time of a cold run.
fn print_row(seed: u64, name: &str, score: Score, cost: Option<(u32, f64)>) {
    let cost = cost.map_or("|".into(), |(loadings, time)| format!("{loadings} | {time:.1}"));
    let Score { counted, uncounted, cell_rmse, pair_rmse, .. } = score;
    println!(
        "| {seed} | {name} | {:.1}% | {:.1} | {:.1} | {cell_rmse:.2} | {pair_rmse:.2} | {cost} |",
        100.0 * counted.geh_under_5,
        counted.rmse,
        uncounted.rmse
    );
}
