//! A run, with callbacks in Python.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use wardrop::Progress;
use wardrop::run::{Event, Files, Next, Overrides, Run};
use wardrop_network::Stability;
use wardrop_network::settings::Method;
use wardrop_tables::fault::Faults;

use crate::caller::{Caller, detached};
use crate::faults::{error, messages};
use crate::results::Results;
use crate::rule::{PythonRule, with_python_step};

#[derive(FromPyObject)]
pub enum Source {
    Files(Files),
    Folder(PathBuf),
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Options {
    out: Option<PathBuf>,
    config: Option<PathBuf>,
    settings: Vec<String>,
    threads: Option<usize>,
    trajectories: bool,
    resume: bool,
    warm_start: Option<Py<Results>>,
    warn: Py<PyAny>,
    progress: Py<PyAny>,
    step: Option<Py<PyAny>>,
    rule: Option<Py<PyAny>>,
}

#[pyfunction]
pub fn run(py: Python<'_>, source: Source, options: Options) -> PyResult<Results> {
    let files = options.config.iter().fold(Overrides::default(), Overrides::config);
    let overrides = options.settings.iter().fold(files, Overrides::set);
    let (warn, progress) = (Arc::new(options.warn), Arc::new(options.progress));
    let earlier = options.warm_start.as_ref().map(Py::get);
    detached(py, options.threads, |caller| {
        let warn = |faults: &Faults| {
            let (warn, messages) = (warn.clone(), messages(faults));
            caller.call(move |py| warn.call1(py, (messages,)).map(drop));
        };
        let read = match &source {
            Source::Files(files) => Run::from_files(files, &overrides),
            Source::Folder(folder) => Run::open(folder, &overrides),
        };
        let read = read.map_err(error)?;
        warn(&read.warnings);
        let mut run = read.value.trajectories(options.trajectories).resume(options.resume);
        if let Some(folder) = options.out {
            run = run.output(folder);
        }
        if let Some(earlier) = earlier {
            run = run.warm_start(&earlier.0.results);
        }
        if let Some(step) = options.step {
            let settings = &run.scenario().settings;
            if settings.assignment.method == Method::Mahut {
                let remedy = "take step out, or set assignment.method to \"msa\"";
                return Err(error(format!("\"mahut\" has steps of its own: {remedy}")));
            }
            let rule = with_python_step(settings, caller.clone(), step);
            run = run.rule(rule);
        }
        if let Some(rule) = options.rule {
            run = run.rule(Box::new(PythonRule::new(caller.clone(), rule)));
        }
        let finished = run.execute(|event| {
            let wants_to_stop = match event {
                Event::Started(start) => {
                    warn(start.warnings);
                    false
                }
                Event::Iterated(now) if caller.next() != Next::Abandon => {
                    asks_to_stop(caller, &progress, now)
                }
                _ => false,
            };
            if wants_to_stop { Next::Stop } else { caller.next() }
        });
        let finished = finished.map_err(error)?;
        warn(&finished.warnings());
        Ok(Results(finished))
    })
}

fn asks_to_stop(caller: &Caller, callback: &Arc<Py<PyAny>>, progress: Progress<'_>) -> bool {
    let (callback, iteration, gaps) =
        (callback.clone(), progress.iteration, &progress.iteration.gaps);
    let fields = (
        iteration.number,
        gaps.vehicle,
        gaps.vehicle_worst_interval,
        gaps.path,
        gaps.path_worst_interval,
        iteration.mean_travel_time,
        iteration.moved,
        iteration.interventions,
        iteration.unfinished,
        progress.timing.iteration_ends_s.last().copied().unwrap_or_default(),
        iteration.flow_drift(),
        iteration.stability.map(Stability::shares),
    );
    let call = move |py: Python<'_>| callback.call1(py, fields)?.is_truthy(py);
    caller.call(call).unwrap_or(false)
}
