//! A whole estimation: a cold run of the prior, the search, and the cold run of what it found.

use std::io::Write;
use std::path::Path;
use std::rc::Rc;

use wardrop::run::Results;
use wardrop_costs::Outcome;
use wardrop_network::Model;
use wardrop_results::counts::{self, Counts};
use wardrop_scenario::Scenario;
use wardrop_tables::fault::{Fault, Faults, counted};
use wardrop_tables::output::{OutputError, Table, write_file};

use crate::error::Error;
use crate::evidence::Evidence;
use crate::options::{Method, Options};
use crate::prior::{Prior, pool_trips};
use crate::runs::{Runs, equilibrium};
use crate::screening::Screened;
use crate::summary::{FORMAT, Round, State, Summary};
use crate::{alternation, bounds, spsa};

/// A prior with a mean GEH below this is within the noise of counting, so to keep it is no miss.
const NOISE_GEH: f64 = 1.0;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Estimate {
    /// With the estimated demand, or with the prior if that fits as well.
    pub model: Model,
    /// Its cold run.
    pub outcome: Outcome,
    pub summary: Summary,
    pub warnings: Faults,
    /// Each count beside the cold run of the prior, and of the estimate.
    count_tables: [Table; 2],
}

/// Works on the current rayon pool, and tells `observe` of each run.
pub fn estimate(
    model: &Model,
    counts: &Counts,
    options: &Options,
    mut observe: impl FnMut(&Round),
) -> Result<Estimate, Error> {
    options.check()?;
    if !counts.guesses().is_empty() {
        return Err(counts.guesses().clone().into());
    }
    let (given, mut model, mut warnings) = (model, model.clone(), Faults::default());
    let pooled = pool_trips(&mut model);
    let prior = prior(&mut model, options, &mut warnings)?;

    let first = Rc::new(equilibrium(model.clone(), None)?);
    let counts = &Screened::new(counts, options.hold_out, &model, &first.outcome, &mut warnings)?;
    let mut runs = Runs::new(&model, &prior, counts, Rc::clone(&first), options, &mut observe);
    match options.method {
        Method::LeastSquares => alternation::estimate(&mut runs)?,
        Method::Spsa => spsa::estimate(&mut runs)?,
    }
    let (best, rounds) = runs.finish();
    let mut loadings = rounds.iter().map(|round| round.loadings).sum();

    // Pooled trips leave at other times, so it is the listed ones that an estimate has to beat.
    let mut of_prior = first;
    if pooled > 0 && options.bounds.is_none() {
        of_prior = Rc::new(equilibrium(given.clone(), None)?);
        loadings += of_prior.outcome.last().number;
    }
    let state = |run: &Results| {
        let comparison = counts.compare(&run.outcome);
        (State::new(&comparison, &model, &run.outcome), comparison.table(&model))
    };
    let (before, table_before) = state(&of_prior);
    let found = state(&best).0.fitted.mean_geh;
    let kept_prior = found >= before.fitted.mean_geh;
    let chosen = Rc::unwrap_or_clone(if kept_prior { of_prior } else { best });
    let (after, table_after) = state(&chosen);

    let mut misses = Vec::from_iter(miss_of_run(&chosen));
    if kept_prior && (before.fitted.mean_geh >= NOISE_GEH || before.fitted.geh_under_5 < 1.0) {
        let cause = format!(
            "no estimate fits better than the prior, which is kept: the best has a mean GEH of \
             {found:.2}, and the prior {:.2}",
            before.fitted.mean_geh
        );
        let remedy = "look for counts that contradict each other or the network's capacities";
        misses.push(Fault::warning("no-better", cause, remedy));
    }
    let missed = counts.impossible > 0 || !misses.is_empty();
    warnings.extend(misses);
    if !kept_prior {
        let queued = Evidence::new(&counts.steering, &model, &chosen.outcome).queued();
        warnings.extend(notes(pooled, queued));
    }

    let (format, method, count_tables) = (FORMAT, options.method, [table_before, table_after]);
    let summary = Summary { format, method, kept_prior, missed, before, after, loadings, rounds };
    model.demand = chosen.model.demand;
    Ok(Estimate { model, outcome: chosen.outcome, summary, warnings, count_tables })
}

/// Moves the scenario's demand into the user's bounds, so that they hold for a kept prior too.
fn prior(model: &mut Model, options: &Options, warnings: &mut Faults) -> Result<Prior, Error> {
    let mut prior = Prior::new(model, options)?;
    if prior.unknowns.is_empty() {
        let cause = "the scenario has no demand between zones to start from";
        return Err(Fault::error("no-prior", cause, "give it a demand.csv, however rough").into());
    }
    if let Some(file) = &options.bounds {
        let unbounded = prior.volumes();
        warnings.append(bounds::apply(file, model, &mut prior)?);
        if prior.volumes() != unbounded {
            model.demand.cells = prior.cells(&prior.volumes());
        }
    }
    Ok(prior)
}

/// A fit to a run that `wardrop run` would call a miss says little about the demand.
fn miss_of_run(Results { model, outcome, .. }: &Results) -> Option<Fault> {
    let run = wardrop_results::Summary::of(model, outcome);
    let demand = &run.demand;
    if demand.loses_too_many() {
        let cause = format!(
            "{:.0} of the estimate's {:.0} trips are unroutable, so other pairs stand in for them",
            demand.unroutable, demand.requested
        );
        let remedy = "connect the zones, or take the trips out; `wardrop check` names them";
        Some(Fault::warning("unroutable", cause, remedy))
    } else if demand.unfinished > 0 {
        let vehicles = counted(demand.unfinished as usize, "vehicle");
        let cause = format!("{vehicles} had not arrived when the estimate's run was cut off");
        let remedy = "look for a closure that never ends, or raise loading.max_overrun";
        Some(Fault::warning("unfinished", cause, remedy))
    } else {
        let gap = outcome.kept().gaps.vehicle;
        let cause = format!("the run of the estimate did not converge; its gap is {gap:.4}");
        run.missed()
            .then(|| Fault::warning("not-converged", cause, "raise assignment.max_iterations"))
    }
}

fn notes(pooled: usize, queued: usize) -> impl Iterator<Item = Fault> {
    let pooled = (pooled > 0).then(|| {
        let trips = counted(pooled, "single trip");
        let cause =
            format!("with no matrix, {trips} were pooled into one, which takes their place");
        Fault::note("pooled-trips", cause)
    });
    let queued = (queued > 0).then(|| {
        let counts = counted(queued, "count");
        let cause = format!("{counts} in a queue, where a low count means too much demand");
        Fault::note("counts-in-queues", cause)
    });
    pooled.into_iter().chain(queued)
}

impl Estimate {
    /// Writes the `prior` scenario with the estimated demand, and the fit beside it, into a folder
    /// that is a draft.
    pub fn write_into(&self, prior: Scenario, folder: &Path) -> Result<(), OutputError> {
        prior.with_demand_of(&self.model).write_into(folder)?;
        self.summary.table().save(&folder.join("fit.csv"))?;
        self.count_tables[0].save(&folder.join("count_fit_before.csv"))?;
        self.count_tables[1].save(&folder.join(counts::FIT_FILE))?;
        write_file(&folder.join("estimate.json"), |file| {
            serde_json::to_writer_pretty(&mut *file, &self.summary)?;
            file.write_all(b"\n")
        })
    }
}
