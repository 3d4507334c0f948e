//! Faults that only show when a scenario's tables are put together, and a modeller's review.

mod demand;
mod flow_model;
pub(crate) mod lengths;
pub(crate) mod mend;
mod roads;
mod routes;
pub(crate) mod signals;
mod tolls;

use std::path::Path;

use wardrop_network::{Graph, Scenario};

use crate::fault::Faults;
use crate::scenario::read::{Reading, as_written};
use crate::scenario::{Files, Overrides, Places, Source};
pub(crate) use tolls::unheeded_tolls;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Review {
    /// As much as could be read.
    pub scenario: Scenario,
    /// It runs if none is an error.
    pub faults: Faults,
}

/// All that reading a folder finds, and all that would make a modeller doubt its results.
pub fn review(folder: &Path, overrides: &Overrides) -> Review {
    match Source::folder(folder) {
        Ok(source) => look_over(as_written(&source, overrides)),
        Err(fault) => Review { scenario: Scenario::default(), faults: fault.into() },
    }
}

/// As [`review`], from memory.
pub fn review_files(files: &Files, overrides: &Overrides) -> Review {
    look_over(as_written(&Source::memory(files), overrides))
}

fn look_over(Reading { scenario, mut faults, places, is_whole, .. }: Reading) -> Review {
    lengths::review(&scenario.network, &places, &mut faults);
    roads::review_figures(&scenario, &places, &mut faults);
    if let Some(graph) = is_whole.then(|| Graph::new(&scenario).ok()).flatten() {
        roads::review_ways(&scenario, &graph, &places, &mut faults);
        demand::review(&scenario, &graph, &places, &mut faults);
    }
    signals::review(&scenario.network, &places, &mut faults);
    Review { scenario, faults }
}

/// What stands in the way of a run of a scenario that was made in memory: a turn that never gets
/// green, a plan that does not add up, a fixed route with a missing turn, a toll that no one
/// minds.
pub fn faults(scenario: &Scenario) -> Faults {
    let mut faults = Faults::default();
    signals::check(&scenario.network, &Places::default(), &mut faults);
    routes::check(scenario, &Places::default(), &mut faults);
    faults.extend(unheeded_tolls(scenario, &Places::default()));
    flow_model::check(scenario, &mut faults);
    faults
}

pub(crate) fn before_run(reading: &mut Reading) {
    let Reading { scenario, faults, places, units, is_whole, .. } = reading;
    lengths::check_unit(&scenario.network, units.long, units.is_long_stated, places, faults);
    flow_model::check(scenario, faults);
    signals::check(&scenario.network, places, faults);
    if *is_whole {
        routes::check(scenario, places, faults);
    }
}
