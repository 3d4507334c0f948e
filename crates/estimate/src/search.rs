//! The runs between the prior's and the estimate's: each warm-started from the one before, and all
//! within a budget of loadings.

use wardrop::run::{Next, Results, Run};
use wardrop_formats::counts::{Comparison, Counts};
use wardrop_network::Scenario;

use crate::evidence::Evidence;
use crate::factors::Factors;
use crate::least_squares::{self, blend};
use crate::prior::Prior;
use crate::{Error, Options, Round};

/// The default budget, in cold runs. With the two cold runs and the updates it stays under ten.
const BUDGET: u32 = 5;
/// A cold run with more loadings is polishing, which a run between updates does not need.
const LONG_RUN: u32 = 20;
/// The updates that the budget is divided among.
const ROUNDS: u32 = 10;

pub(crate) fn equilibrium(scenario: Scenario, earlier: Option<&Results>) -> Result<Results, Error> {
    let run = Run::new(scenario);
    let run = match earlier {
        Some(earlier) => run.warm_start(earlier),
        None => run,
    };
    Ok(run.execute(|_| Next::Go)?.results)
}

pub(crate) struct Search<'a> {
    pub prior: &'a Prior,
    counts: &'a Counts,
    scenario: &'a Scenario,
    latest: Results,
    /// The most loadings of one run, and of all.
    iterations: u32,
    budget: u32,
    pub rounds: Vec<Round>,
    observe: &'a mut dyn FnMut(&Round),
}

impl<'a> Search<'a> {
    /// `first` is the cold run of the prior.
    pub fn new(
        (scenario, prior, counts): (&'a Scenario, &'a Prior, &'a Counts),
        first: Results,
        options: &Options,
        observe: &'a mut dyn FnMut(&Round),
    ) -> Self {
        let cold = first.outcome.last().number;
        let budget = options.loadings.unwrap_or(BUDGET * cold.min(LONG_RUN));
        let iterations = (budget / ROUNDS).clamp(cold.min(2), cold);
        let rounds = Vec::new();
        let mut search =
            Search { prior, counts, scenario, latest: first, iterations, budget, rounds, observe };
        search.record();
        search
    }

    pub fn seed(&self) -> u64 {
        self.scenario.settings.seed
    }

    /// Since the first run.
    fn loadings(&self) -> u32 {
        self.rounds.iter().skip(1).map(|round| round.loadings).sum()
    }

    pub fn is_spent(&self) -> bool {
        self.loadings() >= self.budget
    }

    /// Of the latest run.
    pub fn evidence(&self) -> Evidence {
        Evidence::new(self.counts, self.prior, self.scenario, &self.latest.outcome)
    }

    pub fn load(&mut self, volumes: &[f64]) -> Result<Evidence, Error> {
        let mut scenario = self.scenario.clone();
        scenario.demand.cells = self.prior.cells(volumes);
        scenario.settings.assignment.max_iterations = self.iterations;
        self.latest = equilibrium(scenario, Some(&self.latest))?;
        self.record();
        Ok(self.evidence())
    }

    fn record(&mut self) {
        let outcome = &self.latest.outcome;
        self.rounds.push(Round {
            number: self.rounds.len() as u32,
            loadings: outcome.last().number,
            gap: outcome.last().gaps.vehicle,
            trips: outcome.vehicles.requested,
            fit: Comparison::new(self.counts, outcome).fit_where(|count| count.weight > 0.0),
        });
        (self.observe)(&self.rounds[self.rounds.len() - 1]);
    }

    /// Alternates an update with a run. Routes answer each update in a way that the matrix cannot
    /// foresee, so later updates are only averaged in.
    pub fn by_least_squares(&mut self) -> Result<Vec<f64>, Error> {
        let factors = Factors::new(self.prior);
        let (mut parameters, mut evidence) = (vec![0.0; factors.count], self.evidence());
        for round in 0.. {
            let goal = least_squares::update(&factors, &evidence, &parameters);
            parameters = blend(&parameters, &goal, 2.0 / f64::from(round + 2));
            if round == ROUNDS || self.is_spent() {
                break;
            }
            evidence = self.load(&factors.volumes(&parameters).0)?;
        }
        Ok(factors.volumes(&parameters).0)
    }
}
