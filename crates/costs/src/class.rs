//! What sets one class's costs apart from the table of turn times: its top speed, its bans and
//! its tolls. A rule about what a class pays belongs here and nowhere else.

use wardrop_network::{ClassId, Graph, Model, Time, TurnId};

/// What a class pays on each turn beyond the table's time.
#[derive(Clone, Debug, PartialEq)]
pub struct ClassCosts {
    /// Seconds lost to the class's top speed.
    pub slower_by: Vec<f32>,
    /// Tolls in seconds; infinite on a turn that is closed to the class.
    charges: Vec<f32>,
}

impl ClassCosts {
    pub fn new(model: &Model, graph: &Graph, class: ClassId) -> ClassCosts {
        let figures = &model.settings.classes[class];
        let (slower_by, charges) = (graph.turns.iter())
            .map(|turn| {
                let link = &model.network.links[turn.from];
                let slower_by = (link.length / figures.top_speed() - link.free_time()).max(0.0);
                let toll = figures.value_of_time.map_or(0.0, |value| link.toll / value * 3_600.0);
                let open = turn.classes.contains(class.index());
                (
                    if link.is_connector() { 0.0 } else { slower_by as f32 },
                    if open { toll as f32 } else { f32::INFINITY },
                )
            })
            .unzip();
        ClassCosts { slower_by, charges }
    }

    /// The seconds that a vehicle is charged for a turn whose link it enters at this time. A toll
    /// holds all day.
    #[inline]
    pub fn charge(&self, turn: TurnId, _entry: Time) -> f32 {
        self.charges[turn]
    }

    /// No `charge` is less, at any time. Potentials and first paths rest on it.
    #[inline]
    pub fn least_charge(&self, turn: TurnId) -> f32 {
        self.charges[turn]
    }

    /// Whether any `charge` is more than nothing and less than a ban. If none is, the earliest
    /// path is the cheapest, and a faster search serves.
    pub fn has_tolls(&self) -> bool {
        self.charges.iter().any(|&charge| charge > 0.0 && charge.is_finite())
    }
}
