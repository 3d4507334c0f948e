//! Faults that only show when a scenario's tables are put together, and a modeller's review.

mod demand;
mod flow_model;
pub mod lengths;
pub mod mend;
mod roads;
mod routes;
pub mod signals;
mod tolls;

use std::path::Path;

use wardrop_network::{Graph, Model};

use crate::read::{Reading, as_written};
use crate::{Files, Overrides, Places, Source};
pub use tolls::unheeded_tolls;
use wardrop_tables::fault::Faults;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Review {
    /// As much as could be read.
    pub model: Model,
    /// It runs if none is an error.
    pub faults: Faults,
}

/// All that reading a folder finds, and all that would make a modeller doubt its results.
pub fn review(folder: &Path, overrides: &Overrides) -> Review {
    match Source::folder(folder) {
        Ok(source) => look_over(as_written(&source, overrides)),
        Err(fault) => Review { model: Model::default(), faults: fault.into() },
    }
}

/// As [`review`], from memory.
pub fn review_files(files: &Files, overrides: &Overrides) -> Review {
    look_over(as_written(&Source::memory(files), overrides))
}

fn look_over(Reading { model, mut faults, places, is_whole, .. }: Reading) -> Review {
    lengths::review(&model.network, &places, &mut faults);
    roads::review_figures(&model, &places, &mut faults);
    if let Some(graph) = is_whole.then(|| Graph::new(&model).ok()).flatten() {
        roads::review_ways(&model, &graph, &places, &mut faults);
        demand::review(&model, &graph, &places, &mut faults);
    }
    signals::review(&model.network, &places, &mut faults);
    Review { model, faults }
}

/// What stands in the way of a run of a scenario that was made in memory: a turn that never gets
/// green, a plan that does not add up, a fixed route with a missing turn, a toll that no one
/// minds.
pub fn faults(model: &Model) -> Faults {
    let mut faults = Faults::default();
    signals::check(&model.network, &Places::default(), &mut faults);
    routes::check(model, &Places::default(), &mut faults);
    faults.extend(unheeded_tolls(model, &Places::default()));
    flow_model::check(model, &mut faults);
    faults
}

pub fn before_run(reading: &mut Reading) {
    let Reading { model, faults, places, units, is_whole, .. } = reading;
    lengths::check_unit(&model.network, units.long, units.is_long_stated, places, faults);
    flow_model::check(model, faults);
    signals::check(&model.network, places, faults);
    if *is_whole {
        routes::check(model, places, faults);
    }
}
