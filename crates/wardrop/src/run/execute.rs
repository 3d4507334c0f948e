//! Carries a run out: its start, its checkpoints and its folder.

use std::ops::ControlFlow;

use wardrop_costs::Work;
use wardrop_network::settings::Method;
use wardrop_network::{Model, ModelError, StopReason, Vehicles};
use wardrop_reassign::Rule;
use wardrop_results::{Results, counts};
use wardrop_tables::fault::{Fault, Faults};
use wardrop_tables::output::{Contents, NewFolder};

use super::checkpoint::{Checkpoints, Resumed};
use super::events::{Event, Next, RunError, Start, StartingPoint};
use super::path_history::{self, PathHistory};
use super::{Finished, Own, Prepared, Run, pivot, scheme, start_from_earlier};
use crate::{Assignment, Progress, webster};

/// Under the averaging methods, the most earlier iterations that a warm start counts as made.
/// From none, the first steps would undo the start; from many, they could not follow an edit.
const MAX_HEAD_START: u32 = 10;

/// The most rows of `link_performance.csv` that the period of the demand may ask for.
const MAX_LINK_ROWS: f64 = 2e8;

impl<'a> Run<'a> {
    pub fn execute(self, mut observe: impl FnMut(Event<'_>) -> Next) -> Result<Finished, RunError> {
        Own::check(self.own.as_ref().map(|own| own.0), &self.scenario.settings.assignment)?;
        let begin = |folder| NewFolder::begin(folder, Contents::RESULTS);
        let folder = self.output.as_deref().map(begin).transpose()?;
        let gauge = self.gauge;
        gauge.begin(Work::Setup, 0);
        let (mut scenario, mut warnings) = (self.scenario, Faults::default());
        let Prepared { model: mut own, counts } = match self.prepared {
            Some(prepared) => prepared,
            None => {
                let made = Prepared::new(&scenario, scenario.model()?, counts::FILE)?;
                warnings = made.warnings;
                made.value
            }
        };
        let kept_plans = scheme::keep(&self.plans, &mut own, &mut warnings)?;
        let planned_signals = kept_plans + webster::plan_signals(&mut own)?;
        if planned_signals > 0 {
            scenario = scenario.with_signals_of(&own);
        }
        let model = &own;
        let mut assignment = tracing::debug_span!("setup").in_scope(|| Assignment::new(model))?;
        check_size(model, assignment.vehicles())?;
        assignment.watched_by(gauge.clone());
        if self.trajectories {
            assignment.keep_lanes();
        }
        let mut checkpoints = match (&self.output, &folder) {
            (Some(output), Some(folder)) if self.checkpoints => {
                Some(Checkpoints::new(output, folder, model)?)
            }
            _ => None,
        };

        if let Some(base) = self.base {
            let checksum = pivot::pivot(&mut assignment, model, base, &mut warnings)?;
            checkpoints.iter_mut().for_each(|checkpoints| checkpoints.pivot(checksum));
        }
        let omitted = |what| Fault::warning("left-out", what, "");
        let omissions = assignment.omissions();
        warnings.extend(omissions.iter().cloned().map(omitted));
        let resume =
            |saved: &Checkpoints| saved.resume(&mut assignment, model, planned_signals > 0);
        let resumed = checkpoints.as_ref().filter(|_| self.resume).map(resume).transpose()?;
        let mut history = PathHistory::default();
        let (from, head_start) = match (resumed.flatten(), self.earlier.or(self.base)) {
            (Some(Resumed { iteration, head_start, path_history }), _) => {
                history = path_history;
                (StartingPoint::Checkpoint { iteration }, head_start)
            }
            (None, Some(earlier)) => warm_start(&mut assignment, model, earlier, &mut warnings),
            (None, None) => (StartingPoint::Cold, 0),
        };
        let settings = &model.settings;
        let own_rule = self.own.map(|(_, make)| make(settings, head_start) as Box<dyn Rule + 'a>);
        if let Some(rule) = own_rule.or(self.rule) {
            assignment.set_rule(rule);
        } else if head_start > 0 && settings.assignment.method != Method::Anticipate {
            assignment.set_rule(wardrop_reassign::flows::rule_under_way(settings, head_start));
        }

        let vehicles = assignment.vehicles();
        let mut next =
            observe(Event::Started(Start { model, vehicles, warnings: &warnings, from }));
        if next == Next::Abandon {
            return Err(RunError::Abandoned);
        }
        let mut saving = Ok(());
        let mut kept = match from {
            StartingPoint::Checkpoint { iteration } => Some(iteration),
            _ => None,
        };
        let each_iteration = |progress: Progress<'_>| {
            if settings.assignment.path_history {
                history.add(progress);
            }
            match observe(Event::Iterated(progress)) {
                Next::Go => {}
                answer => next = answer,
            }
            if let Some(checkpoints) = checkpoints.as_mut().filter(|_| next != Next::Abandon) {
                saving = checkpoints.save(progress, head_start, &history);
                kept = Some(progress.iteration.number);
            }
            let goes_on = next == Next::Go && saving.is_ok();
            if goes_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let outcome = gauge.unless_cut(|| assignment.run(each_iteration));
        saving?;
        if next == Next::Abandon {
            return Err(RunError::Abandoned);
        }
        let Some(outcome) = outcome else {
            checkpoints.iter_mut().try_for_each(|saved| saved.conclude(false))?;
            return Err(RunError::CutShort { kept });
        };

        let results = Results { scenario, model: own, outcome };
        let mut finished = Finished::new(results, counts, planned_signals, self.started);
        finished.summary.left_out.extend(omissions);
        if finished.summary.settings.assignment.path_history {
            let table = history.table(&finished.results);
            finished.carried.insert(path_history::FILE.into(), table.bytes().into());
        }
        if let Some(folder) = folder {
            if let Some(checkpoints) = &mut checkpoints {
                let Results { model, outcome, .. } = &finished.results;
                let is_apart =
                    from == StartingPoint::Cold && model.settings.assignment.starts_apart();
                checkpoints.conclude(outcome.stop_reason != StopReason::TargetGap && !is_apart)?;
            }
            finished.fill(folder.path(), &self.layout, &gauge)?;
            folder.commit()?;
            checkpoints.into_iter().for_each(Checkpoints::clear);
        }
        gauge.end();
        Ok(finished)
    }
}

fn warm_start(
    assignment: &mut Assignment<'_>,
    model: &Model,
    earlier: &Results,
    warnings: &mut Faults,
) -> (StartingPoint, u32) {
    let vehicles = start_from_earlier(assignment, model, &earlier.model, &earlier.outcome);
    if vehicles > 0 {
        assignment.start_after(earlier.outcome.kept());
        return (
            StartingPoint::Warm { vehicles },
            earlier.outcome.last().number.min(MAX_HEAD_START),
        );
    }
    if !assignment.vehicles().groups.is_empty() {
        let cause = "no path of the earlier results fits this scenario, so the run starts cold";
        let remedy = "warm-start from a scenario with the same link and zone ids";
        warnings.add(Fault::warning("cold-start", cause, remedy));
    }
    (StartingPoint::Cold, 0)
}

/// Refuses now what could not be written at the end.
fn check_size(model: &Model, vehicles: &Vehicles) -> Result<(), ModelError> {
    let (Some(first), Some(last)) = (vehicles.all.first(), vehicles.all.last()) else {
        return Ok(());
    };
    let interval = model.settings.loading.report_interval;
    let intervals = ((last.departure - first.departure).seconds() / interval).ceil();
    let rows = intervals * model.network.links.len() as f64;
    if rows <= MAX_LINK_ROWS {
        return Ok(());
    }
    Err(ModelError(format!(
        "link_performance.csv would have over {rows} rows, and the limit is {MAX_LINK_ROWS}: \
         raise loading.report_interval from {interval}"
    )))
}
