//! The keys of a file's header. Its columns are in `columns`.

use crate::account::{Names, Unheld, Vocabulary};

const DISTANCE_COST: Unheld = Unheld { name: "distance-factor", things: "a cost of distance" };
pub(super) const ZERO_CAPACITY: Unheld =
    Unheld { name: "zero-capacity", things: "capacities of 0" };

pub(super) const TNTP: Vocabulary = Vocabulary {
    names: &[Names {
        within: "metadata",
        read: "number_of_zones number_of_nodes number_of_links first_thru_node toll_factor \
               total_od_flow original_header end_of_metadata",
        harmless: "scenario",
        unheld: &[("distance_factor", DISTANCE_COST)],
    }],
    unheld: &[ZERO_CAPACITY],
};
