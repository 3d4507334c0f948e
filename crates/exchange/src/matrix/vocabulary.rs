//! What a matrix's file may hold beside its trips.

use crate::account::{Names, Vocabulary};

/// Columns that number or describe a row, and say nothing of its trips.
pub(super) const LABELS: &str = "id fid objectid index row row_id unnamed0 note notes comment comments remark remarks description";

pub(super) const MATRICES: Vocabulary = Vocabulary {
    names: &[
        Names { within: "columns", harmless: LABELS, ..Names::NONE },
        Names { within: "columns", harmless: "*name geometry total", ..Names::NONE },
        Names { within: "groups", read: "data lookup", ..Names::NONE },
        Names {
            within: "attributes",
            read: "na",
            // Those of the specification, and of PyTables.
            harmless: "omx_* shape title description class version filters flavor extdim pytables_*",
            unheld: &[],
        },
    ],
    unheld: &[],
};
