//! A modeller's review: all that reading finds, and all that would make one doubt the results.

use std::path::Path;

use wardrop_network::{Graph, Model};
use wardrop_tables::fault::Faults;

use super::{demand, lengths, roads, signals};
use crate::read::{Reading, as_written};
use crate::{Files, Overrides, Source};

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
