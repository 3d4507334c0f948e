//! What sets one class's costs apart from the table of turn times.

use crate::{ClassId, Graph, Scenario};

/// What a class pays on each turn beyond the table's time.
#[derive(Clone, Debug, PartialEq)]
pub struct ClassCosts {
    /// Seconds lost to the class's top speed.
    pub slower_by: Vec<f32>,
    /// Tolls in seconds; infinite on a turn that is closed to the class.
    pub charge: Vec<f32>,
}

impl ClassCosts {
    pub fn new(scenario: &Scenario, graph: &Graph, class: ClassId) -> ClassCosts {
        let figures = &scenario.settings.classes[class];
        let (slower_by, charge) = (graph.turns.iter())
            .map(|turn| {
                let link = &scenario.network.links[turn.from];
                let slower_by = (link.length / figures.top_speed() - link.free_time()).max(0.0);
                let toll = figures.value_of_time.map_or(0.0, |value| link.toll / value * 3_600.0);
                let open = turn.classes.contains(class.index());
                (
                    if link.is_connector() { 0.0 } else { slower_by as f32 },
                    if open { toll as f32 } else { f32::INFINITY },
                )
            })
            .unzip();
        ClassCosts { slower_by, charge }
    }

    pub fn has_tolls(&self) -> bool {
        self.charge.iter().any(|&charge| charge > 0.0 && charge.is_finite())
    }
}
