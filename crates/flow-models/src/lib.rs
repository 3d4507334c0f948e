//! The traffic models other than the event loader, behind the same [`Loader`] trait.

mod point_queue;

use wardrop_network::settings::Model;
use wardrop_network::{Graph, Loader, ModelError, Scenario};

/// The loader that `loading.model` names.
pub fn loader<'a>(
    scenario: &'a Scenario,
    graph: &Graph,
) -> Result<Box<dyn Loader + 'a>, ModelError> {
    match scenario.settings.loading.model {
        Model::PointQueue => {
            Ok(Box::new(point_queue::PointQueue { scenario, graph: graph.clone() }))
        }
        other => Err(ModelError(format!("{other:?} is not a flow model: set loading.model"))),
    }
}
