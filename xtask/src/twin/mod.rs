//! The twin experiments of `docs/estimation.md`.

use std::path::PathBuf;
use std::time::Instant;

use wardrop::run::{Next, Overrides, Run};
use wardrop_estimate::twin::{Score, Twin};
use wardrop_estimate::{Method, Options, estimate};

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
        for seed in seeds {
            let twin = Twin::new(run.value.scenario(), seed)?;
            let started = Instant::now();
            let cold = Run::new(twin.prior.clone()).execute(|_| Next::Go)?;
            let cold_seconds = started.elapsed().as_secs_f64();
            print_row(seed, "prior", twin.score(&twin.prior)?, cold.summary.iterations, 1.0);

            let mut options = Options::default();
            let methods = [("least squares", Method::LeastSquares), ("SPSA", Method::Spsa)];
            for (name, method) in methods.into_iter().take(if no_spsa { 1 } else { 2 }) {
                options.method = method;
                let started = Instant::now();
                let found = estimate(&twin.prior, &twin.counts, &options, |_| {})?;
                let cost = started.elapsed().as_secs_f64() / cold_seconds;
                let summary = &found.summary;
                print_row(seed, name, twin.score(&found.scenario)?, summary.loadings, cost);
                options.loadings =
                    Some(summary.loadings - summary.before.loadings - summary.after.loadings);
            }
        }
        Ok(())
    }
}

fn print_row(seed: u64, name: &str, score: Score, loadings: u32, cost: f64) {
    let Score { counted, uncounted, cell_rmse, pair_rmse, .. } = score;
    println!(
        "| {seed} | {name} | {:.1}% | {:.1} | {:.1} | {cell_rmse:.2} | {pair_rmse:.2} | {loadings} | {cost:.1} |",
        100.0 * counted.geh_under_5,
        counted.rmse,
        uncounted.rmse
    );
}
