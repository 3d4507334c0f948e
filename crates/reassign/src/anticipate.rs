//! The default rule.

use wardrop_network::RouteFlows;
use wardrop_network::keyed::Key;

use crate::{Evidence, Rule};

#[derive(Default)]
pub struct Anticipate;

impl Rule for Anticipate {
    fn reassign(&mut self, evidence: Evidence<'_>, routes: &mut RouteFlows) {
        let key = Key::new(evidence.scenario.settings.seed).with(evidence.iteration.into());
        for (id, costs) in evidence.vehicles.ids().zip(&evidence.best.vehicles) {
            let gain = f64::from((costs.cost - costs.least) / costs.cost.max(1.0));
            if key.with(id.0.into()).uniform() < 0.7 * gain {
                routes.chosen[id] = evidence.best.for_vehicle(id, routes);
            }
        }
    }
}
