//! Faults that only show when a scenario's tables are put together, and a modeller's review.

mod arms;
mod demand;
mod flow_model;
pub mod lengths;
pub mod mend;
mod review;
mod roads;
mod routes;
pub mod signals;
mod tolls;

use wardrop_network::Model;
use wardrop_tables::fault::Faults;

use crate::Places;
use crate::read::Reading;
pub use review::{Review, review, review_files};
pub use tolls::unheeded_tolls;

/// What stands in the way of a run of a scenario that was made in memory: a turn that never gets
/// green, a plan that does not add up, a fixed route with a missing turn, a toll that no one
/// minds.
pub fn faults(model: &Model) -> Faults {
    let mut faults = Faults::default();
    arms::check(&model.network, &Places::default(), &mut faults);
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
    arms::check(&model.network, places, faults);
    signals::check(&model.network, places, faults);
    if *is_whole {
        routes::check(model, places, faults);
    }
}
