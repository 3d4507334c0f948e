//! What a simulation makes of one day.

use wardrop_network::{ExtraTable, Gridlock, Itineraries, Trajectories};

use crate::TurnTimes;

#[derive(Clone, Debug, Default)]
pub struct Loading {
    pub trajectories: Trajectories,
    pub turn_times: TurnTimes,
    pub gridlocks: Vec<Gridlock>,
    /// Tables that only this model makes; each is written to the results as `<name>.csv`.
    pub tables: Vec<ExtraTable>,
}

impl Loading {
    /// Lays out room for these itineraries, with no vehicle yet on its way.
    pub fn reset(&mut self, itineraries: &Itineraries) {
        self.trajectories.reset(itineraries);
        self.gridlocks.clear();
        self.tables.clear();
    }

    pub fn interventions(&self) -> u64 {
        self.gridlocks.iter().map(|gridlock| gridlock.interventions).sum()
    }
}
