//! Our estimator: least-squares updates alternate with runs.
//!
//! Short runs make the large corrections cheaply. But a warm start keeps the routes of the demands
//! before it, and the user's run will not, so the last corrections come from cold runs.

use crate::Error;
use crate::algebra::blend;
use crate::evidence::{Evidence, Reading};
use crate::factors::Factors;
use crate::least_squares::Problem;
use crate::response::Response;
use crate::runs::Runs;

/// The short runs, unless they would take over half of the budget.
const SHORT_ROUNDS: u32 = 10;
/// Each run has noise of its own, so update k is only averaged in, with a step of this / (this + k).
const STEP: f64 = 3.0;
/// The first update lies far from its run, so each variance grows by this many times itself.
const FIRST_DOUBT: f64 = 5.0;
/// The share of that which is left a round later.
const DOUBT_KEPT: f64 = 0.6;
/// A run that fits worse than the prior's shows that the counts hold errors which no demand
/// explains. Each such run multiplies every deviation by this, which draws the estimate back.
const SETBACK: f64 = 3.0;
const MOST_CAUTION: f64 = 1e3;

pub(crate) fn estimate(runs: &mut Runs<'_>) -> Result<(), Error> {
    let prior = runs.prior;
    let factors = &Factors::new(prior);
    let (mut parameters, mut loaded) = (vec![0.0; factors.count], prior.volumes());
    let mut evidence = runs.evidence();
    let short_rounds = SHORT_ROUNDS.min(runs.budget / runs.short_run / 2);
    let (misfit_of_prior, mut caution) = (evidence.misfit(), 1.0);
    for round in 0.. {
        if evidence.misfit() > misfit_of_prior {
            caution = MOST_CAUTION.min(caution * SETBACK);
        }
        let doubt = caution * (1.0 + FIRST_DOUBT * DOUBT_KEPT.powf(round.into())).sqrt();
        let goal = update(runs, factors, &evidence, &loaded, doubt, &parameters);
        parameters = blend(&parameters, &goal, STEP / (f64::from(round) + STEP));
        loaded = factors.volumes(&parameters).0;
        if round < short_rounds {
            evidence = runs.run_short(&loaded)?;
        } else {
            evidence = runs.run_cold(&loaded)?;
            if runs.spent() > runs.budget {
                break;
            }
        }
    }
    Ok(())
}

/// The parameters that the latest run asks for. It was of the `loaded` volumes.
fn update(
    runs: &Runs<'_>,
    factors: &Factors<'_>,
    evidence: &Evidence,
    loaded: &[f64],
    doubt: f64,
    parameters: &[f64],
) -> Vec<f64> {
    let (outcome, queues) = (runs.outcome(), &evidence.queues(runs.model, runs.outcome()));
    let response = &Response::new(runs.prior.members(&outcome.vehicles), outcome, queues, evidence);
    let weight = |reading: &Reading| reading.weight / reading.variance_among(queues);
    let weights: &Vec<f64> = &evidence.readings.iter().map(weight).collect();
    Problem { factors, evidence, response, loaded, weights, doubt }.solve(parameters)
}
