//! Faults that only show when a scenario's tables are put together.

mod lengths;
mod routes;
pub(crate) mod signals;

use wardrop_network::Scenario;

use crate::fault::Faults;
use crate::scenario::Places;
use crate::scenario::read::Reading;

/// What stands in the way of a run of a scenario that was made in memory: a turn that never gets
/// green, a plan that does not add up, a fixed route with a missing turn.
pub fn faults(scenario: &Scenario) -> Faults {
    let mut faults = Faults::default();
    signals::check(&scenario.network, &Places::default(), &mut faults);
    routes::check(scenario, &Places::default(), &mut faults);
    faults
}

pub(crate) fn before_run(reading: &mut Reading) {
    let Reading { scenario, faults, places, length_unit, is_whole } = reading;
    lengths::check_unit(&scenario.network, *length_unit, places, faults);
    signals::check(&scenario.network, places, faults);
    if *is_whole {
        routes::check(scenario, places, faults);
    }
}
