//! The itineraries of a run under way, for its checkpoints.

use serde::{Deserialize, Serialize};
use wardrop_network::{Graph, Itineraries, PathId};

use super::traffic::{StoredTurns, pack_paths};
use crate::packed::Packed;

/// All but the departures, packed as in a snapshot. Every path keeps its id.
#[derive(Default, Serialize, Deserialize)]
pub struct PackedRoutes {
    turns: Packed,
    path_count: u32,
    paths: Packed,
    chosen: Packed,
}

impl PackedRoutes {
    /// A run only adds to its paths, so only the new ones are packed.
    pub fn catch_up(&mut self, graph: &Graph, Itineraries { paths, chosen, .. }: &Itineraries) {
        let known = std::mem::replace(&mut self.path_count, paths.len() as u32) as usize;
        let new = |at| paths.get(PathId::new(known + at));
        self.paths.append(pack_paths(graph, paths.len() - known, new));
        if known == 0 {
            self.turns = StoredTurns::pack(graph);
        }
        self.chosen = chosen.iter().map(|path| path.0).collect();
    }

    /// `None` if they are of other roads.
    pub fn unpack(&self, graph: &Graph) -> Option<Itineraries> {
        StoredTurns::unpack(&self.turns, graph, true)?.unpack_routes(&self.paths, &self.chosen)
    }
}
