//! A whole run: from a scenario to a results folder, with checkpoints on the way.
//!
//! ```
//! use wardrop::run::{Next, Overrides, Run};
//!
//! let overrides = Overrides::default().set("assignment.max_iterations=2");
//! let finished = Run::example("district", &overrides)?.value.execute(|_| Next::Go)?;
//! assert_eq!(finished.summary.iterations, 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod checkpoint;
mod events;
mod execute;
mod finished;
mod own;
mod path_history;
mod pivot;
mod scheme;
mod warm_start;

use std::path::{Path, PathBuf};
use std::time::Instant;

pub use wardrop_costs::{Gauge, Reading, Work};
use wardrop_network::Model;
use wardrop_reassign::Rule;
use wardrop_results::counts::{self, Counts};
pub use wardrop_results::{Layout, Results, Summary};
pub use wardrop_scenario::{Files, Overrides, Scenario, Scheme};
use wardrop_tables::fault::{Checked, Fault, Faults};

use crate::{examples, webster};
pub use events::{Event, Next, RunError, Start, StartingPoint};
pub use finished::Finished;
pub use own::{MakeRule, Own, offer_more};
pub use scheme::open;
pub use warm_start::start_from_earlier;

/// A scenario, and how to run it. The work is done on the current rayon pool.
#[must_use]
pub struct Run<'a> {
    scenario: Scenario,
    /// `None` until it is needed, unless reading has made it already.
    prepared: Option<Prepared>,
    output: Option<PathBuf>,
    layout: Layout,
    gauge: Gauge,
    trajectories: bool,
    checkpoints: bool,
    resume: bool,
    earlier: Option<&'a Results>,
    base: Option<&'a Results>,
    rule: Option<Box<dyn Rule + 'a>>,
    own: Option<(Own, MakeRule)>,
    /// Those of the base, under a scheme.
    plans: webster::Plans,
    started: Instant,
}

struct Prepared {
    model: Model,
    counts: Option<Counts>,
}

impl Prepared {
    fn new(
        scenario: &Scenario,
        Checked { value: model, warnings: mut faults }: Checked<Model>,
        counts_file: &str,
    ) -> Result<Checked<Prepared>, Faults> {
        let parse = |bytes: &Vec<u8>| counts::parse(counts_file, bytes.clone(), &model);
        let parsed = scenario.tables().get(counts::FILE).map(parse);
        // A scheme may take a counted link away.
        let unfit = || Fault::note("counts-left-out", "the counts do not fit the scheme's network");
        let is_scheme = !model.settings.schemes.is_empty();
        let parsed =
            parsed.map(|it| it.map_err(|own| if is_scheme { unfit().into() } else { own }));
        let parsed = parsed.and_then(|parsed| faults.keep(parsed));
        let counts = parsed.map(|Checked { value, warnings }| {
            faults.append(warnings);
            value
        });
        faults.finish(Prepared { model, counts })
    }
}

impl<'a> Run<'a> {
    pub fn new(scenario: Scenario) -> Self {
        Run {
            scenario,
            prepared: None,
            output: None,
            layout: Layout::default(),
            gauge: Gauge::default(),
            trajectories: false,
            checkpoints: true,
            resume: false,
            earlier: None,
            base: None,
            rule: None,
            own: None,
            plans: webster::Plans::default(),
            started: Instant::now(),
        }
    }

    /// For a model that a program has built or changed, which is run as it is.
    pub fn of(model: Model) -> Self {
        let run = Run::new(Scenario::of(&model));
        Run { prepared: Some(Prepared { model, counts: None }), ..run }
    }

    /// A scenario folder, with its `counts.csv` if it has one.
    pub fn open(folder: &Path, overrides: &Overrides) -> Result<Checked<Self>, Faults> {
        let started = Instant::now();
        let read = Scenario::open(folder, overrides)?;
        let counts_file = wardrop_scenario::find_table(folder, counts::FILE)?.unwrap_or_default();
        let base = |own: &Overrides| wardrop_scenario::read(folder, own);
        let plans = scheme::base_plans(&read.value.1, overrides, base)?;
        Run::of_read(read, plans, &counts_file.display().to_string(), started)
    }

    /// A scenario folder that is held in memory.
    pub fn from_files(files: &Files, overrides: &Overrides) -> Result<Checked<Self>, Faults> {
        let started = Instant::now();
        let read = Scenario::from_files(files, overrides)?;
        let base = |own: &Overrides| wardrop_scenario::read_files(files, own);
        let plans = scheme::base_plans(&read.value.1, overrides, base)?;
        Run::of_read(read, plans, counts::FILE, started)
    }

    /// One of the [`examples`].
    pub fn example(name: &str, overrides: &Overrides) -> Result<Checked<Self>, Faults> {
        let unknown = |error: examples::UnknownExample| {
            Fault::error("unknown-example", error.to_string(), "")
        };
        let files = examples::named(name).map_err(unknown)?.files.iter();
        Run::from_files(
            &files.map(|&(name, bytes)| (name.into(), bytes.into())).collect(),
            overrides,
        )
    }

    fn of_read(
        Checked { value: (scenario, model), warnings }: Checked<(Scenario, Model)>,
        plans: webster::Plans,
        counts_file: &str,
        started: Instant,
    ) -> Result<Checked<Self>, Faults> {
        let model = Checked { value: model, warnings };
        let Checked { value, warnings } = Prepared::new(&scenario, model, counts_file)?;
        let value = Run { prepared: Some(value), plans, started, ..Run::new(scenario) };
        Ok(Checked { value, warnings })
    }

    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    /// The results folder. Without one, nothing is written.
    pub fn output(self, folder: impl Into<PathBuf>) -> Self {
        Run { output: Some(folder.into()), ..self }
    }

    pub fn layout(self, layout: Layout) -> Self {
        Run { layout, ..self }
    }

    /// Through which another thread can follow the run, and interrupt it.
    pub fn gauge(self, gauge: Gauge) -> Self {
        Run { gauge, ..self }
    }

    /// Whether to record lanes and write `trajectories.csv`.
    pub fn trajectories(self, trajectories: bool) -> Self {
        Run { trajectories, ..self }
    }

    pub fn without_checkpoints(self) -> Self {
        Run { checkpoints: false, ..self }
    }

    /// Whether to go on from the output's checkpoint, if it has one.
    pub fn resume(self, resume: bool) -> Self {
        Run { resume, ..self }
    }

    /// Starts from the paths of an earlier run, of this scenario or of one like it.
    pub fn warm_start(self, earlier: &'a Results) -> Self {
        Run { earlier: Some(earlier), ..self }
    }

    /// Gives the signals that have no plan those that Webster's method made for this base.
    pub fn keep_plans_of(self, base: &Finished) -> Self {
        Run { plans: webster::Plans::of(&base.results.model, base.planned_signals), ..self }
    }

    /// Lets the demand respond to the change in cost from these results. The run also starts from
    /// them, unless it is given others for that.
    pub fn pivot(self, base: &'a Results) -> Self {
        Run { base: Some(base), ..self }
    }

    /// Takes the place of the rule that `assignment.method` names.
    pub fn rule(self, rule: Box<dyn Rule + 'a>) -> Self {
        Run { rule: Some(rule), ..self }
    }

    /// As [`rule`](Self::rule), and the settings of the results say that it was the user's own.
    pub fn own(mut self, own: Own, rule: MakeRule) -> Self {
        own.record(&mut self.scenario.settings.assignment);
        if let Some(prepared) = &mut self.prepared {
            own.record(&mut prepared.model.settings.assignment);
        }
        Run { own: Some((own, rule)), ..self }
    }
}

#[cfg(doctest)]
#[doc = include_str!("../../../../docs/running.md")]
struct Guide;
