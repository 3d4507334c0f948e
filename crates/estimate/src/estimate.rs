//! A whole estimation: a cold run of the prior, the search, and the cold run of what it found.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde::Serialize;
use wardrop::run::RunError;
use wardrop_formats::counts::{self, Comparison, Counts};
use wardrop_formats::fault::{Fault, Faults, counted};
use wardrop_formats::output::{OutputError, Table, write_file};
use wardrop_formats::scenario;
use wardrop_network::keyed::Key;
use wardrop_network::{LinkId, Outcome, Scenario};

use crate::evidence::Evidence;
use crate::prior::{Prior, pool_trips};
use crate::search::{Search, equilibrium};
use crate::summary::{FORMAT, Round, State, Summary};
use crate::{alternation, bounds, spsa};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    LeastSquares,
    Spsa,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    pub method: Method,
    /// Against the counts, each of which has a weight of its own.
    pub prior_weight: f64,
    /// The bounds of every cell, as multiples of its prior.
    pub min_factor: f64,
    pub max_factor: f64,
    /// A table of bounds and weights for single cells.
    pub bounds: Option<PathBuf>,
    /// The share of the counted links that is kept from the estimator, to test it.
    pub hold_out: f64,
    /// The loadings to spend between the first run and the last. `None` is five cold runs' worth.
    pub loadings: Option<u32>,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            method: Method::LeastSquares,
            prior_weight: 1.0,
            min_factor: 0.1,
            max_factor: 10.0,
            bounds: None,
            hold_out: 0.0,
            loadings: None,
        }
    }
}

impl Options {
    fn check(&self) -> Result<(), Fault> {
        let ranges = [
            ("the prior's weight", self.prior_weight, 1e-3, 1e9),
            ("the least factor", self.min_factor, 0.0, 1.0),
            ("the greatest factor", self.max_factor, 1.0, 1e3),
            ("the share to hold out", self.hold_out, 0.0, 0.9),
        ];
        let outside =
            ranges.into_iter().find(|&(_, value, least, most)| !(least..=most).contains(&value));
        outside.map_or(Ok(()), |(name, value, least, most)| {
            let remedy = format!("give a number from {least} to {most}");
            Err(Fault::error("bad-option", format!("{name} is {value}"), remedy))
        })
    }
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error(transparent)]
    Input(#[from] Faults),
    #[error(transparent)]
    Run(#[from] RunError),
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Error {
        Error::Input(fault.into())
    }
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Estimate {
    /// With the estimated demand.
    pub scenario: Scenario,
    /// Its cold run.
    pub outcome: Outcome,
    pub summary: Summary,
    pub warnings: Faults,
    /// Each count beside the cold run of the prior, and of the estimate.
    count_tables: [Table; 2],
}

/// Works on the current rayon pool, and tells `observe` of each run.
pub fn estimate(
    scenario: &Scenario,
    counts: &Counts,
    options: &Options,
    mut observe: impl FnMut(&Round),
) -> Result<Estimate, Error> {
    options.check()?;
    let (mut scenario, mut warnings) = (scenario.clone(), Faults::default());
    let counts = &held_out(counts, options.hold_out, &scenario)?;
    let prior = prior(&mut scenario, options, &mut warnings)?;

    let first = equilibrium(scenario.clone(), None)?;
    warnings.append(counts.unused(&scenario, &first.outcome));
    let comparison = Comparison::new(counts, &first.outcome);
    let before = State::new(&comparison, &scenario, &first.outcome);
    let table_before = comparison.table(&scenario);

    let mut search = Search::new((&scenario, &prior, counts), first, options, &mut observe);
    match options.method {
        Method::LeastSquares => alternation::estimate(&mut search)?,
        Method::Spsa => spsa::estimate(&mut search)?,
    }
    let (best, rounds) = search.finish();

    scenario.demand = best.scenario.demand;
    let outcome = best.outcome;
    let comparison = Comparison::new(counts, &outcome);
    let after = State::new(&comparison, &scenario, &outcome);
    let queued = Evidence::new(counts, &scenario, &outcome).queued();
    warnings.extend(remarks(&before, &after, queued));
    let loadings = rounds.iter().map(|round| round.loadings).sum();
    let summary =
        Summary { format: FORMAT, method: options.method, before, after, loadings, rounds };
    let count_tables = [table_before, comparison.table(&scenario)];
    Ok(Estimate { scenario, outcome, summary, warnings, count_tables })
}

fn prior(
    scenario: &mut Scenario,
    options: &Options,
    warnings: &mut Faults,
) -> Result<Prior, Error> {
    if scenario.demand.cells.iter().all(|cell| cell.volume == 0.0) {
        let trips = counted(pool_trips(scenario), "single trip");
        let cause =
            format!("with no matrix, {trips} were pooled into one, which takes their place");
        warnings.add(Fault::note("pooled-trips", cause));
    }
    let mut prior = Prior::new(scenario, options)?;
    if prior.unknowns.is_empty() {
        let cause = "the scenario has no demand between zones to start from";
        return Err(Fault::error("no-prior", cause, "give it a demand.csv, however rough").into());
    }
    if let Some(file) = &options.bounds {
        warnings.append(bounds::apply(file, scenario, &mut prior)?);
    }
    Ok(prior)
}

/// Gives weight 0 to all counts on a share of the links: a link's other periods would give it away.
fn held_out(counts: &Counts, share: f64, scenario: &Scenario) -> Result<Counts, Fault> {
    let mut links: Vec<LinkId> = counts.all.iter().map(|count| count.detector.link).collect();
    links.dedup();
    let seed = Key::new(scenario.settings.seed).with_text("hold out");
    links.sort_by_cached_key(|&link| seed.with_text(&scenario.network.links[link].id).0);
    links.truncate(((share * links.len() as f64).round() as usize).max((share > 0.0).into()));
    links.sort_unstable();
    let mut counts = counts.clone();
    let is_held = |link| links.binary_search(&link).is_ok();
    counts
        .all
        .iter_mut()
        .filter(|count| is_held(count.detector.link))
        .for_each(|count| count.weight = 0.0);
    if counts.all.iter().all(|count| count.weight == 0.0) {
        let remedy = "hold out fewer, or give some a weight above 0";
        return Err(
            Fault::error("no-counts", "no count is left to fit", remedy).in_file(&counts.file)
        );
    }
    Ok(counts)
}

fn remarks(before: &State, after: &State, queued: usize) -> Vec<Fault> {
    let mut remarks = Vec::new();
    if queued > 0 {
        let cause = format!(
            "{} in a queue, where a low count means too much demand",
            counted(queued, "count")
        );
        remarks.push(Fault::note("counts-in-queues", cause));
    }
    if after.fitted.mean_geh > before.fitted.mean_geh {
        let remedy = "look for counts that contradict each other or the network's capacities";
        remarks.push(Fault::warning("no-better", "the estimate fits worse than the prior", remedy));
    }
    if !after.converged {
        let cause =
            format!("the run of the estimate did not converge; its gap is {:.4}", after.gap);
        remarks.push(Fault::warning("not-converged", cause, "raise assignment.max_iterations"));
    }
    remarks
}

impl Estimate {
    /// Writes a scenario that can be run, with the fit beside it, into a folder that is a draft.
    pub fn write_into(&self, folder: &Path) -> Result<(), OutputError> {
        scenario::write_into(&self.scenario, folder)?;
        self.summary.table().save(&folder.join("fit.csv"))?;
        self.count_tables[0].save(&folder.join("count_fit_before.csv"))?;
        self.count_tables[1].save(&folder.join(counts::FIT_FILE))?;
        write_file(&folder.join("estimate.json"), |file| {
            serde_json::to_writer_pretty(&mut *file, &self.summary)?;
            file.write_all(b"\n")
        })
    }
}
